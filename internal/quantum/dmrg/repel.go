package dmrg

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/sweep"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// repelling returns H plus the density matrix that some states have on each two neighbours. That raises their own
// energy more than that of any state which differs from them everywhere. So a state that is cooled with it ends
// in their rival, such as the other Néel state or the other dimer pattern, and not in an excitation of them.
func (p *problem[T]) repelling(h *sweep.Operator[T], lower []*track[T]) (*sweep.Operator[T], error) {
	const mostLevels, strength = 8, 0.5
	dims := p.symmetry.SiteDims()
	if len(lower) == 0 || len(dims) == 1 || slices.Max(dims) > mostLevels {
		return h, nil
	}
	densities := make([]linalg.Matrix[T], len(dims)-1)
	for site := range densities {
		densities[site] = linalg.New[T](dims[site]*dims[site+1], dims[site]*dims[site+1])
	}
	for _, t := range lower {
		weight := num.FromReal[T](strength * p.scale / float64(len(lower)))
		if err := addDensities(densities, weight, t.state); err != nil {
			return nil, err
		}
	}
	bias, err := neighbourSum(dims, densities)
	if err != nil {
		return nil, err
	}
	sum, err := p.regular.Given.Add(bias)
	if err != nil {
		return nil, err
	}
	regular, err := blocks.NewRegular(sum)
	if err != nil {
		return nil, err
	}
	return sweep.NewOperator(regular.Within(p.symmetry)), nil
}

// addDensities adds a multiple of a state's density matrix on each two neighbours. The first one's level runs fastest.
func addDensities[T num.Scalar](densities []linalg.Matrix[T], weight T, state blocks.State[T]) error {
	dense, err := blocks.Dense[T](state)
	if err != nil {
		return err
	}
	dense, err = dense.Canonical(0)
	if err != nil {
		return err
	}
	cores, _ := dense.Cores()
	centre := cores[0]
	for site, density := range densities {
		next := cores[site+1]
		tall := block.View(len(centre.Data)/centre.Right, centre.Right, centre.Data)
		wide := block.View(next.Left, len(next.Data)/next.Left, next.Data)
		pair := make([]T, tall.Rows()*wide.Cols())
		blocks.Gemm(block.View(tall.Rows(), wide.Cols(), pair), 1, tall, wide, 0)
		blocks.Normalize(pair)
		for part := range slices.Chunk(pair, centre.Left*density.Rows()) {
			amplitudes := block.View(centre.Left, density.Rows(), part)
			blocks.Gemm(density, weight, amplitudes.T(), amplitudes.Conj(), 1)
		}
		rest, err := linalg.TriangularFactor(tall)
		if err != nil {
			return err
		}
		centre = mps.Core[T]{Left: rest.Rows(), Right: next.Right, Data: make([]T, rest.Rows()*wide.Cols())}
		blocks.Gemm(block.View(rest.Rows(), wide.Cols(), centre.Data), 1, rest, wide, 0)
		blocks.Normalize(centre.Data)
	}
	return nil
}

// neighbourSum returns the sum of a matrix on each two neighbours. A channel names an entry on the first of the two.
func neighbourSum[T num.Scalar](dims []int, matrices []linalg.Matrix[T]) (mps.Operator[T], error) {
	cores := make([]mps.Core[T], len(dims))
	left := 1
	for site, dim := range dims {
		right := 1
		if site < len(matrices) {
			right = dim*dim + 2
		}
		core := mps.Core[T]{Left: left, Right: right, Data: make([]T, left*dim*dim*right)}
		at := func(from, entry, to int) *T { return &core.Data[from+left*(entry+dim*dim*to)] }
		for entry := range dim * dim {
			row, col := entry%dim, entry/dim
			if right > 1 {
				*at(0, entry, 1+entry) = 1
			}
			if right > 1 && row == col {
				*at(0, entry, 0) = 1
			}
			if left > 1 && row == col {
				*at(left-1, entry, right-1) = 1
			}
			for channel := range left - 2 {
				before := dims[site-1]
				firstRow, firstCol := channel%before, channel/before
				*at(1+channel, entry, right-1) = matrices[site-1].At(firstRow+before*row, firstCol+before*col)
			}
		}
		cores[site], left = core, right
	}
	return mps.NewOperator(dims, dims, cores)
}

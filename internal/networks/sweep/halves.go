package sweep

import (
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// halves is the eigenstates of the terms on each side of the bond after the centre, sector by sector.
// H is nearly diagonal in their products, and exactly so for a classical model.
type halves[T num.Scalar] struct {
	left, right []half[T]
}

// half is one sector of one side.
type half[T num.Scalar] struct {
	vectors, adjoint linalg.Matrix[T]
	// means has a row for each eigenstate, with its average of each channel. Those are numbered as on the left.
	means linalg.Matrix[T]
}

// energy returns that of a left eigenstate.
func (h half[T]) energy(state int) float64 { return num.Real(h.means.At(state, blocks.Finished)) }

func (v *visit[T]) halves() (halves[T], error) {
	right, channels := v.right(), v.left.channels()
	h := halves[T]{make([]half[T], len(v.left.Out)), make([]half[T], len(right.bond))}
	const passes = 20 // Diagonalising takes about as long as so many products.
	failures := make([]error, len(h.left)+len(h.right))
	v.Each(len(failures), passes*v.left.work, func(scratch *blocks.Arena[T], task int) {
		sector := task
		if sector < len(h.left) {
			failures[task] = h.left[sector].find(v.left.diagonalBlocks(sector, scratch), channels, false, scratch)
			return
		}
		sector -= len(h.left)
		failures[task] = h.right[sector].find(right.diagonalBlocks(sector), channels, true, scratch)
	})
	if errors.Join(failures...) != nil {
		return h, krylov.ErrNotFinite
	}
	return h, nil
}

// diagonalBlocks returns what each channel does within a sector. All but the finished channel's may be empty for zero.
func (n *enlarged[T]) diagonalBlocks(sector int, memory *blocks.Arena[T]) []linalg.Matrix[T] {
	dim := n.Out[sector].Dim
	matrices := make([]linalg.Matrix[T], n.channels())
	for channel := blocks.Finished; channel < n.channels(); channel++ {
		links, bra := n.from(channel, sector)
		if bra != sector && channel != blocks.Finished {
			continue
		}
		matrices[channel] = memory.Matrix(dim, dim)
		matrices[channel].Scale(0)
		for _, l := range links {
			part := matrices[channel].Slice(l.to.Top, l.to.Bottom, l.from.Top, l.from.Bottom)
			if !l.isScalar() {
				block.Fits(part.AddScaled(l.weight, l.matrix))
				continue
			}
			for i := range part.Rows() {
				part.Set(i, i, part.At(i, i)+l.weight)
			}
		}
	}
	return matrices
}

// diagonalBlocks is that of [enlarged].
func (e *environment[T]) diagonalBlocks(sector int) []linalg.Matrix[T] {
	matrices := make([]linalg.Matrix[T], e.channels())
	for channel := blocks.Finished; channel < e.channels(); channel++ {
		if b := e.at(channel, sector); b.data != nil && b.bra == sector {
			matrices[channel] = e.matrix(channel, sector)
		}
	}
	if dim := e.bond[sector].Dim; matrices[blocks.Finished].Rows() == 0 {
		matrices[blocks.Finished] = linalg.New[T](dim, dim)
	}
	return matrices
}

func (h *half[T]) find(matrices []linalg.Matrix[T], channels int, isRight bool, scratch *blocks.Arena[T]) error {
	energies, vectors, err := linalg.EigenHermitian(blocks.HermitianPart(matrices[blocks.Finished]))
	if err != nil || len(energies) == 0 {
		return err
	}
	h.vectors, h.adjoint = vectors, vectors.H().Clone()
	h.means = linalg.New[T](len(energies), channels)
	own, other := blocks.Finished, blocks.Unbegun
	if isRight {
		own, other = other, own
	}
	for i, energy := range energies {
		h.means.Set(i, own, num.FromReal[T](energy))
		h.means.Set(i, other, 1)
	}
	for channel := blocks.Crossing; channel < channels; channel++ {
		if matrices[channel].Rows() == 0 {
			continue
		}
		images := scratch.Mul(matrices[channel], vectors)
		for i := range energies {
			h.means.Set(i, channel, vec.Dot(vectors.Col(i), images.Col(i)))
		}
	}
	return nil
}

// energies writes the average of H in each product of a left and a right eigenstate of two sectors.
func (h halves[T]) energies(dst linalg.Matrix[T], left, right int) {
	block.Gemm(dst, 1, h.left[left].means, h.right[right].means.T(), 0)
}

// preconditioner inverts the diagonal of H in those products, for tensors of a shape.
func (h halves[T]) preconditioner(
	shape blocks.Tensor[T], facing []int, memory *blocks.Arena[T],
) func(residual []T, shift float64) {
	diagonal := memory.Tensor(shape.Fusion, shape.Cols())
	for i, partner := range facing {
		if partner != blocks.Absent {
			h.energies(diagonal.Blocks[i], i, partner)
		}
	}
	lowest := math.Inf(1)
	for _, energy := range diagonal.Data {
		lowest = min(lowest, num.Real(energy))
	}
	return func(residual []T, shift float64) {
		defer memory.Rewind(memory.Mark())
		for i, b := range shape.Holding(residual).Blocks {
			if b.Cols() == 0 {
				continue
			}
			left, right := h.left[i], h.right[facing[i]]
			rotated := memory.Mul(memory.Mul(left.adjoint, b), right.adjoint.T())
			for j := range rotated.Cols() {
				column := rotated.Col(j)
				for k, energy := range diagonal.Blocks[i].Col(j) {
					column[k] *= num.FromReal[T](1 / (num.Real(energy) - lowest + shift))
				}
			}
			block.Gemm(b, 1, left.vectors, memory.Mul(rotated, right.vectors.T()), 0)
		}
	}
}

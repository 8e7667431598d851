package tensor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// compressor projects one mode after another onto its range (Halko, Martinsson and Tropp, 2011).
type compressor[T linalg.Scalar] struct {
	Options[T]
	draws int
	// allowed is the squared norm that may still be discarded within the tolerance.
	allowed float64
}

func newCompressor[T linalg.Scalar](in input[T], opts Options[T]) *compressor[T] {
	const margin = 1 - 1e-6 // Rounding must not take the error past the tolerance.
	allowed := margin * opts.Tolerance * in.norm
	return &compressor[T]{Options: opts, allowed: allowed * allowed}
}

// probesFor oversamples a rank, so that the range of the sketch nearly contains the leading singular vectors.
func probesFor(rank int) int { return rank + max(10, rank/2) }

func (c *compressor[T]) draw(siteDims []int, probes int) (kron.TestMatrix[T], error) {
	c.draws++
	seed := stream.New(c.Seed, stream.Unfoldings, c.draws, 0).Uint64()
	if c.TestMatrix == nil {
		return krsketch.New[T](siteDims, probes, krsketch.Options{Seed: seed})
	}
	omega, err := c.TestMatrix(slices.Clone(siteDims), probes, seed)
	if err != nil {
		return nil, err
	}
	if omega == nil {
		return nil, errors.New("tensor: the test matrix is nil")
	}
	if rows, cols := omega.Dims(); rows != num.Product(siteDims...) || cols != probes {
		return nil, fmt.Errorf("tensor: the test matrix is %d×%d, not %d×%d",
			rows, cols, num.Product(siteDims...), probes)
	}
	return omega, nil
}

// sketch returns the unfolding times so many probes.
func (c *compressor[T]) sketch(ctx context.Context, u unfolding[T], probes int) (linalg.Matrix[T], error) {
	if u.cols <= probes {
		return u.matrix(), nil
	}
	siteDims := inOrder(true, without(u.dims, u.mode)) // A Kronecker product's last index runs fastest.
	omega, err := c.draw(siteDims, probes)
	if err != nil {
		return linalg.Matrix[T]{}, err
	}
	if factors := factorsOf(omega, siteDims); factors != nil {
		return u.mttkrp(slices.Insert(inOrder(true, factors), u.mode, linalg.Matrix[T]{}), u.mode, probes), nil
	}
	if whole := u.run(0, u.cols); whole.Cols() == u.cols {
		return kron.SketchRight(ctx, kron.FromMatrix(whole), omega)
	}
	if err := sysmem.Check("tensor: the test matrix", sysmem.Bytes[T](u.cols, probes)); err != nil {
		return linalg.Matrix[T]{}, err
	}
	written := linalg.New[T](u.cols, probes)
	err = parallel.Try(ctx, parallel.Threads(), probes, func(_, j int) error { return omega.Probe(written.Col(j), j) })
	if err != nil {
		return linalg.Matrix[T]{}, err
	}
	return u.sumProducts(ctx, probes, func(p piece[T]) {
		block.Fits(p.spare.CopyFrom(written.RowRange(p.first, p.first+p.Cols()).T()))
	})
}

// factorsOf returns a matrix for each site, or nil unless the probes are Kronecker products on those sites.
func factorsOf[T linalg.Scalar](omega kron.TestMatrix[T], siteDims []int) (factors []linalg.Matrix[T]) {
	factored, isFactored := omega.(kron.FactoredTestMatrix[T])
	if !isFactored {
		return nil
	}
	_, probes := omega.Dims()
	for j := range probes {
		probe, err := factored.Factors(j)
		if err != nil || !slices.Equal(probe.SiteDims(), siteDims) {
			return nil
		}
		for site, factor := range probe {
			if j == 0 {
				factors = append(factors, linalg.New[T](len(factor), probes))
			}
			factors[site].SetCol(j, factor)
		}
	}
	return factors
}

// project is the randomized range finder with power steps. It returns the basis Q, and the array multiplied by Q*.
func (c *compressor[T]) project(
	ctx context.Context, u unfolding[T], probes int,
) (basis linalg.Matrix[T], projected array[T], err error) {
	if err := sysmem.Check("tensor: a range", sysmem.Bytes[T](4, u.rows, probes)); err != nil {
		return basis, projected, err
	}
	images, err := c.sketch(ctx, u, probes)
	steps := max(0, cmp.Or(c.Power, 1))
	for step := 0; err == nil; step++ {
		basis, _, err = linalg.QR(images)
		if err != nil || step == steps || u.cols <= probes {
			break
		}
		// The basis is graded like the singular values, so the small ones survive both products.
		transposed := basis.T().Conj().Clone()
		images, err = u.sumProducts(ctx, probes, func(p piece[T]) {
			block.Gemm(p.spare, 1, transposed, p.Matrix, 0)
			for col := 0; num.IsComplex[T]() && col < p.Cols(); col++ {
				vec.Conj(p.spare.Col(col))
			}
		})
	}
	if err != nil {
		return basis, projected, err
	}
	projected, err = u.modeProduct(ctx, basis.H())
	return basis, projected, err
}

// compressMode projects a mode onto the range of mostProbes probes. With a tolerance it doubles the probes from a few,
// until they suffice; the allowed loss is shared with the steps that are left. If the mode would not shrink, it returns
// the same array, and a basis without columns.
func (c *compressor[T]) compressMode(
	ctx context.Context, u unfolding[T], mostProbes, stepsLeft int,
) (basis linalg.Matrix[T], projected array[T], err error) {
	const firstProbes = 16
	probes, norm := mostProbes, 0.0
	if c.Tolerance > 0 {
		probes, norm = min(mostProbes, firstProbes), u.norm()
	}
	for ; min(probes, u.cols) < u.rows; probes = min(mostProbes, 2*probes) {
		basis, projected, err = c.project(ctx, u, probes)
		if err != nil || c.Tolerance == 0 {
			return basis, projected, err
		}
		measure := func() (float64, error) { return u.distanceTo(ctx, basis, projected) }
		discarded, err := discardedNorm(norm, projected.norm(), measure)
		if err != nil {
			return basis, projected, err
		}
		suffices, err := c.suffices(ctx, projected.unfold(u.mode), discarded*discarded, stepsLeft)
		if err != nil || suffices || probes >= min(mostProbes, u.cols) {
			c.allowed -= discarded * discarded
			return basis, projected, err
		}
	}
	return linalg.Matrix[T]{}, u.array, nil
}

// suffices accepts a range whose discarded weight is within a quarter of this step's share of what is allowed. It also
// accepts one that uses most of the allowance, if the spectrum ends in a flat floor of noise: more probes would only
// keep noise, and the later modes then have little left to discard.
func (c *compressor[T]) suffices(
	ctx context.Context, projected unfolding[T], discarded float64, stepsLeft int,
) (bool, error) {
	const mostShare = 0.95
	switch {
	case discarded <= c.allowed/float64(4*stepsLeft):
		return true, nil
	case discarded > mostShare*c.allowed:
		return false, nil
	}
	_, values, err := projected.leftSVD(ctx)
	if err != nil {
		return false, err
	}
	rank, _ := num.RankWithin(values, math.Sqrt(c.allowed-discarded))
	const flat = 0.5 // Singular values of noise hardly fall.
	spare := values[min(rank, len(values)-1):]
	isNoise := spare[len(spare)-1] > flat*spare[0]
	return isNoise && projected.rows >= probesFor(rank), nil
}

// compressAll compresses every mode, first those that shrink most, so that the later ones work on a small array.
func (c *compressor[T]) compressAll(
	ctx context.Context, a array[T], probes []int,
) (bases []linalg.Matrix[T], core array[T], err error) {
	modes := make([]int, len(a.dims))
	for mode := range modes {
		modes[mode] = mode
	}
	share := func(mode int) float64 { return float64(probes[mode]) / float64(a.dims[mode]) }
	slices.SortStableFunc(modes, func(i, j int) int {
		return cmp.Or(cmp.Compare(share(i), share(j)), a.dims[j]-a.dims[i])
	})
	bases, core = make([]linalg.Matrix[T], len(modes)), a
	for done, mode := range modes {
		bases[mode], core, err = c.compressMode(ctx, core.unfold(mode), probes[mode], len(modes)-done)
		if err != nil {
			return nil, core, err
		}
	}
	return bases, core, nil
}

// expanded returns basis·vectors. A basis without columns stands for the identity.
func expanded[T linalg.Scalar](basis, vectors linalg.Matrix[T]) linalg.Matrix[T] {
	if basis.Cols() == 0 {
		return vectors.Clone()
	}
	return block.Mul(basis, vectors)
}

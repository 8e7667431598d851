package tensor

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// TuckerResult is a core that is multiplied by a factor along each mode. The factors have orthonormal columns,
// the most important first.
type TuckerResult[T linalg.Scalar] struct {
	Core    Dense[T]
	Factors []linalg.Matrix[T]
	Report
}

// Tucker compresses x mode by mode, and finds the best factors within that by the orthogonal iteration of
// De Lathauwer, De Moor and Vandewalle (2000).
func Tucker[T linalg.Scalar](ctx context.Context, x Dense[T], opts Options[T]) (r TuckerResult[T], err error) {
	dims := x.Dims()
	var ranks []int
	ranks, r.Report, err = opts.limits(len(dims), "modes", func(ranks []int) { lowerTuckerRanks(ranks, dims) })
	if err != nil {
		return r, err
	}
	in, err := x.prepare()
	if err != nil {
		return r, err
	}
	t, err := findTucker(ctx, in, inOrder(in.isReversed, ranks), opts)
	if err != nil {
		return r, err
	}
	distance, err := discardedNorm(in.norm, t.core.norm(), func() (float64, error) { return t.distance(ctx, in.array) })
	if err != nil {
		return r, err
	}
	vec.ScaleReal(in.unit, t.core.data)
	r.Core, r.Factors = Dense[T]{t.core, in.isReversed}, inOrder(in.isReversed, t.factors)
	r.Ranks, r.SingularValues = r.Core.Dims(), inOrder(in.isReversed, t.values)
	stored := len(t.core.data)
	for mode, rank := range r.Ranks {
		stored += dims[mode] * rank
	}
	in.finish(&r.Report, distance, stored, opts.Tolerance)
	return r, nil
}

// lowerTuckerRanks keeps each within its mode, and within the product of the others.
func lowerTuckerRanks(ranks, dims []int) {
	for mode := range ranks {
		ranks[mode] = min(ranks[mode], dims[mode])
	}
	for mode := range ranks { // At most one rank can be above that product.
		ranks[mode] = min(ranks[mode], num.Product(without(ranks, mode)...))
	}
}

// tucker is a core and its factors, in the stored order of the modes.
type tucker[T linalg.Scalar] struct {
	core    array[T]
	factors []linalg.Matrix[T]
	values  [][]float64 // These are the singular values of each unfolding, before it was cut to its rank.
}

func findTucker[T linalg.Scalar](
	ctx context.Context, in input[T], ranks []int, opts Options[T],
) (t tucker[T], err error) {
	probes := make([]int, len(ranks))
	for mode, rank := range ranks {
		probes[mode] = probesFor(rank)
	}
	c := newCompressor(in, opts)
	bases, compressed, err := c.compressAll(ctx, in.array, probes)
	if err != nil {
		return t, err
	}
	t, err = sequentialHOSVD(ctx, compressed, ranks)
	if err != nil {
		return t, err
	}
	if opts.Tolerance > 0 {
		t.trim(c.allowed-t.discarded(), in.dims)
	}
	if err := t.orthogonalIteration(ctx, compressed, in.norm); err != nil {
		return t, err
	}
	for mode, basis := range bases {
		t.factors[mode] = expanded(basis, t.factors[mode])
	}
	return t, nil
}

// sequentialHOSVD truncates one mode after another by its SVD (Vannieuwenhoven, Vandebril and Meerbergen, 2012).
func sequentialHOSVD[T linalg.Scalar](ctx context.Context, a array[T], ranks []int) (t tucker[T], err error) {
	t.core = a
	for mode, rank := range ranks {
		vectors, values, err := t.core.unfold(mode).leftSVD(ctx)
		if err != nil {
			return t, err
		}
		factor := vectors.ColRange(0, min(rank, len(values)))
		t.factors, t.values = append(t.factors, factor), append(t.values, values)
		t.core, err = t.core.unfold(mode).modeProduct(ctx, factor.H())
		if err != nil {
			return t, err
		}
	}
	return t, nil
}

// discarded returns the squared norm that those truncations have taken.
func (t *tucker[T]) discarded() (squares float64) {
	for mode, values := range t.values {
		cut := values[t.core.dims[mode]:]
		squares += vec.Dot(cut, cut)
	}
	return squares
}

// trim drops the core's last slices while their squared norm is allowed. It takes first the one that costs least
// for each number that it saves.
func (t *tucker[T]) trim(allowed float64, sizes []int) {
	ranks := slices.Clone(t.core.dims)
	squares := make([][]float64, len(ranks)) // These are the squared norms of the slices within the ranks.
	for mode, rank := range ranks {
		squares[mode] = make([]float64, rank)
	}
	add := func(sign float64, from, to []int) {
		t.core.eachWithin(from, to, func(index []int, entry T) {
			for mode, i := range index {
				squares[mode][i] += sign * num.Abs2(entry)
			}
		})
	}
	add(1, make([]int, len(ranks)), ranks)
	for {
		best, leastCost := -1, math.Inf(1)
		for mode, rank := range ranks {
			loss := max(0, squares[mode][rank-1])
			cost := loss / float64(sizes[mode]+num.Product(without(ranks, mode)...))
			if rank > 1 && loss <= allowed && cost < leastCost {
				best, leastCost = mode, cost
			}
		}
		if best < 0 {
			break
		}
		from := make([]int, len(ranks))
		from[best] = ranks[best] - 1
		allowed -= max(0, squares[best][from[best]])
		add(-1, from, ranks)
		ranks[best]--
	}
	lowerTuckerRanks(ranks, slices.Clone(ranks))
	for mode, rank := range ranks {
		t.factors[mode] = t.factors[mode].ColRange(0, rank)
	}
	t.core.dims = ranks // The iteration finds the core again.
}

// eachWithin visits the entries of a box of indices.
func (a array[T]) eachWithin(from, to []int, visit func(index []int, entry T)) {
	index := slices.Clone(from)
	for mode := 0; mode < len(index); {
		offset := 0
		for k, i := range slices.Backward(index) {
			offset = offset*a.dims[k] + i
		}
		visit(index, a.data[offset])
		for mode = 0; mode < len(index) && index[mode] == to[mode]-1; mode++ {
			index[mode] = from[mode]
		}
		if mode < len(index) {
			index[mode]++
		}
	}
}

// orthogonalIteration is HOOI. Each factor in turn becomes the leading singular vectors of the array projected on the
// other factors, until the squared error improves by a negligible share.
func (t *tucker[T]) orthogonalIteration(ctx context.Context, a array[T], wholeNorm float64) error {
	const mostSweeps, affordableEntries, leastImprovement = 20, 2e6, 1e-4
	ranks := slices.Clone(t.core.dims)
	lastError := math.Inf(1)
	for range max(1, min(mostSweeps, affordableEntries/len(a.data))) {
		done := a // The modes before the current one are projected.
		for mode, rank := range ranks {
			others, err := done.transformed(ctx, mode+1, t.factors, linalg.Matrix[T].H)
			if err != nil {
				return err
			}
			vectors, values, err := others.unfold(mode).leftSVD(ctx)
			if err != nil {
				return err
			}
			t.factors[mode], t.values[mode] = vectors.ColRange(0, rank), values
			done, err = done.unfold(mode).modeProduct(ctx, t.factors[mode].H())
			if err != nil {
				return err
			}
		}
		t.core = done
		kept := done.norm()
		squaredError := (wholeNorm - kept) * (wholeNorm + kept)
		if lastError-squaredError <= leastImprovement*squaredError || squaredError <= num.Epsilon*wholeNorm*wholeNorm {
			break
		}
		lastError = squaredError
	}
	return nil
}

// transformed multiplies each mode from a first one on by some form of its factor.
func (a array[T]) transformed(
	ctx context.Context, first int, factors []linalg.Matrix[T], form func(linalg.Matrix[T]) linalg.Matrix[T],
) (product array[T], err error) {
	product = a
	for mode := first; mode < len(factors) && err == nil; mode++ {
		product, err = product.unfold(mode).modeProduct(ctx, form(factors[mode]))
	}
	return product, err
}

func (t *tucker[T]) distance(ctx context.Context, a array[T]) (float64, error) {
	rest, err := t.core.transformed(ctx, 1, t.factors, linalg.Matrix[T].Clone)
	if err != nil {
		return 0, err
	}
	return a.unfold(0).distanceTo(ctx, t.factors[0], rest)
}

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
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// CPResult is the sum over r of Weights[r] times the outer product of column r of each factor.
// The weights fall, and the columns have the length 1.
type CPResult[T linalg.Scalar] struct {
	Weights []float64
	Factors []linalg.Matrix[T]
	// Converged is false if the error was still falling at the end. A warning says so too.
	Converged bool
	Report
}

// CP compresses x to a core of twice the rank a side (Bro and Andersson, 1998). There it runs alternating least squares
// from several starts, and it ends with sweeps on x itself. The result is a local minimum, and none need exist.
func CP[T linalg.Scalar](ctx context.Context, x Dense[T], opts Options[T]) (r CPResult[T], err error) {
	if opts.Tolerance != 0 || len(opts.Ranks) != 1 {
		return r, errors.New("tensor: CP takes one rank, and no tolerance")
	}
	if err := opts.check(); err != nil {
		return r, err
	}
	in, err := x.prepare()
	if err != nil {
		return r, err
	}
	// Any tensor is the sum of its fibres along the longest mode, which bounds its rank.
	rank := min(opts.Ranks[0], len(in.data)/slices.Max(in.dims))
	if rank < opts.Ranks[0] {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the rank %d is lowered to %d, which any tensor of this shape has",
			opts.Ranks[0], rank))
	}
	s, improvement, err := findComponents(ctx, in, rank, opts)
	if err != nil {
		return r, err
	}
	const leastImprovement = 1e-3
	r.Converged = improvement < leastImprovement || s.distance() <= 1e-12*in.norm
	if !r.Converged {
		r.Warnings = append(r.Warnings, fmt.Sprintf("CP has not converged: its last sweeps still lowered the error "+
			"by %.2g%%; another seed or a lower rank may settle", 100*improvement/(1+improvement)))
	}
	found := s.best.sorted()
	r.Warnings = append(r.Warnings, found.cancellation(in.norm)...)
	vec.ScaleReal(in.unit, found.weights)
	if !num.Finite(vec.MaxAbs(found.weights)) {
		return r, errors.New("tensor: a weight is beyond the largest float64; scale the tensor down")
	}
	r.Weights, r.Factors, r.Ranks = found.weights, inOrder(in.isReversed, found.factors), []int{rank}
	stored := rank
	for _, dim := range in.dims {
		stored += rank * dim
	}
	in.finish(&r.Report, s.distance(), stored, 0)
	return r, nil
}

// sweepWork estimates the time of a sweep, in multiplications of a large product.
func sweepWork[T linalg.Scalar](a array[T], rank int) float64 {
	const overhead, slowness = 3e5, 20
	front, back := a.balancedSplit()
	small := float64(a.rowsOf(front) + a.rowsOf(back))
	for _, dim := range a.dims {
		small += float64(rank) * (float64(dim) + float64(rank)/3)
	}
	width := float64(num.Width[T]())
	return width*width*float64(rank)*(2*float64(len(a.data))+slowness*small) + overhead*float64(len(a.dims))
}

// findComponents runs ALS from many starts on a compressed core, and polishes the best on the input. It also returns
// the relative improvement of the core's last tenth of sweeps, which tells whether it has converged.
func findComponents[T linalg.Scalar](
	ctx context.Context, in input[T], rank int, opts Options[T],
) (last *als[T], improvement float64, err error) {
	const leastWork, passesWorth, leastSweeps = 2e9, 3, 2
	front, back := in.balancedSplit()
	bytes := sysmem.Bytes[T](rank, 2*max(in.rowsOf(front), in.rowsOf(back))+(len(in.dims)+4)*rank*parallel.Threads())
	if err := sysmem.Check(fmt.Sprintf("tensor: CP of rank %d", rank), bytes); err != nil {
		return nil, 0, err
	}
	probes := slices.Repeat([]int{max(2*rank, probesFor(rank))}, len(in.dims))
	bases, core, err := newCompressor(in, opts).compressAll(ctx, in.array, probes)
	if err != nil {
		return nil, 0, err
	}
	coreNorm := core.norm()
	discarded := math.Sqrt(max(0, (in.norm-coreNorm)*(in.norm+coreNorm)))
	if discarded < leastErrorByDifference*in.norm {
		discarded = 0
	}
	work := leastWork + passesWorth*sweepWork(in.array, rank)
	var best *als[T]
	for attempt := range restarts(core, rank) {
		startOf := func(i int) components[T] {
			rng := stream.New(opts.Seed, stream.Components, i, attempt)
			start := randomComponents[T](rng, core.dims, rank)
			if best != nil {
				start.copyAllBut(best.best, rng.IntN(rank))
			} else if i%2 == 1 {
				start.biasTowardsFibres(rng, core)
			}
			return start
		}
		next, err := bestOfStarts(ctx, core, discarded, int(work/sweepWork(core, rank)), startOf)
		if err != nil {
			return nil, 0, err
		}
		if best == nil || next.distance() < best.distance() {
			best = next
		}
		if best.distance() <= leastErrorByDifference*in.norm {
			break
		}
	}
	improvement = best.improvement(max(20, len(best.distances)/10), discarded)
	start := best.best
	for mode, basis := range bases {
		start.factors[mode] = expanded(basis, start.factors[mode])
	}
	last = newALS(in.array, in.norm, start, leastDamping)
	err = last.run(ctx, max(leastSweeps, int(leastWork/10/sweepWork(in.array, rank))), 0)
	return last, improvement, err
}

// restarts counts the rounds of starts. A small core with many modes has many local minima, and gets several. Each
// later round starts from the best model so far, with one component drawn again.
func restarts[T linalg.Scalar](core array[T], rank int) int {
	const manyModes, small, more = 5, 1e6, 6
	if len(core.dims) >= manyModes && len(core.data)*rank <= small {
		return more
	}
	return 1
}

// bestOfStarts spends about so many sweeps by successive halving: after each round, the better half of the runs go on.
func bestOfStarts[T linalg.Scalar](
	ctx context.Context, core array[T], discarded float64, sweeps int, startOf func(i int) components[T],
) (*als[T], error) {
	const firstRound, mostStarts, firstDamping = 40, 16, 0.1
	const leastLastRound, hardWork = 150, 1e10
	starts := 1
	for starts < mostStarts && 2*starts*firstRound*3 <= sweeps {
		starts *= 2
	}
	norm := core.norm()
	runs := make([]*als[T], starts)
	for i := range runs {
		runs[i] = newALS(core, norm, startOf(i), firstDamping)
	}
	for round := firstRound; len(runs) > 1; round += round / 2 {
		err := parallel.Try(ctx, parallel.Threads(), len(runs), func(_, i int) error {
			return runs[i].run(ctx, round, discarded)
		})
		if err != nil {
			return nil, err
		}
		slices.SortStableFunc(runs, func(a, b *als[T]) int { return cmp.Compare(a.distance(), b.distance()) })
		runs = runs[:len(runs)/2]
	}
	best := runs[0]
	if err := best.run(ctx, max(leastLastRound, sweeps/3), discarded); err != nil {
		return nil, err
	}
	// An error that still falls fast is worth far more work.
	const fast = 0.005
	for spent := 0.0; spent < hardWork && best.improvement(leastLastRound/3, discarded) > fast; {
		before := len(best.distances)
		if err := best.run(ctx, leastLastRound/3, discarded); err != nil || len(best.distances) == before {
			return best, err
		}
		spent += leastLastRound / 3 * sweepWork(core, len(best.best.weights))
	}
	return best, nil
}

// sorted returns the components by falling weight.
func (c components[T]) sorted() (s components[T]) {
	order := make([]int, len(c.weights))
	for r := range order {
		order[r] = r
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(c.weights[b], c.weights[a]) })
	for _, r := range order {
		s.weights = append(s.weights, c.weights[r])
	}
	for _, factor := range c.factors {
		columns := linalg.New[T](factor.Dims())
		for to, from := range order {
			columns.SetCol(to, factor.Col(from))
		}
		s.factors = append(s.factors, columns)
	}
	return s
}

// cancellation warns of components that are nearly opposite, or far larger than their sum (Kruskal, Harshman and
// Lundy, 1989).
func (c components[T]) cancellation(norm float64) []string {
	const opposite, leastShare, mostGrowth = -0.85, 0.05, 3
	const advice = ", so they have no meaning of their own; try a lower rank"
	all := hadamardOfGrams(c.grams(), -1)
	for second, weight := range c.weights {
		for first := range second {
			if cosine := num.Real(all.At(first, second)); cosine < opposite && weight > leastShare*norm {
				return []string{fmt.Sprintf("components %d and %d cancel each other, with the cosine %.3f"+advice,
					first, second, cosine)}
			}
		}
	}
	if size := vec.Norm(c.weights); size > mostGrowth*norm {
		return []string{fmt.Sprintf("the components cancel each other, being %.3g times as large as the sum"+advice,
			size/norm)}
	}
	return nil
}

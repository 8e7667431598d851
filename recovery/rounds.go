package recovery

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/linalg"
)

// asker brings the result's answers up to a count.
type asker[T linalg.Scalar] func(ctx context.Context, p *Plan[T], r *Result[T], count int) error

// run asks and fits in rounds, of which there is only one unless the options are adaptive.
func run[T linalg.Scalar](ctx context.Context, family Family[T], opts Options[T], ask asker[T]) (Result[T], error) {
	gathered := Result[T]{Answers: slices.Clone(opts.Answers)}
	budget, err := opts.budget(family)
	if err != nil {
		return gathered, wrap(err)
	}
	count := budget
	if opts.adaptive() {
		count = min(budget, max(len(opts.Answers), family.size+leastDegreesOfFreedom))
	}
	p, err := drawPlan(ctx, family, opts, count)
	if err != nil {
		return gathered, wrap(err)
	}
	for {
		if err := ask(ctx, p, &gathered, count); err != nil {
			return gathered, wrap(err)
		}
		result, err := p.solve(ctx, gathered.Answers)
		if err != nil {
			return gathered, wrap(err)
		}
		if opts.shouldStop(result, budget) {
			result.Calls = gathered.Calls
			result.warn(opts.toleranceWarning(result, budget))
			result.warn(unfilledWarning(opts.Answers))
			return result, nil
		}
		// Growing by a third keeps the cost of all the fits to a few times that of the last.
		count = min(budget, count+max(leastDegreesOfFreedom, count/3))
		if err := p.extend(ctx, count); err != nil {
			return gathered, wrap(err)
		}
	}
}

// shouldStop reports whether more queries are not allowed, not needed, or of no use.
func (o Options[T]) shouldStop(r Result[T], budget int) bool {
	const (
		roundingError = 1e-11 // A fit this close is exact.
		settledRatio  = 1.05  // An error within this factor of the least has little left to gain.
	)
	if !o.adaptive() || len(r.Answers) >= budget {
		return true
	}
	// Stopping at the first low estimate would favour those that are too low. An estimate from
	// s spare queries is itself uncertain by about 1/√s, so it must pass by twice that.
	spare := len(r.Answers) - len(r.Coefficients)
	margin := 1 + 2/math.Sqrt(float64(spare))
	bound := r.RelativeError * margin
	if bound <= roundingError || (r.Reliable && bound <= o.Tolerance) {
		return true
	}
	settled := r.RelativeError <= settledRatio*r.LeastError
	return settled && !o.canReach(r)
}

// canReach reports whether enough queries would meet the tolerance.
func (o Options[T]) canReach(r Result[T]) bool { return r.LeastError < o.Tolerance }

// toleranceWarning says why a final result misses the tolerance, if it does.
func (o Options[T]) toleranceWarning(r Result[T], budget int) string {
	if o.Tolerance == 0 || r.RelativeError <= o.Tolerance || math.IsInf(r.RelativeError, 1) {
		return ""
	}
	cause := fmt.Sprintf("the family, noise or rounding allows about %.2g at best", r.LeastError)
	if o.canReach(r) {
		cause = fmt.Sprintf("the budget of %d queries came first", budget)
	}
	return fmt.Sprintf("the error is above the tolerance of %g: %s", o.Tolerance, cause)
}

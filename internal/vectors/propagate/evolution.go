package propagate

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

const mostWidenings = 40

// series sets the third vector of an evolution's workspace to exp(−beta·(H − interval.low))·v.
// It reports false if the vector turns out to have weight outside the interval.
type series func(ctx context.Context, beta float64) (inside bool, err error)

// evolution is one vector on its way in imaginary time.
type evolution[T num.Scalar] struct {
	*Propagator[T]
	v         []T
	norm      float64
	exponent  int
	work      vec.Workspace[T]
	interval  interval // It should hold every energy at which v has weight.
	tolerance float64  // A Chebyshev series may leave out terms of this relative size.
	widenings int
	damps     bool // The last step is to damp its own noise.
}

// cover advances by beta in steps that start at the given length. It halves and
// repeats a step that leaves less than leastKept of the norm.
func (e *evolution[T]) cover(ctx context.Context, beta, step, leastKept float64) error {
	result := e.work.Vectors[2]
	e.rescale(e.h.Norm(e.v))
	for beta > 0 && e.norm > 0 && e.Radius() > 0 {
		series, length := e.plan(beta, step)
		inside, err := series(ctx, length)
		if err != nil {
			return err
		}
		if !inside {
			if err := e.widenInterval(); err != nil {
				return err
			}
			continue
		}
		after := e.h.Norm(result)
		if after < leastKept*e.norm && length*e.interval.radius() > 1 {
			step = length / 2
			continue
		}
		if after*after*after > leastKept*e.norm*e.norm*e.norm {
			step = max(step, 4*length) // The vector now shrinks slowly.
		}
		toGround := e.toGround(length, e.interval)
		vec.Scale(num.FromReal[T](toGround), result, e.v)
		e.rescale(after * toGround)
		beta -= length
	}
	return nil
}

// widenInterval moves both ends outward, four times as far on each call.
func (e *evolution[T]) widenInterval() error {
	e.widenings++
	if e.widenings > mostWidenings {
		return errors.New("the series for the exponential diverges; " +
			"is the Hamiltonian Hermitian and the vector finite?")
	}
	margin := math.Ldexp(e.Radius(), 2*e.widenings-16)
	e.interval = e.widen(e.interval, margin, margin)
	return nil
}

// plan returns the series for the next step, and the step's length.
func (e *evolution[T]) plan(remaining, step float64) (series, float64) {
	length := min(remaining, step, e.longestStep(e.interval))
	x := length * e.interval.radius()
	if taylor, _ := choose(e.method, x, truncation); taylor {
		_, steps := taylorPlan(x)
		return e.taylor, length / steps
	}
	mustDamp := e.damps && length == remaining
	if mustDamp && x >= e.leastDamped() {
		return e.damped, length
	}
	// A widened interval shortens the steps, and may leave too little for the damped series.
	// A short last step then damps the noise in its place.
	if short := e.shortStep(); mustDamp && length > 2*short {
		return e.chebyshev, length - short
	}
	return e.chebyshev, length
}

// rescale takes the vector's new norm, and moves an extreme one into the exponent.
func (e *evolution[T]) rescale(norm float64) {
	e.norm = norm
	if norm == 0 || (norm > 0x1p-100 && norm < 0x1p100) {
		return
	}
	scale := vec.UnitScale(norm)
	vec.ScaleReal(scale, e.v)
	e.exponent -= math.Ilogb(scale)
	e.norm *= scale
}

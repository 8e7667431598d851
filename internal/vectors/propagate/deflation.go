package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// From this β times the gap on, a series without the lowest state is short enough to pay for its dearer products.
const leastFrozenGap = 18

// eigenpair is a unit eigenvector. Its level is kept as a height above an origin, so that it is finer than rounding.
type eigenpair[T num.Scalar] struct {
	vector []T
	height float64
}

// findLowest returns the lowest eigenpair, given about where the next level lies. It returns nil if
// the vector is not right to rounding, as happens when another level is close.
func (p *Propagator[T]) findLowest(
	ctx context.Context, second, origin float64, work vec.Workspace[T],
) (*eigenpair[T], error) {
	// A Chebyshev polynomial stays within ±1 on the other levels, and at the lowest grows by a factor with each degree.
	// The lowest state starts with an amplitude of about 1/√N, or by bad luck a few e-folds less.
	const spareFolds = 8
	others := interval{second, p.spectrum.high}
	folds := spareFolds + math.Log(math.Sqrt(float64(p.h.Len()))/num.Epsilon)
	foldsPerDegree := math.Acosh((others.centre() - p.ground) / others.radius())
	polynomial := make([]float64, 2+int(folds/foldsPerDegree))
	polynomial[len(polynomial)-1] = 1

	vector := make([]T, p.h.Len())
	start := work.Vectors[2]
	p.drawUnitVector(start, 0)
	e := evolution[T]{Propagator: p, v: start, norm: 1, interval: others, work: work}
	if _, err := e.sumSeries(ctx, [][]float64{polynomial}, [][]T{vector}); err != nil {
		return nil, err
	}
	vec.ScaleReal(1/p.h.Norm(vector), vector)

	residual := work.Vectors[0]
	if err := p.multiply(ctx, hilbert.Step[T]{X: vector, Out: residual, Alpha: 1, Shift: -origin}, work); err != nil {
		return nil, err
	}
	height := num.Real(p.h.Dot(vector, residual))
	vec.Axpy(num.FromReal[T](-height), vector, residual)
	if !(p.h.Norm(residual) <= 8*num.Epsilon*p.EnergyScale()) {
		return nil, nil
	}
	return &eigenpair[T]{vector, height}, nil
}

// deflated is H + lift·x·x* for an eigenvector x. That moves one level and leaves the others (Hotelling's deflation).
type deflated[T num.Scalar] struct {
	hilbert.Operator[T]
	vector []T
	lift   float64
}

// Run adds the new term to Out beforehand, so that the step's sums include it.
func (d deflated[T]) Run(step hilbert.Step[T], spread bool) {
	share := num.FromReal[T](step.Alpha*d.lift) * d.Dot(d.vector, step.X)
	if step.Keep == 0 {
		vec.Scale(share, d.vector, step.Out)
		step.Keep = 1
	} else {
		vec.Axpy(share/num.FromReal[T](step.Keep), d.vector, step.Out)
	}
	d.Operator.Run(step, spread)
}

// Package propagate applies exp(−βH) to state vectors in place.
package propagate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
)

// truncation is the relative size of the terms that a series leaves out.
const truncation = num.Epsilon / 2

// The methods.
const (
	Auto      = "auto"
	Taylor    = "taylor"
	Chebyshev = "chebyshev"
)

// Check refuses an unknown method, and a β for which the series on a Hamiltonian
// with the given norm bound would be unreasonably long.
func Check(method string, beta, bound float64) error {
	limit := 1e9
	switch method {
	case "", Auto, Chebyshev:
	case Taylor:
		limit = 1e6
	default:
		return fmt.Errorf("unknown method %q for the exponential; use auto, taylor or chebyshev", method)
	}
	if beta < 0 || !num.Finite(beta) {
		return fmt.Errorf("β must be finite and at least 0, not %v", beta)
	}
	if bound > 1e100 || (bound > 0 && bound < 1e-100) {
		return fmt.Errorf("the coefficients add up to %.3g; choose units that put this between 1e-100 and 1e100", bound)
	}
	if beta*bound > limit {
		return fmt.Errorf("β times the sum of the coefficients is %.3g, above the limit of 1e9 for Chebyshev series and 1e6 for Taylor series; "+
			"use a β below %.3g", beta*bound, limit/bound)
	}
	return nil
}

// Workspace is the scratch space of one call.
type Workspace[T num.Scalar] struct {
	Vectors [3][]T
	Spread  bool // Each product may use every thread.
}

// Propagator applies exp(−β·(H − Ground)). It is safe for concurrent use, and a
// result never depends on other calls.
type Propagator[T num.Scalar] struct {
	product  *pauli.Product[T]
	method   string
	ground   float64
	spectrum interval
	matvecs  atomic.Int64
}

// New prepares a traceless Hermitian H for β up to maxBeta, which passed Check.
func New[T num.Scalar](ctx context.Context, h *pauli.Product[T], method string, maxBeta float64, work Workspace[T]) (*Propagator[T], error) {
	p := &Propagator[T]{product: h, method: method}
	if h.Bound() == 0 {
		return p, nil
	}
	return p, p.findSpectrum(ctx, maxBeta, work)
}

// Spectrum is what New finds: the lowest eigenvalue from above, and a range that should hold them all.
type Spectrum struct{ Ground, Low, High float64 }

// Spectrum returns what Resume needs.
func (p *Propagator[T]) Spectrum() Spectrum {
	return Spectrum{p.ground, p.spectrum.low, p.spectrum.high}
}

// Resume is New for a Hamiltonian whose spectrum has been found before.
func Resume[T num.Scalar](h *pauli.Product[T], method string, s Spectrum) *Propagator[T] {
	return &Propagator[T]{product: h, method: method, ground: s.Ground, spectrum: interval{s.Low, s.High}}
}

// Ground returns an estimate of the lowest eigenvalue, from above.
func (p *Propagator[T]) Ground() float64 { return p.ground }

// Radius returns about half the width of the spectrum.
func (p *Propagator[T]) Radius() float64 { return p.spectrum.radius() }

// Matvecs returns the number of products with H so far.
func (p *Propagator[T]) Matvecs() int64 { return p.matvecs.Load() }

// Excite sets dst to (H − Ground)·src.
func (p *Propagator[T]) Excite(dst, src []T, spread bool) {
	p.matvecs.Add(1)
	p.product.Run(pauli.Step[T]{X: src, Out: dst, Alpha: 1, Shift: -p.ground}, spread)
}

func (p *Propagator[T]) multiply(ctx context.Context, step pauli.Step[T], work Workspace[T]) error {
	p.matvecs.Add(1)
	p.product.Run(step, work.Spread)
	return ctx.Err()
}

// Cost returns about how many products a step of beta takes.
func (p *Propagator[T]) Cost(beta float64) float64 { return Products(p.method, beta*p.Radius()) }

// Products is Cost for a step whose β times the radius is x.
func Products(method string, x float64) float64 {
	_, cost := choose(method, x)
	return cost
}

func choose(method string, x float64) (taylor bool, cost float64) {
	degree, steps := taylorPlan(x)
	taylorCost, chebyshevCost := float64(degree)*steps, float64(len(chebyshevCoefficients(x))-1)
	if method == Taylor || (method != Chebyshev && taylorCost < chebyshevCost) {
		return true, taylorCost
	}
	return false, chebyshevCost
}

// Advance takes a probe that is at β = from to β = to. The result is v·2^exponent.
// Its error is small beside the lowest states, which is all that a trace needs.
func (p *Propagator[T]) Advance(ctx context.Context, v []T, from, to float64, work Workspace[T]) (exponent int, err error) {
	last := p.shortStep()
	r := run[T]{Propagator: p, v: v, work: work, interval: p.spectrum}
	steps := []float64{to - from}
	if from < 2*last && to-from > 2*last {
		// Damping needs the whole way to be one long Chebyshev series.
		r.damps = p.method != Taylor && (to-from)*(p.ground-p.spectrum.low) <= 1 && (to-from)*p.Radius() >= p.leastDamped()
		if !r.damps {
			steps = []float64{to - from - last, last}
		}
	}
	for _, beta := range steps {
		if err := r.cover(ctx, beta, beta, 0); err != nil {
			return 0, err
		}
	}
	return r.exponent, nil
}

// shortStep is the last step of a long way. A long step leaves rounding noise in
// every state, at the size of the whole input; this one damps the noise again.
func (p *Propagator[T]) shortStep() float64 {
	return (2 + math.Log(float64(p.product.Len())*float64(p.product.World().Size()))/2) / p.Radius()
}

// AdvanceTogether takes v from β = from to the first of the rising betas, and fills
// later with its values at the next ones, all from one Chebyshev recurrence. It
// returns how many of later it filled. If that is 0 it changed nothing.
func (p *Propagator[T]) AdvanceTogether(ctx context.Context, v []T, from float64, betas []float64, later [][]T, work Workspace[T]) (int, error) {
	reach := 1 / max(0, p.ground-p.spectrum.low)
	if from < 2*p.shortStep() {
		reach = min(reach, 2*p.shortStep())
	}
	var steps []float64
	for _, beta := range betas[:min(len(betas), 1+len(later))] {
		if beta-from <= reach {
			steps = append(steps, beta-from)
		}
	}
	if len(steps) < 2 || p.method == Taylor || p.Radius() == 0 {
		return 0, nil
	}
	sums := append([][]T{work.Vectors[2]}, later...)
	if inside, err := p.chebyshevMany(ctx, v, p.product.Norm(v), steps, sums, p.spectrum, work); err != nil || !inside {
		return 0, err
	}
	for s, step := range steps {
		vec.ScaleReal(p.toGround(step, p.spectrum), sums[s])
	}
	copy(v, sums[0])
	return len(steps) - 1, nil
}

// toGround turns exp(−beta·(H − i.low)), as a series rounds it, into exp(−beta·(H − Ground)).
func (p *Propagator[T]) toGround(beta float64, i interval) float64 {
	return math.Exp(beta * ((p.ground - i.centre()) + i.radius()))
}

// Apply is Advance from 0 for any vector. It shortens its steps wherever the
// vector shrinks fast, so that the error is small beside the result itself.
func (p *Propagator[T]) Apply(ctx context.Context, v []T, beta float64, work Workspace[T]) (exponent int, err error) {
	r := run[T]{Propagator: p, v: v, work: work, interval: p.spectrum}
	err = r.cover(ctx, beta, 4/p.Radius(), 0x1p-12)
	return r.exponent, err
}

// run is the state of one vector.
type run[T num.Scalar] struct {
	*Propagator[T]
	v        []T
	work     Workspace[T]
	interval interval
	widened  int
	damps    bool // The last step is to damp its own noise.
	exponent int
}

// cover advances by beta in steps that start at the given length. It halves and
// repeats a step that leaves less than leastKept of the norm.
func (r *run[T]) cover(ctx context.Context, beta, step, leastKept float64) error {
	result := r.work.Vectors[2]
	for norm := r.rescale(r.product.Norm(r.v)); beta > 0 && norm > 0 && r.Radius() > 0; {
		series, length := r.plan(beta, step)
		inside, err := series(ctx, r.v, norm, length, r.interval, r.work)
		if err != nil {
			return err
		}
		if !inside {
			if r.widened++; r.widened > 40 {
				return errors.New("the series for the exponential diverges; is the Hamiltonian Hermitian and the vector finite?")
			}
			margin := math.Ldexp(r.Radius(), 2*r.widened-16)
			r.interval = r.widen(r.interval, margin, margin)
			continue
		}
		after := r.product.Norm(result)
		if after < leastKept*norm && length*r.interval.radius() > 1 {
			step = length / 2
			continue
		}
		if after*after*after > leastKept*norm*norm*norm {
			step = max(step, 4*length)
		}
		toGround := r.toGround(length, r.interval)
		vec.Scale(num.FromReal[T](toGround), result, r.v)
		beta, norm = beta-length, r.rescale(after*toGround)
	}
	return nil
}

type series[T num.Scalar] func(ctx context.Context, v []T, norm, beta float64, i interval, work Workspace[T]) (bool, error)

// plan returns the series for the next step, and the step's length.
func (r *run[T]) plan(remaining, step float64) (series[T], float64) {
	// Each e-fold between the interval's end and the ground state costs digits.
	length := min(remaining, step, 1/max(0, r.ground-r.interval.low))
	x := length * r.interval.radius()
	if taylor, _ := choose(r.method, x); taylor {
		_, steps := taylorPlan(x)
		return r.taylor, length / steps
	}
	if r.damps && length == remaining && x >= r.leastDamped() {
		return r.damped, length
	}
	if last := r.shortStep(); r.damps && length == remaining && length > 2*last { // A widened interval has cut the way up.
		return r.chebyshev, length - last
	}
	return r.chebyshev, length
}

// rescale moves an extreme norm into the exponent, and returns the new norm.
func (r *run[T]) rescale(norm float64) float64 {
	if norm == 0 || (norm > 0x1p-100 && norm < 0x1p100) {
		return norm
	}
	scale := vec.UnitScale(norm)
	vec.ScaleReal(scale, r.v)
	r.exponent -= math.Ilogb(scale)
	return norm * scale
}

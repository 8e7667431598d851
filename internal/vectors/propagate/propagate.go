// Package propagate applies exp(−βH) to state vectors in place, for any [hilbert.Operator] H.
package propagate

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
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
		return fmt.Errorf("the coefficients add up to %.3g; "+
			"choose units that put this between 1e-100 and 1e100", bound)
	}
	if beta*bound > limit {
		return fmt.Errorf("β times the sum of the coefficients is %.3g, "+
			"above the limit of 1e9 for Chebyshev series and 1e6 for Taylor series; "+
			"use a β below %.3g", beta*bound, limit/bound)
	}
	return nil
}

// Propagator applies exp(−β·(H − Ground)). It is safe for concurrent use, and a
// result never depends on other calls.
type Propagator[T num.Scalar] struct {
	h        hilbert.Operator[T]
	method   string
	ground   float64
	spectrum interval
	division *division[T] // Its one part is the whole space, unless Divide has found others.

	amplitudes *atomic.Int64 // H has been applied to so many. The parts of a division add to the same count.
	quotients  quotientCache
}

// New prepares a traceless Hermitian H for β up to maxBeta, which passed Check.
func New[T num.Scalar](
	ctx context.Context, h hilbert.Operator[T], method string, maxBeta float64, work vec.Workspace[T],
) (*Propagator[T], error) {
	p := Resume(h, method, Spectrum{})
	if h.Bound() == 0 {
		return p, nil
	}
	return p, p.startLanczos(0, work).findSpectrum(ctx, maxBeta)
}

// Spectrum is what New finds: the lowest eigenvalue from above, and a range that should hold them all.
type Spectrum struct{ Ground, Low, High float64 }

// Spectrum returns what Resume needs.
func (p *Propagator[T]) Spectrum() Spectrum {
	return Spectrum{p.ground, p.spectrum.low, p.spectrum.high}
}

// Resume is New for a Hamiltonian whose spectrum has been found before.
func Resume[T num.Scalar](h hilbert.Operator[T], method string, s Spectrum) *Propagator[T] {
	p := &Propagator[T]{h: h, method: method, amplitudes: new(atomic.Int64)}
	p.ground, p.spectrum = s.Ground, interval{s.Low, s.High}
	p.division = &division[T]{hilbert.Undivided(h), []*sectorParts[T]{{all: &part[T]{Propagator: p}}}}
	return p
}

// Ground returns an estimate of the lowest eigenvalue, from above.
func (p *Propagator[T]) Ground() float64 { return p.ground }

// Radius returns about half the width of the spectrum.
func (p *Propagator[T]) Radius() float64 { return p.spectrum.radius() }

// EnergyScale returns the size of the energies that a product rounds. It is the radius,
// unless the spectrum lies far from 0, as it may in a sector.
func (p *Propagator[T]) EnergyScale() float64 { return max(p.Radius(), math.Abs(p.spectrum.centre())) }

// Matvecs returns the number of products with H so far. One in a sector counts by its share of the space.
func (p *Propagator[T]) Matvecs() int64 { return p.amplitudes.Load() / int64(p.h.Len()) }

// Excite sets dst to (H − Ground)·src.
func (p *Propagator[T]) Excite(dst, src []T, spread bool) {
	p.amplitudes.Add(int64(p.h.Len()))
	p.h.Run(hilbert.Step[T]{X: src, Out: dst, Alpha: 1, Shift: -p.ground}, spread)
}

func (p *Propagator[T]) multiply(ctx context.Context, step hilbert.Step[T], work vec.Workspace[T]) error {
	p.amplitudes.Add(int64(p.h.Len()))
	p.h.Run(step, work.Spread)
	return ctx.Err()
}

// Products returns about how many a step takes whose β times the radius is x.
func Products(method string, x float64) float64 {
	_, cost := choose(method, x, truncation)
	return cost
}

func choose(method string, x, tolerance float64) (taylor bool, cost float64) {
	degree, steps := taylorPlan(x)
	taylorCost := float64(degree) * steps
	chebyshevCost := float64(len(chebyshevCoefficients(x, tolerance)) - 1)
	if method == Taylor || (method != Chebyshev && taylorCost < chebyshevCost) {
		return true, taylorCost
	}
	return false, chebyshevCost
}

// toGround turns exp(−beta·(H − i.low)), as a series rounds it, into exp(−beta·(H − Ground)).
func (p *Propagator[T]) toGround(beta float64, i interval) float64 {
	return math.Exp(beta * ((p.ground - i.centre()) + i.radius()))
}

// Apply sets v·2^exponent to exp(−beta·(H − Ground))·v, for any vector. It shortens its steps
// wherever the vector shrinks fast, so that the error is small beside the result itself.
func (p *Propagator[T]) Apply(
	ctx context.Context, v []T, beta float64, work vec.Workspace[T],
) (exponent int, err error) {
	const leastKept = 0x1p-12
	e := evolution[T]{Propagator: p, v: v, work: work, interval: p.spectrum, tolerance: truncation}
	err = e.cover(ctx, beta, 4/p.Radius(), leastKept)
	return e.exponent, err
}

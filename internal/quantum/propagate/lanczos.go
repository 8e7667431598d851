package propagate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/hilbert"
	"github.com/kronsketch/kronsketch/internal/random/stream"
)

const (
	lanczosCheckEvery = 8
	lanczosLeastSteps = 24
	lanczosMostSteps  = 1000
)

// findSpectrum runs Lanczos until the lowest Ritz value is settled on the scale
// 1/beta, and pads both ends by what they may still move.
func (p *Propagator[T]) findSpectrum(ctx context.Context, beta float64, work vec.Workspace[T]) error {
	current, previous := work.Vectors[0], work.Vectors[1]
	p.drawUnitVector(current)

	bound := p.h.Bound()
	var diagonal, offDiagonal []float64 // They make the tridiagonal matrix of H/bound.
	var coupling float64
	ends := interval{math.Inf(1), math.Inf(-1)}
	for step := 1; ; step++ {
		product := hilbert.Step[T]{X: current, Out: previous, Alpha: 1 / bound, Keep: -coupling}
		if err := p.multiply(ctx, product, work); err != nil {
			return err
		}
		overlap := num.Real(p.h.Dot(current, previous))
		vec.Axpy(num.FromReal[T](-overlap), current, previous)
		coupling = p.h.Norm(previous)
		diagonal = append(diagonal, overlap)
		offDiagonal = append(offDiagonal, coupling)

		exhausted := coupling < 16*num.Epsilon
		if exhausted || step%lanczosCheckEvery == 0 {
			ritz := slices.Clone(diagonal)
			converged := gonum.Implementation{}.Dsterf(step, ritz, slices.Clone(offDiagonal))
			if !converged {
				return errors.New("the Lanczos eigenvalues did not converge")
			}
			before := ends
			ends = interval{ritz[0] * bound, ritz[step-1] * bound}
			if exhausted {
				before = ends
			}
			fell := max(0, before.low-ends.low)
			rose := max(0, ends.high-before.high)
			settled := step >= lanczosLeastSteps && (beta*fell < 1e-4 || fell < 8*num.Epsilon*bound)
			if exhausted || settled || step >= lanczosMostSteps {
				width := ends.high - ends.low
				p.ground = ends.low
				p.spectrum = p.widen(ends, 4*fell+min(0.05/beta, width/200), 4*rose+width/200)
				return nil
			}
		}
		vec.ScaleReal(1/coupling, previous)
		current, previous = previous, current
	}
}

// drawUnitVector fills this rank's block of a random vector. It is the same on every call.
func (p *Propagator[T]) drawUnitVector(v []T) {
	rng := stream.New(0, stream.Lanczos, p.h.World().Rank(), 0)
	parts := num.Floats(v)
	for i := range parts {
		parts[i] = rng.NormFloat64()
	}
	vec.ScaleReal(1/p.h.Norm(v), v)
}

// interval is a range of energies.
type interval struct{ low, high float64 }

func (i interval) centre() float64 { return (i.low + i.high) / 2 }

func (i interval) radius() float64 { return (i.high - i.low) / 2 }

// widen moves the ends outward, but not beyond what the norm of H allows.
func (p *Propagator[T]) widen(i interval, down, up float64) interval {
	bound := p.h.Bound()
	rounding := 16 * num.Epsilon * bound
	return interval{max(i.low-down, -bound) - rounding, min(i.high+up, bound) + rounding}
}

package propagate

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

const (
	lanczosCheckEvery = 8
	lanczosLeastSteps = 24
	lanczosMostSteps  = 1000
)

// lanczos is the three-term recurrence on a random vector. It occupies two vectors of its workspace.
type lanczos[T num.Scalar] struct {
	*Propagator[T]
	work              vec.Workspace[T]
	current, previous []T

	diagonal, offDiagonal []float64 // They make the tridiagonal matrix of H/bound.
	coupling              float64
	ritz                  []float64 // These are its eigenvalues, times the bound.
	isExhausted           bool
}

// startLanczos takes the random vector of a number.
func (p *Propagator[T]) startLanczos(draw int, work vec.Workspace[T]) *lanczos[T] {
	l := &lanczos[T]{Propagator: p, work: work, current: work.Vectors[0], previous: work.Vectors[1]}
	p.drawUnitVector(l.current, draw)
	return l
}

func (l *lanczos[T]) steps() int { return len(l.diagonal) }

// extend takes a few more steps, and finds the Ritz values.
func (l *lanczos[T]) extend(ctx context.Context) error {
	bound := l.h.Bound()
	for range lanczosCheckEvery {
		product := hilbert.Step[T]{X: l.current, Out: l.previous, Alpha: 1 / bound, Keep: -l.coupling}
		if err := l.multiply(ctx, product, l.work); err != nil {
			return err
		}
		overlap := num.Real(l.h.Dot(l.current, l.previous))
		vec.Axpy(num.FromReal[T](-overlap), l.current, l.previous)
		l.coupling = l.h.Norm(l.previous)
		l.diagonal = append(l.diagonal, overlap)
		l.offDiagonal = append(l.offDiagonal, l.coupling)
		l.isExhausted = l.coupling < 16*num.Epsilon
		if l.isExhausted {
			break
		}
		vec.ScaleReal(1/l.coupling, l.previous)
		l.current, l.previous = l.previous, l.current
	}
	l.ritz = slices.Clone(l.diagonal)
	converged := gonum.Implementation{}.Dsterf(l.steps(), l.ritz, slices.Clone(l.offDiagonal))
	if !converged {
		return errors.New("the Lanczos eigenvalues did not converge")
	}
	vec.ScaleReal(bound, l.ritz)
	return nil
}

// findSpectrum goes on until the lowest Ritz value is settled on the scale 1/beta.
// It gives the propagator both ends, padded by what they may still move.
func (l *lanczos[T]) findSpectrum(ctx context.Context, beta float64) error {
	ends := interval{math.Inf(1), math.Inf(-1)}
	for {
		if err := l.extend(ctx); err != nil {
			return err
		}
		before := ends
		ends = interval{l.ritz[0], l.ritz[l.steps()-1]}
		if l.isExhausted {
			before = ends
		}
		fell := max(0, before.low-ends.low)
		rose := max(0, ends.high-before.high)
		settled := l.steps() >= lanczosLeastSteps && (beta*fell < 1e-4 || fell < 8*num.Epsilon*l.h.Bound())
		if l.isExhausted || settled || l.steps() >= lanczosMostSteps {
			width := ends.high - ends.low
			l.ground = ends.low
			l.spectrum = l.widen(ends, 4*fell+min(0.05/beta, width/200), 4*rose+width/200)
			return nil
		}
	}
}

// confirmHeight goes on until no level can lie notably below the one that findSpectrum found, and returns that
// one's height above an origin. It returns 0 if a lower level turns up, or if the steps run out.
//
// A Ritz value can rest between two close levels, and only its residual shows that. A level that lies δ lower
// leaves at least δ times its amplitude over that of the Ritz vector, and such a ratio is rarely small.
func (l *lanczos[T]) confirmHeight(ctx context.Context, origin, beta float64) (float64, error) {
	const leastRatio, mostFall = 1e-8, 0.5
	for !l.isExhausted && l.residual() > leastRatio*(l.ground-origin) {
		if l.steps() >= lanczosMostSteps {
			return 0, nil
		}
		if err := l.extend(ctx); err != nil {
			return 0, err
		}
	}
	if beta*(l.ground-l.ritz[0]) > mostFall {
		return 0, nil
	}
	return l.ritz[0] - origin, nil
}

// residual returns the length of (H − θ)·x for the lowest Ritz pair. That is the next coupling times the last
// entry of the tridiagonal matrix's eigenvector, which grows stably from that end.
func (l *lanczos[T]) residual() float64 {
	const negligible = 1e40 // Stopping at this sum of squares also prevents overflow.
	theta := l.ritz[0] / l.h.Bound()
	entry, later, squares := 1.0, 0.0, 1.0
	for k := l.steps() - 1; k > 0 && squares < negligible; k-- {
		earlier := ((theta-l.diagonal[k])*entry - l.offDiagonal[k]*later) / l.offDiagonal[k-1]
		entry, later = earlier, entry
		squares += entry * entry
	}
	return l.h.Bound() * l.coupling / math.Sqrt(squares)
}

// secondLevel returns the next Ritz value that is no copy of the lowest on the scale 1/beta, or else the lowest.
func (l *lanczos[T]) secondLevel(beta float64) float64 {
	for _, level := range l.ritz {
		if beta*(level-l.ritz[0]) > 1e-3 {
			return level
		}
	}
	return l.ritz[0]
}

// drawUnitVector fills this rank's block of a random vector. It depends only on the number of the draw.
func (p *Propagator[T]) drawUnitVector(v []T, draw int) {
	rng := stream.New(0, stream.Lanczos, p.h.World().Rank(), draw)
	parts := num.Floats(v)
	for i := range parts {
		parts[i] = rng.NormFloat64()
	}
	vec.ScaleReal(1/p.h.Norm(v), v)
}

package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/krylov"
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

// lanczos is a run on a random vector. It occupies two vectors of its workspace.
type lanczos[T num.Scalar] struct {
	*Propagator[T]
	krylov.Scalar[T]
	work              vec.Workspace[T]
	current, previous []T
	ritz              []float64
}

// startLanczos takes the random vector of a number.
func (p *Propagator[T]) startLanczos(draw int, work vec.Workspace[T]) *lanczos[T] {
	l := &lanczos[T]{Propagator: p, work: work, current: work.Vectors[0], previous: work.Vectors[1]}
	l.Inner, l.Scale = p.h, p.h.Bound()
	p.drawUnitVector(l.current, draw)
	return l
}

// extend takes a few more steps, and finds the Ritz values.
func (l *lanczos[T]) extend(ctx context.Context) (err error) {
	for i := 0; i < lanczosCheckEvery && !l.IsExhausted(); i++ {
		product := hilbert.Step[T]{X: l.current, Out: l.previous, Alpha: 1, Keep: -l.Coupling()}
		if err := l.multiply(ctx, product, l.work); err != nil {
			return err
		}
		if err := l.Step(l.current, l.previous); err != nil {
			return err
		}
		l.current, l.previous = l.previous, l.current
	}
	l.ritz, err = l.RitzValues()
	return err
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
		ends = interval{l.ritz[0], l.ritz[l.Steps()-1]}
		if l.IsExhausted() {
			before = ends
		}
		fell := max(0, before.low-ends.low)
		rose := max(0, ends.high-before.high)
		settled := l.Steps() >= lanczosLeastSteps && (beta*fell < 1e-4 || fell < 8*num.Epsilon*l.h.Bound())
		if l.IsExhausted() || settled || l.Steps() >= lanczosMostSteps {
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
	for !l.IsExhausted() && l.Residual(l.ritz[0]) > leastRatio*(l.ground-origin) {
		if l.Steps() >= lanczosMostSteps {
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

// secondLevel returns the next Ritz value that is no ghost of the lowest on the scale 1/beta, or else the lowest.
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

package propagate

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// dampingPower is the power of (1 + t)/2 that damps noise in the middle of the spectrum as much as
// the short step does, in under half its products. Here t is 1 at the low end, and −1 at the high one.
func (p *Propagator[T]) dampingPower() int { return int(p.shortStep()*p.Radius()/math.Ln2) + 2 }

// leastDamped is the least β times the radius for which dampedCoefficients holds.
func (p *Propagator[T]) leastDamped() float64 { return max(40, 4*float64(p.dampingPower())) }

// dampedCoefficients expands exp(x·(t − 1)) over a power of (1 + t)/2, by a cosine transform. The
// quotient falls far below rounding before it nears its pole, and counts as 0 from there on.
func dampedCoefficients(x float64, power int) []float64 {
	c := make([]float64, len(chebyshevCoefficients(x, truncation)))
	nodes := 2 * len(c)
	var values []float64
	for j := 0; j < nodes && (j == 0 || values[j-1] > 1e-20); j++ {
		// The square of this sine is (1 − t)/2, without cancellation.
		sin := math.Sin(math.Pi * float64(2*j+1) / float64(4*nodes))
		values = append(values, math.Exp(-2*x*sin*sin-float64(power)*math.Log1p(-sin*sin)))
	}
	for k := range c {
		for j := len(values) - 1; j >= 0; j-- {
			c[k] += values[j] * cosTurns(k*(2*j+1), 4*nodes)
		}
	}
	c[0] /= 2
	vec.ScaleReal(1/sumFromEnd(c), c)
	return c
}

// quotientCache keeps the results of dampedCoefficients for one power, since every probe needs the same.
type quotientCache struct {
	mutex sync.Mutex
	byX   map[float64][]float64
}

// coefficients returns a copy that is cut to a tolerance.
func (q *quotientCache) coefficients(x float64, power int, tolerance float64) []float64 {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.byX == nil {
		q.byX = map[float64][]float64{}
	}
	if q.byX[x] == nil {
		q.byX[x] = dampedCoefficients(x, power)
	}
	c := slices.Clone(q.byX[x])
	if tolerance > truncation {
		return truncate(c, tolerance)
	}
	return c
}

// cosTurns returns cos(2π·part/whole) for a whole that is a multiple of 4. It reduces the angle exactly.
func cosTurns(part, whole int) float64 {
	part %= whole
	return math.Sin(2 * math.Pi * float64(whole/4-min(part, whole-part)) / float64(whole))
}

// damped is chebyshev for a long step. It expands the exponential over a polynomial, and applies that
// polynomial last, where it damps the series' rounding noise.
func (e *evolution[T]) damped(ctx context.Context, beta float64) (bool, error) {
	power := e.dampingPower()
	centre := e.interval.centre()
	radius := e.interval.radius()
	from, to := e.work.Vectors[2], e.work.Vectors[0]
	quotient := e.quotients.coefficients(beta*radius, power, e.tolerance)
	inside, err := e.sumSeries(ctx, [][]float64{quotient}, [][]T{from})
	if err != nil || !inside {
		return false, err
	}
	for range power {
		step := hilbert.Step[T]{X: from, Out: to, Alpha: -0.5 / radius, Shift: -(centre + radius)}
		if err := e.multiply(ctx, step, e.work); err != nil {
			return false, err
		}
		from, to = to, from
	}
	if power%2 == 1 {
		copy(e.work.Vectors[2], from)
	}
	return true, nil
}

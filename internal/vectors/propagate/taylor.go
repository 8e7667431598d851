package propagate

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// taylorReach is θₘ for m = 5, 10, …, 55: the largest norm at which the series of
// degree m has a backward error of 2⁻⁵³. From Al-Mohy and Higham (2011).
var taylorReach = [...]float64{2.4e-3, 0.144, 0.641, 1.44, 2.43, 3.54, 4.7, 6.0, 7.2, 8.5, 9.9}

// taylorPlan returns the degree and the number of steps that cost least at norm x.
func taylorPlan(x float64) (degree int, steps float64) {
	steps = math.Inf(1)
	for i, reach := range taylorReach {
		m := 5 * (i + 1)
		s := max(1, math.Ceil(x/reach))
		if i == 0 || float64(m)*s < float64(degree)*steps {
			degree, steps = m, s
		}
	}
	return degree, steps
}

// taylor is a [series] about the centre of the interval, which stops once two terms in a row are negligible.
// It reports false if the terms shrink more slowly than the interval allows.
func (e *evolution[T]) taylor(ctx context.Context, beta float64) (bool, error) {
	x := beta * e.interval.radius()
	shift := -e.interval.centre()
	term, next, sum := e.v, e.work.Vectors[0], e.work.Vectors[2]
	copy(sum, e.v)
	limit := e.norm // Term k can be no larger than this.
	before := e.norm
	for k := 1; ; k++ {
		step := hilbert.Step[T]{X: term, Out: next, Sum: sum, Alpha: -beta / float64(k), Shift: shift, SumOut: 1}
		if err := e.multiply(ctx, step, e.work); err != nil {
			return false, err
		}
		term, next = next, e.work.Vectors[k%2]
		limit = limit * x / float64(k)
		if float64(k) < x {
			continue // The terms may still be growing.
		}
		size := e.h.Norm(term)
		if !(size <= 2*limit) {
			return false, nil
		}
		// The first test is a cheap bound on the second.
		if before+size <= truncation*e.norm*math.Exp(x) && before+size <= truncation*e.h.Norm(sum) {
			break
		}
		before = size
	}
	vec.ScaleReal(math.Exp(-x), sum)
	return true, nil
}

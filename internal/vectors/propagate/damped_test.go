package propagate

import (
	"math"
	"testing"
)

func TestDampedSeriesTimesItsPowerIsTheExponential(t *testing.T) {
	for _, power := range []int{4, 10, 13, 25} {
		for _, x := range []float64{max(40, 4*float64(power)), 161, 1e4, 1e7} {
			c := dampedCoefficients(x, power)
			const parts = 1 << 16
			for part := 0; part <= parts/2; part += 1 + part/8 {
				terms := make([]float64, len(c))
				for k := range c {
					terms[k] = c[k] * cosTurns(k*part, parts)
				}
				half := math.Pow(math.Sin(math.Pi*float64(part)/parts), 2)
				got, want := sumFromEnd(terms)*math.Exp(float64(power)*math.Log1p(-half)), math.Exp(-2*x*half)
				if !(math.Abs(got-want) <= 1e-16*math.Sqrt(float64(len(c)))) {
					t.Fatalf("x = %v, power %d, angle %d: %v, want %v", x, power, part, got, want)
				}
			}
		}
	}
}

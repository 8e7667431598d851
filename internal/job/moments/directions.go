package moments

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// orders lists the rules from coarse to fine, each by its number of circles on a hemisphere.
var orders = []int{2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256}

var alongX, alongY, alongZ = [3]float64{1, 0, 0}, [3]float64{0, 1, 0}, [3]float64{0, 0, 1}

// direction is a unit vector, and its share of the sphere.
type direction struct {
	unit   [3]float64
	weight float64
}

// symmetry says what the results do not depend on.
type symmetry struct {
	isAxial bool // That is the angle around z.
	isEven  bool // That is the sign of the field.
}

// axes returns the exact rule without a field, where the magnetization is linear in the direction and its response
// quadratic.
func axes() []direction {
	const share = 1. / 6
	return []direction{
		{alongX, share}, {[3]float64{-1, 0, 0}, share}, {alongY, share}, {[3]float64{0, -1, 0}, share},
		{alongZ, share}, {[3]float64{0, 0, -1}, share},
	}
}

// roughRule returns one that is good to about a percent.
func (s symmetry) roughRule() []direction {
	const ofCircles, ofAll = 8, 3
	if s.isAxial {
		return s.rule(ofCircles)
	}
	return s.rule(ofAll)
}

// rule returns Gauss–Legendre points in cos θ for each hemisphere, each with a circle of evenly spaced directions.
// They crowd at the equator, where an easy axis along z needs them.
func (s symmetry) rule(order int) (rule []direction) {
	heights, weights := make([]float64, order), make([]float64, order)
	quad.Legendre{}.FixedLocations(heights, weights, 0, 1)
	turns, signs := 4*order, []float64{1, -1}
	if s.isAxial {
		turns = 1
	}
	if s.isEven {
		signs = signs[:1]
	}
	for _, sign := range signs {
		for i, z := range heights {
			radius, weight := math.Sqrt(1-z*z), weights[i]/float64(turns*len(signs))
			for turn := range turns {
				sin, cos := math.Sincos(2 * math.Pi * float64(turn) / float64(turns))
				rule = append(rule, direction{[3]float64{radius * cos, radius * sin, sign * z}, weight})
			}
		}
	}
	return rule
}

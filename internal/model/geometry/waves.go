package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Waves are the wave vectors at which a structure factor is worth knowing.
type Waves struct {
	Vectors [][]float64
	// Along holds each one's length, if the sites lie on a line.
	Along []float64
}

// Coordinates are often given to a few digits. So a share of the nearest distance that is this small counts as 0.
const negligible = 1e-3

// Waves returns the wave vectors that fit the periods, or without periods a grid. With d the least distance of two
// sites, they run from 0 to 2π/d on a line, and otherwise from −2π/d to 2π/d along each axis.
func (l Layout) Waves() Waves {
	const mostWaves = 4096
	if len(l.Positions) == 0 || len(l.Positions[0]) == 0 {
		return Waves{}
	}
	nearest := l.nearestDistance()
	if direction, isLine := l.direction(nearest); isLine {
		return l.wavesAlong(direction, nearest)
	}
	periods := l.Periods
	if len(periods) != len(l.Positions[0]) {
		periods = l.boxPeriods(nearest)
	}
	vectors := reciprocalPoints(periods, 2*math.Pi/nearest)
	if len(vectors) > mostWaves { // This still holds the corners of a triangular lattice's zone.
		vectors = reciprocalPoints(periods, 4*math.Pi/(3*nearest))
	}
	return Waves{Vectors: vectors}
}

// nearestDistance returns the least distance of two sites that are apart, or 1.
func (l Layout) nearestDistance() float64 {
	least := math.Inf(1)
	for i, position := range l.Positions {
		for _, other := range l.Positions[:i] {
			if distance := floats.Distance(position, other, 2); distance > 0 {
				least = min(least, distance)
			}
		}
	}
	if !num.Finite(least) || !num.Finite(1/least) {
		return 1
	}
	return least
}

// direction returns the unit vector from the first site to the farthest, and whether all lie along that.
func (l Layout) direction(nearest float64) (unit []float64, isLine bool) {
	unit = make([]float64, len(l.Positions[0]))
	unit[0] = 1
	offsets := make([][]float64, len(l.Positions))
	var farthest float64
	for i, position := range l.Positions {
		offsets[i] = floats.SubTo(make([]float64, len(unit)), position, l.Positions[0])
		if length := floats.Norm(offsets[i], 2); length > farthest {
			farthest = length
			floats.ScaleTo(unit, 1/length, offsets[i])
		}
	}
	for _, offset := range offsets {
		floats.AddScaled(offset, -floats.Dot(offset, unit), unit)
		if floats.Norm(offset, 2) > negligible*nearest {
			return nil, false
		}
	}
	return unit, true
}

func (l Layout) wavesAlong(direction []float64, nearest float64) (w Waves) {
	const fewestSteps = 24 // There are so many up to π, unless the periods allow fewer.
	count := len(l.Positions)
	if l.Periods == nil {
		count *= 2 * num.CeilDiv(fewestSteps, count)
	}
	for k := range count {
		length := 2 * math.Pi * (float64(k) / float64(count)) / nearest
		w.Along = append(w.Along, length)
		w.Vectors = append(w.Vectors, floats.ScaleTo(make([]float64, len(direction)), length, direction))
	}
	return w
}

// boxPeriods returns periods whose wave vectors include halves and thirds of a turn between neighbours, and are 0
// along an axis on which the sites do not differ.
func (l Layout) boxPeriods(nearest float64) (periods [][]float64) {
	var wideAxes []int
	for axis, first := range l.Positions[0] {
		differs := func(position []float64) bool { return math.Abs(position[axis]-first) > negligible*nearest }
		if slices.ContainsFunc(l.Positions, differs) {
			wideAxes = append(wideAxes, axis)
		}
	}
	side := 24 * nearest
	if len(wideAxes) > 2 {
		side = 6 * nearest
	}
	for axis := range l.Positions[0] {
		period := make([]float64, len(l.Positions[0]))
		period[axis] = nearest / 2
		if slices.Contains(wideAxes, axis) {
			period[axis] = side
		}
		periods = append(periods, period)
	}
	return periods
}

// reciprocalPoints lists the q with whole turns over each period, none of whose components is beyond the reach.
func reciprocalPoints(periods [][]float64, reach float64) [][]float64 {
	const slack = 1e-9
	dims := len(periods)
	var inverse mat.Dense
	if err := inverse.Inverse(mat.NewDense(dims, dims, slices.Concat(periods...))); err != nil {
		return [][]float64{make([]float64, dims)} // Periods in a line have nothing but q = 0 in common.
	}
	points := [][]float64{make([]float64, dims)}
	for i, period := range periods {
		step := mat.Col(nil, i, &inverse)
		mostTurns := int(reach*floats.Norm(period, 1)/(2*math.Pi) + slack)
		var next [][]float64
		for _, point := range points {
			for turns := -mostTurns; turns <= mostTurns; turns++ {
				next = append(next, floats.AddScaledTo(make([]float64, dims), point, 2*math.Pi*float64(turns), step))
			}
		}
		points = next
	}
	for _, point := range points {
		for axis, component := range point {
			if math.Abs(component) < slack*reach {
				point[axis] = 0
			}
		}
	}
	return slices.DeleteFunc(points, func(q []float64) bool { return floats.Norm(q, math.Inf(1)) > reach*(1+slack) })
}

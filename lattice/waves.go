package lattice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Layout places some sites, in one to three dimensions. The zero value places none.
type Layout struct {
	Positions [][]float64
	// Periods are the vectors by which the sites would tile their crystal. They are nil if that is not known.
	Periods [][]float64
}

// Coordinates are often given to a few digits. So a share of the nearest distance that is this small counts as 0.
const negligible = 1e-3

// Lengths that differ by this share do so only by rounding.
const slack = 1e-9

// mostWaves is about as many wave vectors as are worth listing.
const mostWaves = 4096

// WaveVectors returns the Cartesian wave vectors at which a structure factor is worth knowing: those that fit
// the periods, and a grid in any direction that has none.
//
// With d the least distance of two sites, they start at 0 and run up to 2π/d if the sites lie on a line. Otherwise
// they run from −2π/d to 2π/d along each axis. The range is narrower where it would hold many thousands.
// There are none unless the positions and periods are finite, and all have the same one to three components.
func (l Layout) WaveVectors() [][]float64 {
	if len(l.Positions) == 0 || checkPoints(slices.Concat(l.Positions, l.Periods)) != nil {
		return nil
	}
	nearest := l.nearestDistance()
	if direction, isLine := l.direction(nearest); isLine {
		return l.wavesAlong(direction, nearest)
	}
	periods := l.completePeriods(nearest)
	reach := 2 * math.Pi / nearest
	for countCandidates(periods, reach) > 32*mostWaves { // Two sites are far closer than the rest.
		reach /= 2
	}
	vectors := reciprocalPoints(periods, reach)
	if len(vectors) > mostWaves { // This still holds the corners of a triangular lattice's zone.
		vectors = reciprocalPoints(periods, 2*reach/3)
	}
	return vectors
}

// nearestDistance returns the least distance of two sites that are apart, or of a site and its image, or else 1.
func (l Layout) nearestDistance() float64 {
	least := math.Inf(1)
	for _, period := range l.Periods {
		least = min(least, floats.Norm(period, 2))
	}
	for i, position := range l.Positions {
		for _, other := range l.Positions[:i] {
			if distance := floats.Distance(position, other, 2); distance > 0 {
				least = min(least, distance)
			}
		}
	}
	if !num.Finite(least) || !num.Finite(2*math.Pi/least) {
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
		if !isMultiple(offset, unit, nearest) {
			return nil, false
		}
	}
	return unit, true
}

// isMultiple reports whether a vector lies along a direction, on the scale of some length.
func isMultiple(vector, direction []float64, scale float64) bool {
	return floats.Norm(across(vector, [][]float64{direction}), 2) <= negligible*scale
}

func (l Layout) wavesAlong(direction []float64, nearest float64) (vectors [][]float64) {
	const fewestSteps = 24 // There are so many up to π, unless the periods allow fewer.
	steps := float64(len(l.Positions))
	if l.Periods == nil {
		steps *= float64(2 * num.CeilDiv(fewestSteps, len(l.Positions)))
	}
	most := max(steps, mostWaves)
	for _, period := range l.Periods {
		if isMultiple(period, direction, nearest) {
			steps = max(1, floats.Norm(period, 2)/nearest)
		}
	}
	for k := 0.0; k < min(steps-negligible, most); k++ {
		length := 2 * math.Pi * (k / steps) / nearest
		vectors = append(vectors, floats.ScaleTo(make([]float64, len(direction)), length, direction))
	}
	return vectors
}

// completePeriods adds periods across the layout's own until they span the space. Their wave vectors include halves
// and thirds of a turn between neighbours, and are 0 in a direction in which the sites do not differ.
func (l Layout) completePeriods(nearest float64) [][]float64 {
	components := len(l.Positions[0])
	periods := clonePoints(l.Periods)
	var wide [][]float64
	for axis := range components {
		added := make([]float64, components)
		added[axis] = 1
		added = across(added, periods)
		length := floats.Norm(added, 2)
		if len(periods) >= components || !(length > negligible) {
			continue
		}
		floats.Scale(1/length, added)
		differs := func(position []float64) bool {
			return math.Abs(floats.Dot(position, added)-floats.Dot(l.Positions[0], added)) > negligible*nearest
		}
		if slices.ContainsFunc(l.Positions, differs) {
			wide = append(wide, added)
		} else {
			floats.Scale(nearest/2, added)
		}
		periods = append(periods, added)
	}
	side := 24 * nearest
	if len(l.Periods)+len(wide) > 2 {
		side = 6 * nearest
	}
	for _, period := range wide {
		floats.Scale(side, period)
	}
	return periods
}

// mostTurns bounds the turns over a period of a wave vector that has no component beyond the reach.
func mostTurns(period []float64, reach float64) float64 {
	return math.Floor(reach*floats.Norm(period, 1)/(2*math.Pi) + slack)
}

// countCandidates returns how many wave vectors [reciprocalPoints] would try.
func countCandidates(periods [][]float64, reach float64) float64 {
	count := 1.0
	for _, period := range periods {
		count *= 2*mostTurns(period, reach) + 1
	}
	return count
}

// reciprocalPoints lists the q with whole turns over each period, none of whose components is beyond the reach.
func reciprocalPoints(periods [][]float64, reach float64) [][]float64 {
	dims := len(periods[0])
	points := [][]float64{make([]float64, dims)}
	var inverse mat.Dense
	if len(periods) != dims || inverse.Inverse(mat.NewDense(dims, dims, slices.Concat(periods...))) != nil {
		return points // Dependent periods have nothing but q = 0 in common.
	}
	for i, period := range periods {
		step := mat.Col(nil, i, &inverse)
		most := mostTurns(period, reach)
		var next [][]float64
		for _, point := range points {
			for turns := -most; turns <= most; turns++ {
				next = append(next, floats.AddScaledTo(make([]float64, dims), point, 2*math.Pi*turns, step))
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

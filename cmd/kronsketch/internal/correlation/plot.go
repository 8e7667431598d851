package correlation

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/thermal"
)

const mostCurves, mostMaps = 10, 6

// Figure draws curves for a chain, maps over q for a lattice, and maps over the pairs without coordinates.
// The warnings say what it leaves out.
func (r *Report) Figure(subject, method string) (figure chart.Figure, warnings []string) {
	shown := chart.ThinOut(r.states, mostMaps)
	switch {
	case r.waves != nil && floats.Norm(r.waves[0], 2) == 0: // Only on a line do they start at 0.
		shown = chart.ThinOut(r.states, mostCurves)
		figure = r.curves(shown)
		subject += ". Bands are ±2 errors"
	case r.waves != nil:
		figure = r.waveMaps(shown)
		subject += ". Colours show S(q) at the nearest wave vector"
	default:
		figure = pairMaps(shown)
		subject += ". Colours show ⟨Sz(i) Sz(j)⟩"
	}
	figure.Caption = []string{subject + ".", "kronsketch: " + method + "."}
	if len(shown) < len(r.states) {
		warnings = []string{fmt.Sprintf("the plot shows %d of the %d sets of correlations", len(shown), len(r.states))}
	}
	return figure, warnings
}

func (r *Report) curves(states []state) (figure chart.Figure) {
	sites := states[0].pairs.Sites()
	origin := sites / 4 // From here, half the chain is away from any open end.
	factors := chart.Panel{Label: "Structure factor S(q)", XLabel: "q / π"}
	pairs := chart.Panel{Label: fmt.Sprintf("⟨Sz(%d) Sz(%d + r)⟩", origin, origin), XLabel: "r", WholeX: true}
	for _, s := range states {
		var overWaves, overSites chart.Curve
		for k, factor := range s.factors {
			overWaves = append(overWaves, s.point(floats.Norm(r.waves[k], 2)/math.Pi, factor))
		}
		for distance := range sites/2 + 1 {
			overSites = append(overSites, s.point(float64(distance), s.pairs.At(origin, origin+distance)))
		}
		factors.Curves = append(factors.Curves, overWaves)
		pairs.Curves = append(pairs.Curves, overSites)
		figure.Legend = append(figure.Legend, s.name)
	}
	figure.Panels = []chart.Panel{factors, pairs}
	return figure
}

func (s state) point(x float64, q thermal.Quantity) chart.Point {
	return chart.Measured(x, q.Value, q.Error, s.isReliable)
}

func (s state) title() string {
	if s.isReliable {
		return s.name
	}
	return s.name + ", unreliable"
}

// waveMaps gives all maps the same colours.
func (r *Report) waveMaps(states []state) (figure chart.Figure) {
	const axisNames = "xyz"
	axes, reach := r.spannedAxes()
	highest := math.SmallestNonzeroFloat32
	for _, s := range states {
		highest = max(highest, slices.MaxFunc(s.factors, byValue).Value)
	}
	figure.XLabel = fmt.Sprintf("q%c / π", axisNames[axes[0]])
	for _, s := range states {
		title, peak := s.title(), r.waves[r.peak(s)]
		for _, axis := range axes[2:] {
			title += fmt.Sprintf(", q%c = %.3g π", axisNames[axis], peak[axis]/math.Pi)
		}
		nearest := r.nearestFinder(axes, peak)
		colours := &chart.Map{
			Left: -reach, Right: reach, Bottom: -reach, Top: reach, High: highest,
			At: func(x, y float64) float64 { return s.factors[nearest(x*math.Pi, y*math.Pi)].Value },
		}
		label := fmt.Sprintf("q%c / π", axisNames[axes[1]])
		figure.Panels = append(figure.Panels, chart.Panel{Title: title, Label: label, Map: colours})
	}
	return figure
}

// spannedAxes returns those along which the wave vectors differ, at least two, and their largest component over π.
func (r *Report) spannedAxes() (axes []int, reach float64) {
	for axis := range r.waves[0] {
		var own float64
		for _, q := range r.waves {
			own = max(own, math.Abs(q[axis])/math.Pi)
		}
		if own > 0 {
			axes, reach = append(axes, axis), max(reach, own)
		}
	}
	if len(axes) < 2 {
		return []int{0, 1}, max(1, reach)
	}
	return axes, reach
}

// nearestFinder returns a function that finds the wave vector nearest to a point, in the plane of the first two axes
// through the peak.
func (r *Report) nearestFinder(axes []int, peak []float64) func(x, y float64) int {
	var inPlane []int
	for k, q := range r.waves {
		if len(axes) == 2 || math.Abs(q[axes[2]]-peak[axes[2]]) < 1e-9 {
			inPlane = append(inPlane, k)
		}
	}
	return func(x, y float64) (nearest int) {
		least := math.Inf(1)
		for _, k := range inPlane {
			dx, dy := r.waves[k][axes[0]]-x, r.waves[k][axes[1]]-y
			if square := dx*dx + dy*dy; square < least {
				least, nearest = square, k
			}
		}
		return nearest
	}
}

func pairMaps(states []state) chart.Figure {
	sites := states[0].pairs.Sites()
	largest := math.SmallestNonzeroFloat32
	for _, s := range states {
		for site := range sites {
			largest = max(largest, s.pairs.At(site, site).Value) // No pair is larger.
		}
	}
	figure := chart.Figure{XLabel: "Site i"}
	end := float64(sites) - 0.5
	for _, s := range states {
		colours := &chart.Map{
			Left: -0.5, Right: end, Bottom: -0.5, Top: end, Low: -largest, High: largest,
			At: func(x, y float64) float64 { return s.pairs.At(int(x+0.5), int(y+0.5)).Value },
		}
		panel := chart.Panel{Title: s.title(), Label: "Site j", WholeX: true, Map: colours}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

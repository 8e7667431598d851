package partition

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/thermal"
)

// A band reaches so many standard errors to each side.
const bandErrors = 2

func (r results) figure() chart.Figure {
	subject := r.system.Description + ". Bands are ±2 standard errors."
	if slices.ContainsFunc(r.Points, func(p thermal.Point) bool { return !p.Reliable }) {
		subject += " At red crosses the errors are unreliable."
	}
	figure := chart.Figure{
		XLabel:  "Temperature T",
		Caption: []string{subject, "kronsketch: " + r.method() + "."},
	}
	for _, c := range r.columns() {
		figure.Panels = append(figure.Panels, chart.Panel{Label: c.label, Curves: []chart.Curve{r.curve(c)}})
	}
	figure.LogX = crowdsLeft(figure.Panels[0].Curves[0])
	return figure
}

// curve returns a quantity at each finite temperature.
func (r results) curve(c column) (curve chart.Curve) {
	for i, point := range r.Points {
		if point.Beta == 0 {
			continue
		}
		q := c.of(point)
		curve = append(curve, chart.Point{
			X:        r.temperatures[i],
			Y:        q.Value,
			Low:      q.Value - bandErrors*q.Error,
			High:     q.Value + bandErrors*q.Error,
			Doubtful: !point.Reliable,
		})
	}
	slices.SortFunc(curve, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
	return curve
}

// crowdsLeft reports whether a curve spans a decade, and a linear axis would crowd half its points at the left.
func crowdsLeft(curve chart.Curve) bool {
	const leftShare = 0.3
	last := len(curve) - 1
	low, median, high := curve[0].X, curve[last/2].X, curve[last].X
	return high >= 10*low && median-low < leftShare*(high-low)
}

package partition

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/thermal"
)

// mostCurves is as many as a legend can tell apart.
const mostCurves = 20

// figure returns the plot, and warnings of what it leaves out.
func (r results) figure() (figure chart.Figure, warnings []string) {
	if r.correlations != nil {
		return r.correlations.Figure(r.system.Description, r.method())
	}
	if curves := min(len(r.temperatures), len(r.system.Fields.List)); curves > mostCurves {
		warnings = []string{fmt.Sprintf("the plot shows %d of the %d curves", mostCurves, curves)}
	}
	subject := r.system.Description + ". Bands are ±2 standard errors."
	if slices.ContainsFunc(r.Points, func(p thermal.Point) bool { return !p.Reliable }) {
		subject += " At red crosses the errors are unreliable."
	}
	figure = chart.Figure{
		XLabel:  r.system.Units.LabelIn("Temperature T", "K"),
		Caption: []string{subject, "kronsketch: " + r.method() + "."},
	}
	groups, names := r.groups()
	if r.hasFieldList() {
		figure.Legend = names
	}
	if r.isAgainstField() {
		figure.XLabel = r.system.Units.FieldLabel()
	}
	for _, c := range r.columns() {
		panel := chart.Panel{Label: r.system.Units.Label(c.label, c.kind)}
		for _, group := range groups {
			panel.Curves = append(panel.Curves, r.curve(c, group))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	figure.LogX = figure.Panels[0].Curves[0].CrowdsLeft()
	return figure, warnings
}

// isAgainstField reports whether each temperature gets a curve. Otherwise each field does, since those are fewer.
func (r results) isAgainstField() bool {
	const fewTemperatures = 10 // So many have a colour of their own.
	fields := len(r.system.Fields.List)
	return fields > 1 && len(r.temperatures) <= max(fields, fewTemperatures)
}

// groups returns the indices of each curve's points, and its name. It leaves out infinite temperature.
func (r results) groups() (groups [][]int, names []string) {
	numbers := map[int]int{}
	for i, point := range r.Points {
		if point.Beta == 0 {
			continue
		}
		key, name := i/len(r.temperatures), ""
		switch {
		case r.isAgainstField():
			key, name = i%len(r.temperatures), r.system.Units.NameTemperature(r.temperature(i))
		case r.hasFieldList():
			name = r.system.Units.NameField(*r.field(i))
		}
		if _, isKnown := numbers[key]; !isKnown {
			numbers[key] = len(groups)
			groups, names = append(groups, nil), append(names, name)
		}
		groups[numbers[key]] = append(groups[numbers[key]], i)
	}
	return chart.ThinOut(groups, mostCurves), chart.ThinOut(names, mostCurves)
}

// curve returns a quantity at some points.
func (r results) curve(c column, group []int) (curve chart.Curve) {
	for _, i := range group {
		point := r.Points[i]
		x := r.temperature(i)
		if r.isAgainstField() {
			x = *r.field(i)
		}
		q := c.of(point)
		curve = append(curve, chart.Measured(x, q.Value, q.Error, point.Reliable))
	}
	return curve.Sorted()
}

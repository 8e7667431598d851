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
func (j *job) figure() (figure chart.Figure, warnings []string, err error) {
	if j.Correlations != nil {
		figure, warnings = j.Correlations.Figure(j.System.Description, j.method())
		return figure, warnings, nil
	}
	if curves := min(len(j.temperatures), len(j.System.Fields.List)); curves > mostCurves {
		warnings = []string{fmt.Sprintf("the plot shows %d of the %d curves", mostCurves, curves)}
	}
	subject := j.System.Description + ". Bands are ±2 standard errors."
	if slices.ContainsFunc(j.result.Points, func(p thermal.Point) bool { return !p.Reliable }) {
		subject += " At red crosses the errors are unreliable."
	}
	figure = chart.Figure{
		XLabel:  j.System.Units.LabelIn("Temperature T", "K"),
		Caption: []string{subject, "kronsketch: " + j.method() + "."},
	}
	groups, names := j.groups()
	if j.hasFieldList() {
		figure.Legend = names
	}
	if j.isAgainstField() {
		figure.XLabel = j.System.Units.FieldLabel()
	}
	for _, c := range j.columns() {
		panel := chart.Panel{Label: j.System.Units.Label(c.label, c.kind)}
		for _, group := range groups {
			panel.Curves = append(panel.Curves, j.curve(c, group))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	figure.LogX = figure.Panels[0].Curves[0].CrowdsLeft()
	return figure, warnings, nil
}

// isAgainstField reports whether each temperature gets a curve. Otherwise each field does, since those are fewer.
func (j *job) isAgainstField() bool {
	const fewTemperatures = 10 // So many have a colour of their own.
	fields := len(j.System.Fields.List)
	return fields > 1 && len(j.temperatures) <= max(fields, fewTemperatures)
}

// groups returns the indices of each curve's points, and its name. It leaves out infinite temperature.
func (j *job) groups() (groups [][]int, names []string) {
	numbers := map[int]int{}
	for i, point := range j.result.Points {
		if point.Beta == 0 {
			continue
		}
		key, name := i/len(j.temperatures), ""
		switch {
		case j.isAgainstField():
			key, name = i%len(j.temperatures), j.System.Units.NameTemperature(j.temperature(i))
		case j.hasFieldList():
			name = j.System.Units.NameField(*j.field(i))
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
func (j *job) curve(c column, group []int) (curve chart.Curve) {
	for _, i := range group {
		point := j.result.Points[i]
		x := j.temperature(i)
		if j.isAgainstField() {
			x = *j.field(i)
		}
		q := c.of(point)
		curve = append(curve, chart.Measured(x, q.Value, q.Error, point.Reliable))
	}
	return curve.Sorted()
}

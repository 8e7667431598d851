package partition

import (
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/thermal"
)

// figure returns the plot, and warnings of what it leaves out.
func (j *job) figure() (figure chart.Figure, warnings []string, err error) {
	subject := j.System.Description + ". Bands are ±2 standard errors."
	if slices.ContainsFunc(j.result.Points, func(p thermal.Point) bool { return !p.Reliable }) {
		subject += " At red crosses the errors are unreliable."
	}
	figure = chart.Figure{XLabel: j.System.Units.LabelIn("Temperature T", "K"), Caption: []string{subject}}
	// Each temperature gets a curve against the field, or each field one against the temperature if those are fewer.
	const fewTemperatures = 10 // So many have a colour of their own.
	fields := len(j.System.Fields.List)
	isAgainstField := fields > 1 && len(j.temperatures) <= max(fields, fewTemperatures)
	groups, warnings := study.ThinOut(j.groups(isAgainstField))
	abscissa, name := j.temperature, func(i int) string { return j.System.Units.NameField(*j.field(i)) }
	if isAgainstField {
		figure.XLabel, abscissa = j.System.Units.FieldLabel(), func(i int) float64 { return *j.field(i) }
		name = func(i int) string { return j.System.Units.NameTemperature(j.temperature(i)) }
	}
	if j.System.Fields.List != nil {
		figure.Legend = report.Words(groups, func(group []int) string { return name(group[0]) })
	}
	for _, c := range j.columns() {
		panel := chart.Panel{Label: j.System.Units.Label(c.label, c.kind)}
		for _, group := range groups {
			var curve chart.Curve
			for _, i := range group {
				q := c.of(j.result.Points[i])
				curve = append(curve, chart.Measured(abscissa(i), q.Value, q.Error, j.result.Points[i].Reliable))
			}
			panel.Curves = append(panel.Curves, curve.Sorted())
		}
		figure.Panels = append(figure.Panels, panel)
	}
	figure.LogX = figure.Panels[0].Curves[0].CrowdsLeft()
	return figure, warnings, nil
}

// groups returns the indices of each curve's points. It leaves out infinite temperature.
func (j *job) groups(isAgainstField bool) [][]int {
	count := len(j.temperatures)
	groups := make([][]int, max(count, len(j.result.Points)/count))
	for i, point := range j.result.Points {
		curve := i / count
		if isAgainstField {
			curve = i % count
		}
		if point.Beta != 0 {
			groups[curve] = append(groups[curve], i)
		}
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

package fit

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/laboratory"
)

var labels = map[fit.Kind]string{
	fit.Susceptibility: "χ", fit.SusceptibilityT: "χT", fit.HeatCapacity: "C", fit.Magnetization: "M",
}

// symbol returns the unit of a kind of curve, if there are units.
func (j *job) symbol(kind fit.Kind) string {
	chi := j.System.Units.Symbol(laboratory.Susceptibility)
	return map[fit.Kind]string{
		fit.Susceptibility:  chi,
		fit.SusceptibilityT: strings.Replace(chi, "/", "·K/", 1),
		fit.HeatCapacity:    j.System.Units.Symbol(laboratory.Entropy),
		fit.Magnetization:   j.System.Units.Symbol(laboratory.Magnetization),
	}[kind]
}

// axes is what the curves of a row of panels have in common.
type axes struct {
	kind    fit.Kind
	isSweep bool // They run over the field, and not the temperature.
}

// abscissa returns the condition of a point that the curves run over.
func (a axes) abscissa(p *fit.Point) *float64 {
	if a.isSweep {
		return &p.Field
	}
	return &p.Temperature
}

// series is the points of a file that lie on one curve.
type series struct {
	axes
	name                 string
	first                fit.Point
	values, misses, line chart.Curve
}

// seriesOf splits a file by its temperatures or its fields, whichever are fewer. Readings drift, so two digits count.
func (j *job) seriesOf(file int) (all []series) {
	rounded := func(value float64) float64 {
		near, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", value), 64) // The text is a number.
		return near
	}
	given, found := j.problem.Curves[file], j.result.Curves[file]
	byField, byTemperature := map[float64][]int{}, map[float64][]int{}
	for i, p := range found.Points {
		applied, temperature := rounded(p.Field), rounded(p.Temperature)
		byField[applied] = append(byField[applied], i)
		byTemperature[temperature] = append(byTemperature[temperature], i)
	}
	groups, name := byField, j.System.Units.NameField
	a := axes{given.Kind, len(byTemperature) < len(byField)}
	if a.isSweep {
		groups, name = byTemperature, j.System.Units.NameTemperature
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		s := series{axes: a, name: labels[a.kind] + ", " + name(key), first: found.Points[groups[key][0]]}
		for _, i := range groups[key] {
			p, predicted := found.Points[i], found.Fit[i]
			x, halfError := *a.abscissa(&p), given.Points[i].Error/2 // So the bars are of one error.
			s.values = append(s.values, chart.Measured(x, p.Value, halfError, true))
			s.misses = append(s.misses, chart.Measured(x, p.Value-predicted.Value, halfError, true))
			s.line = append(s.line, chart.Measured(x, predicted.Value, predicted.Error, true))
		}
		all = append(all, s)
	}
	return all
}

// figure has a row for each kind of curve: the data with the fit, and beside that the residuals.
func (j *job) figure(ctx context.Context) (figure chart.Figure, warnings []string, err error) {
	var all []series
	for file := range j.problem.Curves {
		all = append(all, j.seriesOf(file)...)
	}
	drawn, warnings := study.ThinOut(all)
	figure = chart.Figure{Columns: 2, Caption: j.caption()}
	var rows []axes
	for i, s := range drawn {
		if !slices.Contains(rows, s.axes) {
			rows = append(rows, s.axes)
			figure.Panels = append(figure.Panels, j.emptyPanels(s.axes, len(drawn))...)
		}
		row := figure.Panels[2*slices.Index(rows, s.axes):]
		row[0].Data[i], row[1].Data[i] = s.values.Sorted(), s.misses
		row[0].Curves[i], err = j.fitCurve(ctx, s)
		if err != nil {
			return figure, nil, err
		}
		row[0].LogX = !s.isSweep && row[0].Data[i].CrowdsLeft()
		row[1].LogX = row[0].LogX
		if len(drawn) > 1 {
			figure.Legend = append(figure.Legend, s.name)
		}
	}
	return figure, warnings, nil
}

func (j *job) caption() []string {
	values := report.Words(j.result.Parameters, func(p fit.Estimate) string { return p.Name + " = " + shown(p) })
	files := report.Words(j.problem.Curves, func(c fit.Curve) string { return cli.CaptionName(c.Name) })
	subject := "Fit to " + cli.Enumerate(files, "and") + ": " + strings.Join(values, ", ") + "."
	return []string{subject, j.System.Convention}
}

// emptyPanels have room for each curve, since its place gives it its colour.
func (j *job) emptyPanels(a axes, curves int) []chart.Panel {
	units := j.System.Units
	xLabel := units.LabelIn("Temperature T", "K")
	if a.isSweep {
		xLabel = units.FieldLabel()
	}
	values := chart.Panel{Label: units.LabelIn(labels[a.kind], j.symbol(a.kind)), XLabel: xLabel}
	values.Curves, values.Data = make([]chart.Curve, curves), make([]chart.Curve, curves)
	misses := chart.Panel{Label: units.LabelIn("Data − fit", j.symbol(a.kind)), XLabel: xLabel, MarksZero: true}
	misses.Data = make([]chart.Curve, curves)
	return []chart.Panel{values, misses}
}

// fitCurve fills in between few temperatures. More fields might each need the Hamiltonian solved,
// so only a few sites get those.
func (j *job) fitCurve(ctx context.Context, s series) (curve chart.Curve, err error) {
	const temperatures, fewSites, fields = 120, 4, 50
	line := s.line.Sorted()
	from, to := line[0].X, line[len(line)-1].X
	var grid []float64
	switch {
	case !s.isSweep && len(line) < temperatures/2:
		grid = floats.LogSpan(make([]float64, temperatures), from, to)
	case s.isSweep && len(line) < fields && len(j.System.Sites()) <= fewSites:
		grid = floats.Span(make([]float64, fields), from, to)
	default:
		return line, nil
	}
	points := slices.Repeat([]fit.Point{s.first}, len(grid))
	for i, x := range grid {
		*s.abscissa(&points[i]) = x
	}
	predictions, err := j.result.Predict(ctx, fit.Curve{Kind: s.kind, Points: points})
	for i, predicted := range predictions {
		curve = append(curve, chart.Measured(grid[i], predicted.Value, predicted.Error, true))
	}
	return curve, err
}

package fit

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
)

var labels = map[datafile.Kind]string{
	datafile.Chi: "χ", datafile.ChiT: "χT", datafile.HeatCapacity: "C", datafile.Magnetization: "M",
}

func (r result) unitOf(kind datafile.Kind) system.Measure {
	switch units := r.system.Units; kind {
	case datafile.HeatCapacity:
		return units.Entropy()
	case datafile.Magnetization:
		return units.Magnetization()
	case datafile.Chi:
		return units.Susceptibility()
	default:
		return system.Measure{Unit: strings.Replace(units.Susceptibility().Unit, "/", "·K/", 1)}
	}
}

// axes is what the curves of a row of panels have in common.
type axes struct {
	kind    datafile.Kind
	isSweep bool // They run over the field, and not the temperature.
}

// series is the points of one curve.
type series struct {
	axes
	name   string
	places []int
}

// seriesOf splits a set by its temperatures or by its fields, whichever are fewer. Readings drift, so two digits count.
func (r result) seriesOf(s *set) (all []series) {
	settings := r.settingsAt(r.best.X)
	rounded := func(value float64) float64 {
		near, _ := strconv.ParseFloat(fmt.Sprintf("%.2g", value), 64) // The text is a number.
		return near
	}
	byField, byTemperature := map[float64][]int{}, map[float64][]int{}
	for i := s.from; i < s.to; i++ {
		applied, temperature := rounded(r.points[i].fieldAt(settings)), rounded(r.points[i].Temperature)
		byField[applied] = append(byField[applied], i)
		byTemperature[temperature] = append(byTemperature[temperature], i)
	}
	groups, name := byField, r.system.Units.NameField
	isSweep := len(byTemperature) < len(byField)
	if isSweep {
		groups, name = byTemperature, r.system.Units.NameTemperature
	}
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		all = append(all, series{axes{s.kind, isSweep}, labels[s.kind] + ", " + name(key), groups[key]})
	}
	return all
}

// figure has a row for each kind of curve: the data with the fit, and beside that the residuals.
func (r result) figure(ctx context.Context) (figure chart.Figure, warnings []string, err error) {
	const mostCurves = 20
	var all []series
	for _, s := range r.sets {
		all = append(all, r.seriesOf(s)...)
	}
	shown := chart.ThinOut(all, mostCurves)
	if len(shown) < len(all) {
		warnings = []string{fmt.Sprintf("the plot shows %d of the %d curves", len(shown), len(all))}
	}
	figure = chart.Figure{Columns: 2, Caption: r.caption()}
	var rows []axes
	for i, s := range shown {
		if !slices.Contains(rows, s.axes) {
			rows = append(rows, s.axes)
			figure.Panels = append(figure.Panels, r.emptyPanels(s.axes, len(shown))...)
		}
		row := figure.Panels[2*slices.Index(rows, s.axes):]
		row[0].Data[i], row[1].Data[i] = r.dataCurves(s)
		row[0].Curves[i], err = r.fitCurve(ctx, s)
		if err != nil {
			return figure, nil, err
		}
		row[0].LogX = !s.isSweep && row[0].Data[i].CrowdsLeft()
		row[1].LogX = row[0].LogX
		if len(shown) > 1 {
			figure.Legend = append(figure.Legend, s.name)
		}
	}
	return figure, warnings, nil
}

func (r result) caption() []string {
	var values []string
	for i, p := range r.parameters {
		values = append(values, p.name+" = "+r.shown(i))
	}
	var files []string
	for _, s := range r.sets {
		files = append(files, cli.CaptionName(s.file))
	}
	return []string{
		"Fit to " + cli.Enumerate(files, "and") + ": " + strings.Join(values, ", ") + ".",
		r.system.Convention,
		"kronsketch: " + r.method() + ".",
	}
}

// emptyPanels have room for each curve, since its place gives it its colour.
func (r result) emptyPanels(a axes, curves int) []chart.Panel {
	xLabel := r.system.Units.Temperature().Label("Temperature T")
	if a.isSweep {
		xLabel = r.system.Units.FieldLabel()
	}
	unit := r.unitOf(a.kind)
	values := chart.Panel{Label: unit.Label(labels[a.kind]), XLabel: xLabel}
	values.Curves, values.Data = make([]chart.Curve, curves), make([]chart.Curve, curves)
	misses := chart.Panel{Label: unit.Label("Data − fit"), XLabel: xLabel, MarksZero: true}
	misses.Data = make([]chart.Curve, curves)
	return []chart.Panel{values, misses}
}

func (r result) abscissa(s series, p point) float64 {
	if s.isSweep {
		return p.fieldAt(r.settingsAt(r.best.X))
	}
	return p.Temperature
}

// dataCurves returns the measurements and their residuals, with bars of one error.
func (r result) dataCurves(s series) (values, misses chart.Curve) {
	for _, i := range s.places {
		p := r.points[i]
		values = append(values, chart.Measured(r.abscissa(s, p), p.Value, p.Error/2, true))
		misses = append(misses, chart.Measured(r.abscissa(s, p), r.miss(i), p.Error/2, true))
	}
	return values.Sorted(), misses
}

// fitCurve fills in between few temperatures. More fields might each need the Hamiltonian solved,
// so only a few sites get those.
func (r result) fitCurve(ctx context.Context, s series) (curve chart.Curve, err error) {
	const smoothPoints = 120
	var points []point
	var predictions []prediction
	coldest, hottest := math.Inf(1), 0.0
	for _, i := range s.places {
		points, predictions = append(points, r.points[i]), append(predictions, r.predictions[i])
		coldest, hottest = min(coldest, r.points[i].Temperature), max(hottest, r.points[i].Temperature)
	}
	if !s.isSweep && len(points) < smoothPoints/2 {
		points = slices.Repeat(points[:1], smoothPoints)
		for i := range points {
			points[i].Temperature = coldest * math.Pow(hottest/coldest, float64(i)/(smoothPoints-1))
		}
		predictions, err = r.predict(ctx, r.best.X, points)
	}
	const fewSites, sweepPoints = 4, 50
	if s.isSweep && len(points) < sweepPoints && len(r.system.Sites()) <= fewSites {
		byField := func(a, b point) int { return cmp.Compare(a.Field, b.Field) }
		lowest, highest := slices.MinFunc(points, byField), slices.MaxFunc(points, byField)
		points = slices.Repeat([]point{lowest}, sweepPoints)
		for i := range points {
			points[i].Field += (highest.Field - lowest.Field) * float64(i) / (sweepPoints - 1)
		}
		predictions, err = r.predict(ctx, r.best.X, points)
	}
	for i, predicted := range predictions {
		curve = append(curve, chart.Measured(r.abscissa(s, points[i]), predicted.Value, predicted.Error, true))
	}
	return curve.Sorted(), err
}

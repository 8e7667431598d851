package partition

import (
	"cmp"
	"fmt"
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
	groups, names := r.groups()
	if r.hasFieldList() {
		figure.Legend = names
	}
	if r.isAgainstField() {
		figure.XLabel = "Field h"
	}
	for _, c := range r.columns() {
		panel := chart.Panel{Label: c.label}
		for _, group := range groups {
			panel.Curves = append(panel.Curves, r.curve(c, group))
		}
		figure.Panels = append(figure.Panels, panel)
	}
	first := figure.Panels[0].Curves[0]
	figure.LogX = first[0].X > 0 && crowdsLeft(first)
	return figure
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
		key, name := i/len(r.temperatures), fmt.Sprintf("h = %.6g", point.Field)
		if r.isAgainstField() {
			key, name = i%len(r.temperatures), fmt.Sprintf("T = %.6g", r.temperature(i))
		}
		if _, isKnown := numbers[key]; !isKnown {
			numbers[key] = len(groups)
			groups, names = append(groups, nil), append(names, name)
		}
		groups[numbers[key]] = append(groups[numbers[key]], i)
	}
	return thinOut(groups), thinOut(names)
}

// mostCurves is as many as a legend can tell apart.
const mostCurves = 20

// thinOut keeps at most mostCurves of some curves, evenly spaced from the first to the last.
func thinOut[V any](curves []V) (kept []V) {
	if len(curves) <= mostCurves {
		return curves
	}
	for i := range mostCurves {
		kept = append(kept, curves[i*(len(curves)-1)/(mostCurves-1)])
	}
	return kept
}

// plotWarnings says so if the plot leaves curves out.
func (r results) plotWarnings() []string {
	if curves := min(len(r.temperatures), len(r.system.Fields.List)); curves > mostCurves {
		return []string{fmt.Sprintf("the plot shows %d of the %d curves", mostCurves, curves)}
	}
	return nil
}

// curve returns a quantity at some points.
func (r results) curve(c column, group []int) (curve chart.Curve) {
	for _, i := range group {
		point := r.Points[i]
		x := r.temperature(i)
		if r.isAgainstField() {
			x = point.Field
		}
		q := c.of(point)
		curve = append(curve, chart.Point{
			X:        x,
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

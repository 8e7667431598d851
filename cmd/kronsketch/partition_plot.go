package main

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
)

func (r partitionReport) figure() chart.Figure {
	const bandErrors = 2
	figure := chart.Figure{XLabel: "Temperature T", Caption: []string{
		r.system.description + ". Bands are ±2 standard errors.",
		"kronsketch: " + r.method() + ".",
	}}
	if r.doubtful() {
		figure.Caption[0] += " At red crosses the errors are unreliable."
	}
	for _, c := range r.columns() {
		var curve chart.Curve
		for i, point := range r.Points {
			if q := c.of(point); point.Beta > 0 {
				curve = append(curve, chart.Point{
					X: r.temperatures[i], Y: q.Value, Low: q.Value - bandErrors*q.Error, High: q.Value + bandErrors*q.Error,
					Doubtful: !point.Reliable,
				})
			}
		}
		slices.SortFunc(curve, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		figure.Panels = append(figure.Panels, chart.Panel{Label: c.label, Curves: []chart.Curve{curve}})
	}
	// Use a logarithmic axis where a linear one would crowd half the points at its left.
	points := figure.Panels[0].Curves[0]
	low, middle, high := points[0].X, points[(len(points)-1)/2].X, points[len(points)-1].X
	figure.LogX = high >= 10*low && middle-low < 0.3*(high-low)
	return figure
}

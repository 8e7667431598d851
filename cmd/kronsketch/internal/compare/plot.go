package compare

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func (r comparison) figure() chart.Figure {
	probes := r.plan.Probes
	figure := chart.Figure{
		XLabel: "Probes",
		WholeX: true,
		LogX:   probes[len(probes)-1] >= 10*probes[0],
		Caption: []string{
			r.Subject + ".",
			"kronsketch: " + r.methodLine() + ". Markers are medians, and bands span 10% to 90% of the trials.",
		},
	}
	for _, curve := range r.curves[0] {
		figure.Legend = append(figure.Legend, curve.Method)
	}
	for i, q := range r.quantities {
		figure.Panels = append(figure.Panels, q.panel(r.curves[i]))
	}
	return figure
}

func (q quantity) panel(curves []trials.Curve) chart.Panel {
	least := num.Epsilon / 2 // A logarithmic axis has no 0.
	if q.isLinear {
		least = 0
	}
	panel := chart.Panel{Title: q.title(), Label: q.label, LogY: !q.isLinear}
	for _, curve := range curves {
		var points chart.Curve
		for _, b := range curve.Bands {
			points = append(points, chart.Point{
				X:    float64(b.Probes),
				Y:    max(least, b.Median),
				Low:  max(least, b.Low),
				High: max(least, b.High),
			})
		}
		panel.Curves = append(panel.Curves, points)
	}
	return panel
}

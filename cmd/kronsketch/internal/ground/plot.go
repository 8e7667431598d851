package ground

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/thermal"
)

func (j *job) figure() chart.Figure {
	subject := j.system.Description + ". Bands are ±2 errors."
	figure := chart.Figure{Caption: []string{subject, "kronsketch: " + j.method() + "."}}
	if len(j.results) > 1 {
		figure.XLabel, figure.Panels = "Field h", j.panelsOverFields()
		return figure
	}
	figure.WholeX = true
	r := j.results[0]
	if len(r.Entanglement) > 0 {
		var curve chart.Curve
		for bond, entropy := range r.Entanglement {
			curve = append(curve, point(float64(bond+1), thermal.Quantity{Value: entropy}, r.Levels[0].Reliable))
		}
		figure.Panels = append(figure.Panels, chart.Panel{
			Label: "Entanglement entropy", XLabel: "Sites before the cut", Curves: []chart.Curve{curve},
		})
	}
	if len(r.Levels) > 1 || len(figure.Panels) == 0 {
		var curve chart.Curve
		for i, level := range r.Levels {
			curve = append(curve, point(float64(i), r.gap(i), level.Reliable))
		}
		panel := chart.Panel{Label: "Gap E − E₀", XLabel: "Level", Curves: []chart.Curve{curve}}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func point(x float64, q thermal.Quantity, isReliable bool) chart.Point {
	return chart.Point{X: x, Y: q.Value, Low: q.Value - 2*q.Error, High: q.Value + 2*q.Error, Doubtful: !isReliable}
}

// panelsOverFields shows the lowest state, and the gap above it.
func (j *job) panelsOverFields() []chart.Panel {
	var panels []chart.Panel
	add := func(label string, of func(r inField) *thermal.Quantity) {
		var curve chart.Curve
		for _, r := range j.results {
			if q := of(r); q != nil {
				curve = append(curve, point(*r.field, *q, r.Levels[0].Reliable))
			}
		}
		slices.SortFunc(curve, func(a, b chart.Point) int { return cmp.Compare(a.X, b.X) })
		if len(curve) == len(j.results) {
			panels = append(panels, chart.Panel{Label: label, Curves: []chart.Curve{curve}})
		}
	}
	add("Energy E₀", func(r inField) *thermal.Quantity { return &r.Levels[0].Energy })
	add("Gap E₁ − E₀", func(r inField) *thermal.Quantity {
		if len(r.Levels) == 1 {
			return nil
		}
		return new(r.gap(1))
	})
	add("Total Sz", func(r inField) *thermal.Quantity {
		if r.Levels[0].Sz == nil {
			return nil
		}
		return &thermal.Quantity{Value: *r.Levels[0].Sz}
	})
	for i, name := range j.observableNames() {
		add(name, func(r inField) *thermal.Quantity { return &r.Levels[0].Observables[i] })
	}
	return panels
}

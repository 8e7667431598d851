package ground

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// figure returns the plot, and warnings of what it leaves out.
func (j *job) figure() (chart.Figure, []string) {
	if j.correlations != nil {
		return j.correlations.Figure(j.system.Description, j.method())
	}
	subject := j.system.Description + ". Bands are ±2 errors."
	figure := chart.Figure{Caption: []string{subject, "kronsketch: " + j.method() + "."}}
	if len(j.results) > 1 {
		figure.XLabel, figure.Panels = j.system.Units.FieldLabel(), j.panelsOverFields()
		return figure, nil
	}
	figure.WholeX = true
	r := j.results[0]
	if len(j.result.Entanglement) > 0 {
		var curve chart.Curve
		for bond, entropy := range j.result.Entanglement {
			curve = append(curve, point(float64(bond+1), thermal.Quantity{Value: entropy}, r.Levels[0].Reliable))
		}
		figure.Panels = append(figure.Panels, chart.Panel{
			Label: "Entanglement entropy", XLabel: "Sites before the cut", Curves: []chart.Curve{curve},
		})
	}
	if len(r.Levels) > 1 || len(figure.Panels) == 0 {
		var curve chart.Curve
		for i, level := range r.Levels {
			curve = append(curve, point(float64(i), r.gaps[i], level.Reliable))
		}
		panel := chart.Panel{Label: j.gapLabel("Gap E − E₀"), XLabel: "Level", Curves: []chart.Curve{curve}}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure, nil
}

func point(x float64, q thermal.Quantity, isReliable bool) chart.Point {
	return chart.Measured(x, q.Value, q.Error, isReliable)
}

func byField(a, b inField) int { return cmp.Compare(*a.field, *b.field) }

// outline returns the fields that a curve passes through. Each crossing comes twice, with the lowest state of
// either side, so that what jumps there is drawn as a step.
func (j *job) outline() []inField {
	all := slices.Clone(j.results)
	for _, c := range j.result.Crossings {
		for _, side := range []ground.Level{c.Below, c.Above} {
			all = append(all, inField{Levels: []ground.Level{side}, field: &c.Field.Value})
		}
	}
	// Sz never falls as the field rises. It orders the points at a crossing, whose fields differ only by errors.
	slices.SortStableFunc(all, func(a, b inField) int {
		if len(j.result.Crossings) == 0 {
			return byField(a, b)
		}
		return cmp.Or(cmp.Compare(*a.Levels[0].Sz, *b.Levels[0].Sz), byField(a, b))
	})
	return all
}

// panelsOverFields shows the lowest state, and the gap above it.
func (j *job) panelsOverFields() []chart.Panel {
	var panels []chart.Panel
	outline := j.outline()
	add := func(label string, points []inField, of func(r inField) *thermal.Quantity) {
		var curve chart.Curve
		for _, r := range points {
			if q := of(r); q != nil {
				curve = append(curve, point(*r.field, *q, r.Levels[0].Reliable))
			}
		}
		if len(curve) == len(points) {
			panels = append(panels, chart.Panel{Label: label, Curves: []chart.Curve{curve}})
		}
	}
	energy := j.system.Units.Label("Energy E₀", laboratory.Energy)
	add(energy, outline, func(r inField) *thermal.Quantity { return &r.Levels[0].Energy })
	// The gap is known only in the list's fields. Lines between its zeros at the crossings would hide it.
	listed := slices.SortedStableFunc(slices.Values(j.results), byField)
	add(j.gapLabel("Gap E₁ − E₀"), listed, func(r inField) *thermal.Quantity {
		if len(r.Levels) == 1 {
			return nil
		}
		return &r.gaps[1]
	})
	add("Total Sz", outline, func(r inField) *thermal.Quantity {
		if r.Levels[0].Sz == nil {
			return nil
		}
		return &thermal.Quantity{Value: *r.Levels[0].Sz}
	})
	for i, name := range j.observableLabels() {
		add(name, outline, func(r inField) *thermal.Quantity { return &r.Levels[0].Observables[i] })
	}
	return panels
}

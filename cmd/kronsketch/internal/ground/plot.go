package ground

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// figure returns the plot, which leaves nothing out.
func (j *job) figure() (figure chart.Figure, warnings []string, err error) {
	figure.Caption = []string{j.System.Description + ". Bands are ±2 errors."}
	if len(j.System.Fields.List) > 1 {
		figure.XLabel, figure.Panels = j.System.Units.FieldLabel(), j.panelsOverFields()
		return figure, nil, nil
	}
	figure.WholeX = true
	var entropies, gaps chart.Curve
	for bond, entropy := range j.result.Entanglement {
		entropies = append(entropies, chart.Measured(float64(bond+1), entropy, 0, j.states[0].Reliable))
	}
	for _, s := range j.states {
		gaps = append(gaps, chart.Measured(float64(s.number), s.gap.Value, s.gap.Error, s.Reliable))
	}
	add := func(label, xLabel string, curve chart.Curve) {
		figure.Panels = append(figure.Panels, chart.Panel{Label: label, XLabel: xLabel, Curves: []chart.Curve{curve}})
	}
	if entropies != nil {
		add("Entanglement entropy", "Sites before the cut", entropies)
	}
	if len(gaps) > 1 || entropies == nil {
		add(j.gapLabel("Gap E − E₀"), "Level", gaps)
	}
	return figure, nil, nil
}

// numbered returns the states of one number, by rising field.
func (j *job) numbered(number int) []state {
	all := slices.DeleteFunc(slices.Clone(j.states), func(s state) bool { return s.number != number })
	slices.SortStableFunc(all, byField)
	return all
}

func byField(a, b state) int { return cmp.Compare(*a.field, *b.field) }

// outline returns the lowest states that a curve passes through. Each crossing comes twice, with the state of either
// side, so that what jumps there is drawn as a step.
func (j *job) outline() []state {
	all := j.numbered(0)
	for _, c := range j.result.Crossings {
		all = append(all, state{Level: c.Below, field: &c.Field.Value}, state{Level: c.Above, field: &c.Field.Value})
	}
	// Sz never falls as the field rises. It orders the points at a crossing, whose fields differ only by errors.
	if len(j.result.Crossings) > 0 {
		slices.SortStableFunc(all, func(a, b state) int { return cmp.Or(cmp.Compare(*a.Sz, *b.Sz), byField(a, b)) })
	}
	return all
}

// panelsOverFields shows the lowest state, and the gap above it.
func (j *job) panelsOverFields() (panels []chart.Panel) {
	add := func(label string, states []state, of func(state) thermal.Quantity) {
		var curve chart.Curve
		for _, s := range states {
			curve = append(curve, chart.Measured(*s.field, of(s).Value, of(s).Error, s.Reliable))
		}
		if curve != nil {
			panels = append(panels, chart.Panel{Label: label, Curves: []chart.Curve{curve}})
		}
	}
	outline, energy := j.outline(), j.System.Units.Label("Energy E₀", laboratory.Energy)
	add(energy, outline, func(s state) thermal.Quantity { return s.Energy })
	// The gap is known only in the list's fields. Lines between its zeros at the crossings would hide it.
	add(j.gapLabel("Gap E₁ − E₀"), j.numbered(1), func(s state) thermal.Quantity { return s.gap })
	if !slices.ContainsFunc(outline, func(s state) bool { return s.Sz == nil }) {
		add("Total Sz", outline, func(s state) thermal.Quantity { return thermal.Quantity{Value: *s.Sz} })
	}
	for i, name := range j.observableLabels() {
		add(name, outline, func(s state) thermal.Quantity { return s.Observables[i] })
	}
	return panels
}

package system

import (
	"maps"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// fieldList is the value of --field.
type fieldList struct {
	single *float64  // This is the field that is built into the Hamiltonian. For a list it is 0.
	list   []float64 // It is nil for a single value.
}

func (l *fieldList) String() string { return "" }

func (l *fieldList) Type() string { return "list" }

func (l *fieldList) Set(text string) (err error) {
	l.list = nil
	*l.single, err = strconv.ParseFloat(text, 64)
	if err == nil {
		return nil
	}
	*l.single = 0
	l.list, err = cli.ParseSignedGrid(text)
	return err
}

// Fields says in which fields a system is wanted. With units they are in tesla.
type Fields struct {
	// Value is the field that the Hamiltonian holds. It is nil if that has none, or if there is a list.
	Value *float64
	// List adds each of its fields in turn. They couple to Operator, or to the total Sᶻ if that is nil.
	List     []float64
	Operator *thermal.Observable

	units        Units
	isTransverse bool
}

// Energy returns the value of the Hamiltonian's parameter for a field.
func (f Fields) Energy(field float64) float64 {
	if f.isTransverse {
		return f.Sample().Zeeman(field) / 2 // That model's field multiplies Pauli matrices, which are twice the spins.
	}
	return f.Sample().Zeeman(field)
}

// Sample says how the system is measured.
func (f Fields) Sample() laboratory.Sample {
	f.units.Transverse = f.isTransverse
	return f.units.Sample
}

// At returns the field of the i-th result, where each field has so many. It is nil if the system has none.
func (f Fields) At(i, perField int) *float64 {
	if f.List == nil {
		return f.Value
	}
	return &f.List[i/perField]
}

// Energies returns that of each field of the list.
func (f Fields) Energies() (energies []float64) {
	for _, field := range f.List {
		energies = append(energies, f.Energy(field))
	}
	return energies
}

// inEnergy returns a copy of a model's values, whose field is an energy.
func (f Fields) inEnergy(values parameterValues) parameterValues {
	converted := maps.Clone(values)
	converted[field] = f.Energy(values[field])
	return converted
}

// describe returns the words for a caption.
func (f Fields) describe() string {
	if f.Value == nil {
		return ""
	}
	return ", " + f.units.NameField(*f.Value)
}

// fieldsOf returns the fields of a model on a lattice.
func (f *modelFlags) fieldsOf(m model, g graph, values parameterValues, spins []float64) (Fields, error) {
	if !m.has(field) {
		return Fields{}, nil
	}
	if f.fields.list == nil {
		return Fields{Value: new(values[field])}, nil
	}
	// A model is linear in its field, so that couples to all that is left at the field −1.
	operator, err := m.build(g, parameterValues{field: -1}, spins)
	conjugate := thermal.Observable{Operator: operator.sum, Model: operator.model}
	return Fields{List: f.fields.list, Operator: &conjugate}, err
}

// WithoutField returns the Hamiltonian with other values of some couplings, and without the field of --field.
func (s System) WithoutField(couplings map[string]float64) (hamiltonian.Model, error) {
	h := s.Operator
	if s.rebuild != nil {
		var err error
		h, err = s.rebuild(couplings)
		if err != nil {
			return hamiltonian.Model{}, err
		}
	}
	if !h.isModel {
		h.sum, _ = h.sum.WithQubits(len(s.Sites())) // That has been done to the system's own sum.
	}
	model, err := h.asModel()
	return model, cli.BadInput(err)
}

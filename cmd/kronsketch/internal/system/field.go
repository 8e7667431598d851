package system

import (
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/thermal"
)

// setField reads --field. One value is built into the Hamiltonian. With a list, that has none.
func (f *modelFlags) setField(text string) (err error) {
	f.fieldList = nil
	*f.parsed[field], err = strconv.ParseFloat(text, 64)
	if err == nil {
		return nil
	}
	*f.parsed[field] = 0
	f.fieldList, err = cli.ParseSignedGrid(text)
	return err
}

// Fields says in which fields a system is wanted. With units they are in tesla.
type Fields struct {
	// Value is the field that the Hamiltonian holds. It is nil if that has none, or if there is a list.
	Value *float64
	// List adds each of its fields in turn. They couple to Operator, or to the total Sᶻ if that is nil.
	List     []float64
	Operator *thermal.Observable
}

// FieldEnergy returns the value of the Hamiltonian's parameter for a field.
func (u Units) FieldEnergy(field float64) float64 {
	if u.Transverse {
		return u.Zeeman(field) / 2 // That model's field multiplies Pauli matrices, which are twice the spins.
	}
	return u.Zeeman(field)
}

// At returns the field of the i-th result, where each field has so many. It is nil if the system has none.
func (f Fields) At(i, perField int) *float64 {
	if f.List == nil {
		return f.Value
	}
	return &f.List[i/perField]
}

// describeField returns the words for a caption.
func (s System) describeField() string {
	if s.Fields.Value == nil {
		return ""
	}
	return ", " + s.Units.NameField(*s.Fields.Value)
}

// fieldsOf returns the fields of a model on a lattice.
func (f *modelFlags) fieldsOf(m model, g graph, values parameterValues, spins []float64) (Fields, error) {
	if !m.has(field) {
		return Fields{}, nil
	}
	if f.fieldList == nil {
		return Fields{Value: new(values[field])}, nil
	}
	// A model is linear in its field, so that couples to all that is left at the field −1.
	operator, err := m.build(g, parameterValues{field: -1}, spins)
	conjugate := thermal.Observable{Operator: operator.sum, Model: operator.model}
	return Fields{List: f.fieldList, Operator: &conjugate}, err
}

// WithoutField returns the Hamiltonian with other values of some couplings, and without the field of --field.
func (s System) WithoutField(couplings map[string]float64) (model hamiltonian.Model, err error) {
	h := s.Operator
	if s.rebuild != nil {
		h, err = s.rebuild(couplings)
	}
	if err != nil || h.isModel {
		return h.model, cli.BadInput(err)
	}
	sum, _ := h.sum.WithQubits(len(s.Sites())) // That has been done to the system's own sum.
	model, err = sum.Model()
	return model, cli.BadInput(err)
}

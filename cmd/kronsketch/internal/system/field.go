package system

import (
	"fmt"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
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

// Fields says in which fields a system is wanted.
type Fields struct {
	// Value is the field that the Hamiltonian holds. It is nil if that has none, or if there is a list.
	Value *float64
	// List adds each of its fields in turn. They couple to Operator, or to the total Sᶻ if that is nil.
	List     []float64
	Operator *thermal.Observable
}

// describe returns the words for a caption.
func (f Fields) describe() string {
	if f.Value == nil {
		return ""
	}
	return fmt.Sprintf(", h = %g", *f.Value)
}

// fieldsOf returns the fields of a model on a lattice.
func (f *modelFlags) fieldsOf(
	m model, lattice hamiltonian.Lattice, values parameterValues, spins []float64,
) (Fields, error) {
	if !m.has(field) {
		return Fields{}, nil
	}
	if f.fields.list == nil {
		return Fields{Value: new(values[field])}, nil
	}
	// A model is linear in its field, so that couples to all that is left at the field −1.
	operator, err := m.build(lattice, parameterValues{field: -1}, spins)
	conjugate := thermal.Observable{Operator: operator.sum, Model: operator.model}
	return Fields{List: f.fields.list, Operator: &conjugate}, err
}

// InField returns the Hamiltonian in one of the list's fields.
func (s System) InField(h float64) (Operator, error) {
	conjugate := s.Fields.Operator
	if conjugate == nil {
		magnetization, err := s.namedObservable("magnetization")
		if err != nil {
			return Operator{}, err
		}
		conjugate = &magnetization
	}
	if s.isModel {
		term, err := conjugate.Model.Scale(complex(-h, 0))
		if err != nil {
			return Operator{}, err
		}
		return ofModel(s.model.Add(term))
	}
	term, err := conjugate.Operator.Scale(complex(-h, 0))
	if err != nil {
		return Operator{}, err
	}
	return ofSum(s.sum.Add(term))
}

package ground

import (
	"errors"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/thermal"
)

// source is a Hamiltonian as the user gave it. A field is added in that form: work folders know a Hamiltonian by
// every digit, and another order of the sums would round otherwise.
type source interface {
	// inField returns H − field·M, where M is the operator, or the total Sᶻ if that is nil.
	inField(field float64, operator *thermal.Observable) (source, error)
	within(totals []sites.Total) (traceless.Sum, error)
}

// split returns a Hamiltonian in a field, within the sector that the options name.
func split(h source, field float64, opts Options) (traceless.Sum, error) {
	totals, err := sites.Totals(opts.Sz, opts.Particles)
	if err != nil {
		return traceless.Sum{}, err
	}
	if field != 0 {
		h, err = h.inField(field, opts.FieldOperator)
		if err != nil {
			return traceless.Sum{}, err
		}
	}
	sum, err := h.within(totals)
	if err != nil {
		return sum, err
	}
	sum, err = sum.ForFolder(opts.WorkDir)
	if err != nil {
		return sum, err
	}
	if len(sum.Space.SiteDims()) == 0 {
		return sum, errors.New("the Hamiltonian needs at least one site")
	}
	return sum, sum.CheckRange()
}

// linear is a form of operator that can be scaled and added.
type linear[H any] interface {
	Scale(factor complex128) (H, error)
	Add(other H) (H, error)
}

// addField returns h − field·conjugate.
func addField[H linear[H]](h H, field float64, conjugate H) (H, error) {
	term, err := conjugate.Scale(complex(-field, 0))
	if err != nil {
		return term, err
	}
	return h.Add(term)
}

type pauliSource struct{ hamiltonian.Sum }

func (h pauliSource) within(totals []sites.Total) (traceless.Sum, error) {
	return traceless.FromPauliWithin(h.Sum, totals)
}

func (h pauliSource) inField(field float64, operator *thermal.Observable) (source, error) {
	conjugate, err := h.conjugate(operator)
	if err != nil {
		return nil, err
	}
	sum, err := addField(h.Sum, field, conjugate)
	return pauliSource{sum}, err
}

func (h pauliSource) conjugate(operator *thermal.Observable) (hamiltonian.Sum, error) {
	switch {
	case operator == nil:
		total, err := thermal.NamedObservable("magnetization", h.Qubits())
		return total.Operator, err
	case len(operator.Model.Sites()) > 0:
		return operator.Model.Sum()
	}
	return operator.Operator, nil
}

type modelSource struct{ hamiltonian.Model }

func (h modelSource) within(totals []sites.Total) (traceless.Sum, error) {
	return traceless.FromModel(h.Model, totals)
}

func (h modelSource) inField(field float64, operator *thermal.Observable) (source, error) {
	conjugate, err := h.conjugate(operator)
	if err != nil {
		return nil, err
	}
	model, err := addField(h.Model, field, conjugate)
	return modelSource{model}, err
}

func (h modelSource) conjugate(operator *thermal.Observable) (hamiltonian.Model, error) {
	switch {
	case operator == nil:
		total, err := thermal.NamedModelObservable("magnetization", h.Sites())
		return total.Model, err
	case len(operator.Model.Sites()) > 0:
		return operator.Model, nil
	}
	sum, err := operator.Operator.WithQubits(len(h.Sites()))
	if err != nil {
		return hamiltonian.Model{}, err
	}
	return sum.Model()
}

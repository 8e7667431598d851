package space

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// whole is the lack of a symmetry, and its one subspace.
type whole struct{ h traceless.Sum }

// None returns a symmetry whose one sector is the whole space.
func None(h traceless.Sum) Symmetry { return whole{h} }

func (w whole) Sectors(measured []traceless.Sum) ([]Sector, error) {
	s := Sector{Subspace: w, H: w.h, Measured: slices.Clone(measured)}
	s.H.Constant = 0
	for i := range s.Measured {
		s.Measured[i].Constant = 0
	}
	s.Images = []Image{{
		Copies: 1, Signs: ones(len(measured)), Grading: w.grading(),
		embedding: func(int) embedding { return w.embedding() },
	}}
	return []Sector{s}, nil
}

func (w whole) grading() Grading {
	return Grading{Symmetry: blocks.NoSymmetry(w.h.Space.SiteDims())}
}

func (whole) AsCharge(operator traceless.Sum) (Charge, bool) { return Charge{}, operator.Terms == 0 }

func (whole) Name() string { return "whole" }

func (w whole) Couplings(operator Operator) ([]Coupling, error) {
	return []Coupling{{w, operator.Rows()}}, nil
}

func (w whole) embedding() embedding { return identity(int(w.h.Space.States())) }

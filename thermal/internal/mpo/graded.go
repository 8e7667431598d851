package mpo

import (
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/mps"
)

// graded is the Hamiltonian in the blocks of its charges.
type graded[T num.Scalar] struct {
	space.Grading
	h *sweep.Operator[T]
}

func (s *solver[T]) newGraded() (*graded[T], error) {
	regular, err := blocks.NewRegular(s.Hamiltonian)
	if err != nil {
		return nil, err
	}
	grading := space.Graded(s.H, regular)
	return &graded[T]{grading, sweep.NewOperator(regular.Within(grading.Symmetry))}, nil
}

// One charge of many values, such as Sᶻ, divides the work by about this, and a parity by half as much.
const usualSaving = 6

// saving returns by how much all the charges divide the work.
func (g *graded[T]) saving() float64 {
	saving := 1.0
	for _, modulus := range g.Group[:g.Count] {
		saving *= usualSaving
		if modulus != 0 {
			saving /= 2
		}
	}
	return saving
}

// flowed is ρ as TDVP leaves it.
type evolved[T num.Scalar] struct {
	*tdvp[T]
	rho blocks.State[T]
}

func (e evolved[T]) chain() (state blocks.State[T], tolerance float64, err error) {
	return e.rho, e.effort.cutoff / 10, nil
}

func (e evolved[T]) average(o mps.Operator[T]) (float64, error) {
	regular, err := blocks.NewRegular(o)
	if err != nil {
		return 0, err
	}
	return num.Real(sweep.NewOperator(regular.Within(e.Symmetry)).Mean(e.rho)), nil
}

// roundings counts one for each site, at which sorting an operator's terms rounds them again.
func (e evolved[T]) roundings() float64 { return float64(e.Sites) }

func (e evolved[T]) dense() (squared[T], error) {
	state, err := blocks.Dense[T](e.rho)
	if err != nil {
		return squared[T]{}, err
	}
	rho, err := blocks.AsOperator(state, e.Space.SiteDims())
	return squared[T]{rho, e.squaringOptions(e.effort)}, err
}

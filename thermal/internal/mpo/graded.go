package mpo

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// graded is the Hamiltonian in the blocks of its charges.
type graded[T num.Scalar] struct {
	traceless.Grading
	regular *blocks.Regular[T]
	h       *sweep.Operator[T]
}

func (s *solver[T]) newGraded() (*graded[T], error) {
	regular, err := blocks.NewRegular(s.Hamiltonian)
	if err != nil {
		return nil, err
	}
	grading := traceless.Graded(s.H, regular)
	return &graded[T]{grading, regular, sweep.NewOperator(regular.Within(grading.Symmetry))}, nil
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

func (e evolved[T]) mean(i int) (float64, error) { return e.average(e.observables[i]) }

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

func (e evolved[T]) variance(
	ctx context.Context, operator traceless.Sum, mean, weight float64,
) (thermo.Quantity, error) {
	deviation, rounding, maySquare, err := deviate[T](operator, mean, weight)
	if err != nil {
		return thermo.Quantity{}, err
	}
	if !maySquare {
		return e.denseVariance(ctx, operator, mean, weight)
	}
	square, err := deviation.MulExact(deviation)
	if err != nil {
		return thermo.Quantity{}, err
	}
	variance, err := e.average(square)
	// Sorting the square's terms rounds them once more at each site.
	return thermo.Quantity{Value: weight * max(0, variance), Error: rounding * float64(e.Sites)}, err
}

func (e evolved[T]) denseVariance(
	ctx context.Context, operator traceless.Sum, mean, weight float64,
) (thermo.Quantity, error) {
	state, err := blocks.Dense[T](e.rho)
	if err != nil {
		return thermo.Quantity{}, err
	}
	rho, err := blocks.AsOperator(state, e.Space.SiteDims())
	if err != nil {
		return thermo.Quantity{}, err
	}
	return squared[T]{e.solver, rho, e.squaringOptions(e.effort)}.variance(ctx, operator, mean, weight)
}

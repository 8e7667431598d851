package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// An operator of larger bond is not multiplied by itself exactly.
	mostSquaredBond = 12
	// A heat capacity or susceptibility that would have more rounding than this is computed the slower way.
	mostVarianceRounding = 1e-7
)

// measure returns the thermodynamics of ρ = exp(−βH/2), with only rounding in the errors.
func (s *solver[T]) measure(
	ctx context.Context, rho mps.Operator[T], beta float64, opts squaring.Options,
) (thermo.Point, error) {
	z, err := rho.Dot(rho)
	if err != nil {
		return thermo.Point{}, err
	}
	mean, err := rho.Expectation(s.Hamiltonian)
	if err != nil {
		return thermo.Point{}, err
	}
	energy := num.Real(mean)
	heatCapacity, err := variance(ctx, rho, s.H, energy, beta*beta, opts)
	if err != nil {
		return thermo.Point{}, err
	}
	// Each site rounds in the series, perhaps all alike, and each squaring doubles that.
	rounding := num.Epsilon * float64(s.Sites+8) * (2 + 10*beta*s.H.Bound)
	logZ := thermo.Quantity{Value: z.Log()}
	point := thermo.Point{
		Beta:         beta,
		LogZ:         logZ.Plus(-beta*s.H.Constant, rounding),
		Energy:       thermo.Quantity{Value: energy}.Plus(s.H.Constant, rounding/beta),
		HeatCapacity: heatCapacity.Plus(0, rounding),
		Entropy:      logZ.Plus(beta*energy, rounding).UpTo(s.Space.LogStates()),
	}
	point.FreeEnergy = thermo.FreeEnergy(point.LogZ, beta)
	for i, o := range s.Observables {
		operator := s.Operators[o.At]
		mean, err := rho.Expectation(s.observables[i])
		if err != nil {
			return thermo.Point{}, err
		}
		q := thermo.Quantity{Value: num.Real(mean)}.Plus(operator.Constant, rounding*operator.Bound)
		if o.Fluctuation {
			fluctuation, err := variance(ctx, rho, operator, num.Real(mean), beta, opts)
			if err != nil {
				return thermo.Point{}, err
			}
			q = fluctuation.Plus(0, beta*rounding*operator.Bound)
		}
		point.Observables = append(point.Observables, q)
	}
	return point, nil
}

// variance returns weight·⟨(O − mean)²⟩, with the error of its own arithmetic.
func variance[T num.Scalar](
	ctx context.Context, rho mps.Operator[T], operator traceless.Sum, mean, weight float64, opts squaring.Options,
) (thermo.Quantity, error) {
	deviation, err := traceless.MPO[T](operator, -mean)
	if err != nil {
		return thermo.Quantity{}, err
	}
	// In the square of the deviation, the squares of the terms cancel and leave their rounding.
	rounding := 4 * num.Epsilon * weight * operator.MeanSquare
	if network.LargestBond(deviation) > mostSquaredBond || rounding > mostVarianceRounding {
		variance, err := varianceByNorm(ctx, rho, deviation, opts)
		return thermo.Quantity{Value: weight * variance.Value, Error: weight * variance.Error}, err
	}
	square, err := deviation.MulExact(deviation)
	if err != nil {
		return thermo.Quantity{}, err
	}
	variance, err := rho.Expectation(square)
	return thermo.Quantity{Value: weight * max(0, num.Real(variance)), Error: rounding}, err
}

// varianceByNorm returns ‖D·ρ‖²/‖ρ‖². The terms of D cancel before they are squared,
// and truncating the product errs only in second order.
func varianceByNorm[T num.Scalar](
	ctx context.Context, rho, deviation mps.Operator[T], opts squaring.Options,
) (thermo.Quantity, error) {
	product, report, err := deviation.Mul(ctx, rho, mps.Truncation{
		Tolerance:       math.Sqrt(opts.PerBond) / 100,
		MaxBond:         3 * max(network.LargestBond(rho), network.LargestBond(deviation)),
		Seed:            opts.Seed,
		SkipBranchCheck: true,
	})
	if err != nil {
		return thermo.Quantity{}, err
	}
	top, err := product.Dot(product)
	if err != nil {
		return thermo.Quantity{}, err
	}
	bottom, err := rho.Dot(rho)
	if err != nil {
		return thermo.Quantity{}, err
	}
	value := num.Real(top.Over(bottom))
	return thermo.Quantity{Value: value, Error: value * report.RelativeError * report.RelativeError}, nil
}

package thermal

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// An operator of larger bond is not multiplied by itself exactly.
	mostSquaredBond = 12
	// A heat capacity or susceptibility that would have more rounding than this is computed the slower way.
	mostVarianceRounding = 1e-7
)

// measure returns the thermodynamics of ρ = exp(−βH/2), with only rounding in the errors.
func (j *mpoJob[T]) measure(ctx context.Context, rho mps.Operator[T], beta float64, opts squaring.Options) (Point, error) {
	z, err := rho.Dot(rho)
	if err != nil {
		return Point{}, err
	}
	mean, err := rho.Expectation(j.hamiltonian)
	if err != nil {
		return Point{}, err
	}
	energy := num.Real(mean)
	heatCapacity, err := j.variance(ctx, rho, j.h, energy, beta*beta, opts)
	if err != nil {
		return Point{}, err
	}
	// Each site rounds in the series, perhaps all alike, and each squaring doubles that.
	rounding := num.Epsilon * float64(j.h.Qubits+8) * (2 + 10*beta*j.h.Bound)
	mostEntropy := float64(j.h.Qubits) * math.Ln2
	point := Point{
		Beta:         beta,
		LogZ:         Quantity{Value: z.Log()}.finish(-beta*j.h.Constant, rounding),
		Energy:       Quantity{Value: energy}.finish(j.h.Constant, rounding/beta),
		HeatCapacity: heatCapacity.finish(0, rounding),
		Entropy:      Quantity{Value: z.Log()}.finish(beta*energy, rounding).upTo(mostEntropy),
	}
	point.FreeEnergy = freeEnergy(point.LogZ, beta)
	for i, o := range j.observables {
		operator := j.operators[o.at]
		mean, err := rho.Expectation(j.observers[i])
		if err != nil {
			return Point{}, err
		}
		q := Quantity{Value: num.Real(mean)}.finish(operator.Constant, rounding*operator.Bound)
		if o.fluctuation {
			fluctuation, err := j.variance(ctx, rho, operator, num.Real(mean), beta, opts)
			if err != nil {
				return Point{}, err
			}
			q = fluctuation.finish(0, beta*rounding*operator.Bound)
		}
		point.Observables = append(point.Observables, q)
	}
	return point, nil
}

// variance returns weight·⟨(O − mean)²⟩, with the error of its own arithmetic.
func (j *mpoJob[T]) variance(
	ctx context.Context, rho mps.Operator[T], operator traceless.Sum, mean, weight float64, opts squaring.Options,
) (Quantity, error) {
	deviation, err := j.mpoOf(operator, -mean)
	if err != nil {
		return Quantity{}, err
	}
	// In the square of the deviation, the squares of the terms cancel and leave their rounding.
	rounding := 4 * num.Epsilon * weight * operator.MeanSquare()
	if largestBond(deviation) > mostSquaredBond || rounding > mostVarianceRounding {
		variance, err := varianceByNorm(ctx, rho, deviation, opts)
		return Quantity{weight * variance.Value, weight * variance.Error}, err
	}
	square, err := deviation.MulExact(deviation)
	if err != nil {
		return Quantity{}, err
	}
	variance, err := rho.Expectation(square)
	return Quantity{weight * max(0, num.Real(variance)), rounding}, err
}

// varianceByNorm returns ‖D·ρ‖²/‖ρ‖². The terms of D cancel before they are squared,
// and truncating the product errs only in second order.
func varianceByNorm[T num.Scalar](
	ctx context.Context, rho, deviation mps.Operator[T], opts squaring.Options,
) (Quantity, error) {
	product, report, err := deviation.Mul(ctx, rho, mps.Truncation{
		Tolerance:       math.Sqrt(opts.PerBond) / 100,
		MaxBond:         3 * max(largestBond(rho), largestBond(deviation)),
		Seed:            opts.Seed,
		SkipBranchCheck: true,
	})
	if err != nil {
		return Quantity{}, err
	}
	top, err := product.Dot(product)
	if err != nil {
		return Quantity{}, err
	}
	bottom, err := rho.Dot(rho)
	if err != nil {
		return Quantity{}, err
	}
	value := num.Real(top.Over(bottom))
	return Quantity{value, value * report.RelativeError * report.RelativeError}, nil
}

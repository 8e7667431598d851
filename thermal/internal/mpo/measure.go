package mpo

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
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

// ensemble is ρ = exp(−βH/2) in either form.
type ensemble[T num.Scalar] interface {
	// mean returns the average of the i-th observable's traceless part.
	mean(i int) (float64, error)
	// variance returns weight·⟨(O − mean)²⟩, with the error of its own arithmetic.
	variance(ctx context.Context, operator traceless.Sum, mean, weight float64) (thermo.Quantity, error)
	// chain returns ρ as a state, and the tolerance that its correlations deserve.
	chain() (state blocks.State[T], tolerance float64, err error)
}

// squared is ρ as squaring leaves it.
type squared[T num.Scalar] struct {
	*solver[T]
	rho  mps.Operator[T]
	opts squaring.Options
}

func (e squared[T]) mean(i int) (float64, error) {
	mean, err := e.rho.Expectation(e.observables[i])
	return num.Real(mean), err
}

func (e squared[T]) chain() (state blocks.State[T], tolerance float64, err error) {
	dense, err := blocks.AsState(e.rho)
	if err != nil {
		return state, 0, err
	}
	state, _, err = blocks.FromDense(dense, blocks.NoSymmetry(dense.SiteDims()), blocks.Truncation{})
	return state, max(1e-13, 1e-6*e.opts.PerBond), err
}

// measure returns the thermodynamics of ρ, with only rounding in the errors.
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
	e := squared[T]{s, rho, opts}
	heatCapacity, err := e.variance(ctx, s.H, num.Real(mean), beta*beta)
	if err != nil {
		return thermo.Point{}, err
	}
	return s.point(ctx, e, beta, z.Log(), num.Real(mean), heatCapacity)
}

// point completes what has been measured of the traceless Hamiltonian.
func (s *solver[T]) point(
	ctx context.Context, e ensemble[T], beta, logTrace, energy float64, heatCapacity thermo.Quantity,
) (thermo.Point, error) {
	// Each site rounds in the series, perhaps all alike, and each squaring doubles that.
	rounding := num.Epsilon * float64(s.Sites+8) * (2 + 10*beta*s.H.Bound)
	logZ := thermo.Quantity{Value: logTrace}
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
		mean, err := e.mean(i)
		if err != nil {
			return thermo.Point{}, err
		}
		q := thermo.Quantity{Value: mean}.Plus(operator.Constant, rounding*operator.Bound)
		if o.Fluctuation {
			fluctuation, err := e.variance(ctx, operator, mean, beta)
			if err != nil {
				return thermo.Point{}, err
			}
			q = fluctuation.Plus(0, beta*rounding*operator.Bound)
		}
		point.Observables = append(point.Observables, q)
	}
	if s.Spins == nil {
		return point, nil
	}
	state, tolerance, err := e.chain()
	if err != nil {
		return thermo.Point{}, err
	}
	values, err := pairs.OfChain(ctx, state, s.Spins, tolerance)
	point.Correlations = &pairs.Matrix{Values: values, SumError: rounding + tolerance}
	return point, err
}

// deviate returns O − mean, the rounding that its square would leave in a weighted variance, and whether that
// square is of use.
func deviate[T num.Scalar](
	operator traceless.Sum, mean, weight float64,
) (deviation mps.Operator[T], rounding float64, maySquare bool, err error) {
	deviation, err = traceless.MPO[T](operator, -mean)
	// In the square of the deviation, the squares of the terms cancel and leave their rounding.
	rounding = 4 * num.Epsilon * weight * operator.MeanSquare
	maySquare = network.LargestBond(deviation) <= mostSquaredBond && rounding <= mostVarianceRounding
	return deviation, rounding, maySquare, err
}

func (e squared[T]) variance(
	ctx context.Context, operator traceless.Sum, mean, weight float64,
) (thermo.Quantity, error) {
	deviation, rounding, maySquare, err := deviate[T](operator, mean, weight)
	if err != nil {
		return thermo.Quantity{}, err
	}
	if !maySquare {
		variance, err := varianceByNorm(ctx, e.rho, deviation, e.opts)
		return thermo.Quantity{Value: weight * variance.Value, Error: weight * variance.Error}, err
	}
	square, err := deviation.MulExact(deviation)
	if err != nil {
		return thermo.Quantity{}, err
	}
	variance, err := e.rho.Expectation(square)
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

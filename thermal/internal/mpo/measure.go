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
	// average returns that of an operator, which it rounds so many times.
	average(o mps.Operator[T]) (float64, error)
	roundings() float64
	// dense returns ρ with all its entries.
	dense() (squared[T], error)
	// chain returns ρ as a state, and the tolerance that its correlations deserve.
	chain() (state blocks.State[T], tolerance float64, err error)
}

// squared is ρ as squaring leaves it.
type squared[T num.Scalar] struct {
	rho  mps.Operator[T]
	opts squaring.Options
}

func (e squared[T]) average(o mps.Operator[T]) (float64, error) {
	mean, err := e.rho.Expectation(o)
	return num.Real(mean), err
}

func (squared[T]) roundings() float64 { return 1 }

func (e squared[T]) dense() (squared[T], error) { return e, nil }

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
	e := squared[T]{rho, opts}
	heatCapacity, err := variance[T](ctx, e, s.H, num.Real(mean), beta*beta)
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
		mean, err := e.average(s.observables[i])
		if err != nil {
			return thermo.Point{}, err
		}
		q := thermo.Quantity{Value: mean}.Plus(operator.Constant, rounding*operator.Bound)
		if o.Fluctuation {
			fluctuation, err := variance[T](ctx, e, operator, mean, beta)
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

// variance returns weight·⟨(O − mean)²⟩, with the error of its own arithmetic.
func variance[T num.Scalar](
	ctx context.Context, e ensemble[T], operator traceless.Sum, mean, weight float64,
) (q thermo.Quantity, err error) {
	deviation, err := traceless.MPO[T](operator, -mean)
	if err != nil {
		return q, err
	}
	// In the square of the deviation, the squares of the terms cancel and leave their rounding.
	rounding := 4 * num.Epsilon * weight * operator.MeanSquare
	if network.LargestBond(deviation) > mostSquaredBond || rounding > mostVarianceRounding {
		return varianceByNorm(ctx, e, deviation, weight)
	}
	square, err := deviation.MulExact(deviation)
	if err != nil {
		return q, err
	}
	meanSquare, err := e.average(square)
	return thermo.Quantity{Value: weight * max(0, meanSquare), Error: rounding * e.roundings()}, err
}

// varianceByNorm returns weight·‖D·ρ‖²/‖ρ‖². The terms of D cancel before they are squared,
// and truncating the product errs only in second order.
func varianceByNorm[T num.Scalar](
	ctx context.Context, e ensemble[T], deviation mps.Operator[T], weight float64,
) (q thermo.Quantity, err error) {
	dense, err := e.dense()
	if err != nil {
		return q, err
	}
	product, report, err := deviation.Mul(ctx, dense.rho, mps.Truncation{
		Tolerance:       math.Sqrt(dense.opts.PerBond) / 100,
		MaxBond:         3 * max(network.LargestBond(dense.rho), network.LargestBond(deviation)),
		Seed:            dense.opts.Seed,
		SkipBranchCheck: true,
	})
	if err != nil {
		return q, err
	}
	ratio, err := network.NormRatio(product, dense.rho)
	value := weight * ratio * ratio
	return thermo.Quantity{Value: value, Error: value * report.RelativeError * report.RelativeError}, err
}

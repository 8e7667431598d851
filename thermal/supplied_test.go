package thermal_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal"
)

func TestOperatorsAndMPOsOfTheUsersOwn(t *testing.T) {
	t.Parallel()
	check.Fields(t, testSupplied[float64], testSupplied[complex128])
}

func testSupplied[T linalg.Scalar](t *testing.T) {
	m := newRandomModel(check.Rand(5), []string{"fermion", "1", "fermion", "0.5"}, nil, !num.IsComplex[T]())
	operator, mpo := check.Must(hamiltonian.NewModelOperator[T](m.h)), check.Must(hamiltonian.NewModelMPO[T](m.h))
	betas := check.Size([]float64{0, 0.5}, []float64{0, 0.5, 2})
	require := func(what string, result thermal.Result, mostError float64) {
		t.Helper()
		requireWhole(t, result, len(betas))
		for _, p := range result.Points {
			for q, got := range everyQuantity(p) {
				want := m.truth(p.Beta)[q]
				agreesWithin(t, fmt.Sprint(what, " on ", result.Backend, " at β = ", p.Beta, ", quantity ", q), got, want, 1e-11, mostError*(1+math.Abs(want)))
			}
		}
	}
	for backend, mostError := range map[thermal.Backend]float64{thermal.Auto: 1e-10, thermal.Vector: 0.5, thermal.MPO: 0.01, thermal.MPS: 1} {
		opts := m.opts
		opts.Backend = backend
		if mostError > 0.1 {
			opts.Probes, opts.Audit = 20, 10
		}
		require("an MPO", check.Must(thermal.ComputeMPO(t.Context(), mpo, betas, opts)), mostError)
		result, err := thermal.ComputeOperator(t.Context(), operator, []int{2, 3, 2, 2}, betas, opts)
		if backend == thermal.MPO || backend == thermal.MPS {
			check.Fails(t, err, "has no MPO")
			continue
		}
		check.OK(t, err)
		require("an operator", result, mostError)
	}
}

// Rounding leaves the cores in a gauge where the triangle inequality bounds the norm poorly.
func TestALongMPOInAnyGauge(t *testing.T) {
	t.Parallel()
	sites := check.Size(24, 100)
	rounded, _, err := check.Must(hamiltonian.NewMPO[float64](openIsing(sites, 1))).Round(mps.Truncation{})
	check.OK(t, err)
	result := check.Must(thermal.ComputeMPO(t.Context(), rounded, []float64{2}, thermal.Options{}))
	want := openIsingTruth(sites, 1, 2)
	agreesWithin(t, "ln Z", result.Points[0].LogZ, want.LogZ, 0, 1e-4)
	agreesWithin(t, "the heat capacity", result.Points[0].HeatCapacity, want.HeatCapacity, 0, 1e-3)
}

// failing is an operator whose products fail after so many.
type failing struct {
	kron.Operator[float64]
	left *int
}

var errBroken = errors.New("the device broke")

func (f failing) Apply(ctx context.Context, dst, src linalg.Matrix[float64]) error {
	*f.left--
	if *f.left < 0 {
		return errBroken
	}
	return f.Operator.Apply(ctx, dst, src)
}

func TestBadOperatorsAreRefused(t *testing.T) {
	h := check.Must(hamiltonian.NewOperator[float64](ising(7, 1)))
	for _, backend := range []thermal.Backend{thermal.Exact, thermal.Vector} {
		for _, products := range []int{0, 30, 150, 300} {
			_, err := thermal.ComputeOperator(t.Context(), failing{h, &products}, nil, []float64{1}, thermal.Options{Backend: backend})
			if !errors.Is(err, errBroken) {
				t.Errorf("%s gives %v", backend, err)
			}
		}
	}
	skew := parse("Z0 + X0 X1 + 1e-6j Y1")
	_, err := thermal.ComputeOperator(t.Context(), check.Must(hamiltonian.NewOperator[float64](skew)), nil, []float64{1}, thermal.Options{})
	check.Fails(t, err, "not Hermitian")
	_, err = thermal.ComputeMPO(t.Context(), check.Must(hamiltonian.NewMPO[float64](skew)), []float64{1}, thermal.Options{})
	check.Fails(t, err, "not Hermitian")
	_, err = thermal.ComputeOperator(t.Context(), h, []int{3, 3}, []float64{1}, thermal.Options{})
	check.Fails(t, err, "product of the sites' dimensions")
	_, err = thermal.ComputeOperator[float64](t.Context(), nil, nil, []float64{1}, thermal.Options{})
	check.Fails(t, err, "nil")
	_, err = thermal.ComputeMPO(t.Context(), mps.Operator[float64]{}, []float64{1}, thermal.Options{})
	check.Fails(t, err, "at least one site")
	_, err = thermal.ComputeOperator(t.Context(), h, nil, []float64{1}, thermal.Options{Sz: new(0.0)})
	check.Fails(t, err, "a sector needs")
}

package mps_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

func TestRefineCutsLessAcrossAGap(t *testing.T) {
	check.Fields(t, testRefine[float64], testRefine[complex128])
}

func testRefine[T linalg.Scalar](t *testing.T) {
	schmidt := []float64{1, 1e-2, 1e-7, 5e-8, 1e-12}
	amplitudes := check.WithSpectrum[T](check.Rand(1), 5, 5, schmidt, false)
	var values []T
	for j := range 5 {
		values = append(values, amplitudes.Col(j)...)
	}
	state := first(mps.FromAmplitudes(values, []int{5, 5}, mps.Truncation{}))
	identity := check.Must(mps.Identity[T]([]int{5, 5}))
	for _, c := range []struct {
		truncation mps.Truncation
		bond       int
		cut        float64
		capped     bool
	}{
		{mps.Truncation{Tolerance: 1e-4}, 2, math.Hypot(1e-7, 5e-8), false},
		{mps.Truncation{Tolerance: 1e-5}, 2, math.Hypot(1e-7, 5e-8), false},
		{mps.Truncation{Tolerance: 1e-4, Refine: true}, 4, 1e-12, false},
		{mps.Truncation{Tolerance: 1e-4, Refine: true, MaxBond: 3}, 3, 5e-8, false},
		{mps.Truncation{Tolerance: 2e-7, Refine: true, MaxBond: 3}, 3, 5e-8, true},
		{mps.Truncation{Refine: true}, 5, 0, false},
	} {
		for _, cut := range []func() (mps.State[T], mps.Report, error){
			func() (mps.State[T], mps.Report, error) { return state.Round(c.truncation) },
			func() (mps.State[T], mps.Report, error) { return identity.Apply(t.Context(), state, c.truncation) },
		} {
			got, report, err := cut()
			check.OK(t, err)
			check.Near(t, "the cut", report.RelativeError, c.cut, 1e-2*c.cut)
			if got.BondDims()[0] != c.bond || report.Capped != c.capped {
				t.Errorf("%+v gives bonds %v and %+v", c.truncation, got.BondDims(), report)
			}
		}
	}
}

func TestASumWithoutCoefficientsIsRefused(t *testing.T) {
	state := check.State[float64](check.Rand(1), []int{2, 3, 2}, 2, 1)
	_, _, err := mps.Sum(t.Context(), []mps.Term[float64]{{State: state}, {State: state}}, mps.Truncation{})
	check.Fails(t, err, "every Coefficient")

	identity := check.Must(mps.Identity[float64]([]int{2}))
	_, _, err = mps.SumOperators(t.Context(), []mps.OperatorTerm[float64]{{Right: identity}}, mps.Truncation{})
	check.Fails(t, err, "every Coefficient")

	terms := []mps.Term[float64]{{State: state}, {Coefficient: 1, State: state}}
	same(t, "one coefficient of 0", column(first(mps.Sum(t.Context(), terms, mps.Truncation{}))), column(state))
}

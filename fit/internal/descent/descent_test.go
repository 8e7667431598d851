package descent_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/fit/internal/descent"
	"github.com/kronsketch/kronsketch/internal/check"
)

func problem(residuals func(x []float64) ([]float64, error)) descent.Problem {
	return descent.Problem{Residuals: residuals, Scales: []float64{1, 1}, Order: []int{0, 1}, Step: 1e-6, Rounding: 1e-14}
}

func TestALineHasTheTextbookErrors(t *testing.T) {
	at := check.Must(problem(func(x []float64) ([]float64, error) {
		return []float64{x[0] - 1, x[0] + x[1] - 4, x[0] + 2*x[1] - 5}, nil
	}).Minimize([]float64{0, 0}))
	check.Near(t, "the intercept", at.X[0], 4./3, 1e-3)
	check.Near(t, "the slope", at.X[1], 2, 1e-3)
	check.Near(t, "the slope's error", floats.Norm(at.Gains(1), 2), math.Sqrt(0.5), 1e-6)
	check.Near(t, "the correlation", at.Correlations(0)[1], -math.Sqrt(0.6), 1e-6)
	check.Near(t, "the middle point's leverage", at.Leverage(1), 1./3, 1e-6)
}

func TestAStepOutsideTheRangeIsShortened(t *testing.T) {
	at := check.Must(problem(func(x []float64) ([]float64, error) {
		if x[0] <= 0 {
			return nil, descent.ErrOutside
		}
		return []float64{math.Log(x[0]) + 5, x[1] - 1, x[1] - 1.01}, nil
	}).Minimize([]float64{0.5, 0}))
	check.Near(t, "the minimum", at.X[0], math.Exp(-5), 1e-6)
}

// This is Rosenbrock's valley.
func Example() {
	at, err := problem(func(x []float64) ([]float64, error) {
		return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0], 0}, nil
	}).Minimize([]float64{-1.2, 1})
	fmt.Printf("%.6f %v %v\n", at.X, at.Converged, err)
	// Output: [1.000000 1.000000] true <nil>
}

package mps_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// The large values are those of Python's exact integers and fractions.
func TestScaledPrintsAsANumber(t *testing.T) {
	for got, want := range map[string]string{
		fmt.Sprint(mps.Scaled[float64]{Fraction: 0.75, Exponent: 2}):                 "3",
		fmt.Sprintf("%6.2f", mps.Scaled[float64]{Fraction: 0.5, Exponent: 1}):        "  1.00",
		fmt.Sprint(mps.Scaled[float64]{Exponent: 5000}):                              "0",
		fmt.Sprint(mps.Scaled[complex128]{Fraction: 1 - 2i, Exponent: -1}):           "(0.5-1i)",
		mps.Scaled[float64]{Fraction: 1, Exponent: 10000}.String():                   "1.99506311688e+3010",
		fmt.Sprintf("%.3g", mps.Scaled[float64]{Fraction: -1, Exponent: -10000}):     "-5.01e-3011",
		fmt.Sprintf("%.4e", mps.Scaled[float64]{Fraction: 1, Exponent: 1e9}):         "4.613e+301029995",
		fmt.Sprintf("%.1e", mps.Scaled[complex128]{Fraction: 1 - 2i, Exponent: 1e4}): "(2e+3010-4e+3010i)",
	} {
		if got != want {
			t.Errorf("%q is not %q", got, want)
		}
	}
}

func TestRandomStatesAreSeededAndIsotropic(t *testing.T) {
	check.Fields(t, testRandomStates[float64], testRandomStates[complex128])
}

func testRandomStates[T linalg.Scalar](t *testing.T) {
	long := check.Must(mps.RandomState[T](slices.Repeat([]int{2}, 2001), 5, 1))
	check.Near(t, "the length", check.Must(long.Norm()).Value(), 1, 1e-11)
	if bonds := long.BondDims(); !slices.Equal(bonds[:4], []int{2, 4, 5, 5}) || !slices.Equal(bonds[1997:], []int{5, 4, 2}) {
		t.Errorf("the bonds are %v … %v", bonds[:4], bonds[1997:])
	}
	const draws = 2000
	dims := []int{2, 1, 3}
	mean := linalg.New[T](6, 6)
	for seed := range uint64(draws) {
		v := linalg.FromVector(check.Must(check.Must(mps.RandomState[T](dims, 2, seed)).Amplitudes()))
		check.OK(t, linalg.Gemm(mean, 6.0/draws, v, v.H(), 1))
	}
	check.Close(t, "the mean projector", mean, linalg.Identity[T](6), 0.1)
	draw := func() []T { return check.Must(check.Must(mps.RandomState[T](dims, 2, 7)).Amplitudes()) }
	if first := draw(); !slices.Equal(first, draw()) {
		t.Error("a seed gives two states")
	}
	for phrase, dims := range map[string][]int{"at least one site": nil, "at least 1": {2, 0}, "memory": slices.Repeat([]int{2}, 99)} {
		_, err := mps.RandomState[T](dims, 1<<30, 1)
		check.Fails(t, err, phrase)
	}
}

package kron_test

import (
	"context"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestAFactorMayBeTheDestination(t *testing.T) {
	expand := func(_ context.Context, dst []float64, v kron.Vector[float64]) error { return v.Expand(dst) }
	for name, apply := range map[string]func(context.Context, []float64, kron.Vector[float64]) error{
		"Expand":       expand,
		"Product":      check.Must(kron.Product(linalg.Identity[float64](2))).ApplyKron,
		"FromKronFunc": check.Must(kron.FromKronFunc(2, 2, expand)).ApplyKron,
		"FromMatrix":   kron.FromMatrix(linalg.Identity[float64](2)).ApplyKron,
	} {
		x := []float64{3, 2}
		check.OK(t, apply(t.Context(), x, kron.Vector[float64]{x}))
		if !slices.Equal(x, []float64{3, 2}) {
			t.Errorf("%s turned (3, 2) into %v", name, x)
		}
	}
}

func TestDotOfFactorsBeyondTheRange(t *testing.T) {
	v := kron.Vector[complex128]{{3e-200, 4e-200i}, {2e200}}
	check.Near(t, "v*·v", check.Must(v.Dot(v)), 100, 1e-13)
	zero := kron.Vector[complex128]{{0, 0}, {2e200}}
	check.Near(t, "0*·v", check.Must(zero.Dot(v)), 0, 0)
}

func TestApplyExpandedRefusesNil(t *testing.T) {
	check.Fails(t, kron.ApplyExpanded[float64](t.Context(), nil, nil, nil), "nil")
}

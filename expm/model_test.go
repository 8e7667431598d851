package expm_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

func TestEveryFormOfAModelHasTheSameExponential(t *testing.T) {
	const beta = 0.8
	names := []string{"electron", "1", "fermion"}
	terms := check.Interactions[hamiltonian.Interaction](check.Rand(1), names, 10, check.ModelKind{Hermitian: true})
	values, vectors, err := linalg.EigenHermitian(check.ModelMatrix(names, terms))
	check.OK(t, err)
	for i, value := range values {
		values[i] = math.Exp(-beta * value)
	}
	want := check.Mul(vectors, check.Mul(check.Diagonal[complex128](values), vectors.H()))

	sites := []hamiltonian.Site{hamiltonian.Electron(), check.Must(hamiltonian.Spin(1)), hamiltonian.Fermion()}
	model := check.Must(hamiltonian.NewModel(sites, terms...))
	product := check.Must(hamiltonian.NewModelOperator[complex128](model))
	for what, a := range map[string]*expm.Operator[complex128]{
		"the model":   check.Must(expm.OfModel[complex128](t.Context(), model, beta, expm.Options{})),
		"its product": check.Must(expm.OfOperator(t.Context(), product, beta, expm.Options{})),
	} {
		got := linalg.New[complex128](a.Dims())
		check.OK(t, a.Apply(t.Context(), got, linalg.Identity[complex128](got.Rows())))
		check.Close(t, what, got, want, 1e-12*want.Norm())
	}

	truncation := mps.Truncation{Tolerance: 1e-11}
	ofModel, _, err := expm.MPOOfModel[complex128](t.Context(), model, beta, truncation)
	check.OK(t, err)
	check.Close(t, "the model, as an MPO", check.Must(ofModel.Dense()), want, 1e-9*want.Norm())
	ofMPO, _, err := expm.MPOOfMPO(t.Context(), check.Must(hamiltonian.NewModelMPO[complex128](model)), beta, truncation)
	check.OK(t, err)
	check.Close(t, "its MPO", check.Must(ofMPO.Dense()), want, 1e-9*want.Norm())

	_, err = expm.OfModel[float64](t.Context(), model, beta, expm.Options{})
	check.Fails(t, err, "complex128")
	_, _, err = expm.MPOOfModel[float64](t.Context(), model, beta, truncation)
	check.Fails(t, err, "complex128")
}

// breakable is an operator that can be told to fail.
type breakable struct {
	kron.Operator[float64]
	failure *error
}

func (b breakable) Apply(ctx context.Context, dst, src linalg.Matrix[float64]) error {
	return cmp.Or(*b.failure, b.Operator.Apply(ctx, dst, src))
}

func TestAFailedProductIsReported(t *testing.T) {
	var failure error
	h := breakable{check.Must(hamiltonian.NewOperator[float64](check.Must(hamiltonian.Parse("X0 + Z0 Z1")))), &failure}
	a := check.Must(expm.OfOperator(t.Context(), h, 1, expm.Options{}))
	failure = errors.New("the device broke")
	check.Fails(t, a.Apply(t.Context(), linalg.New[float64](4, 4), linalg.Identity[float64](4)), "the device broke")
}

package hamiltonian_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func parse(text string) hamiltonian.Sum { return check.Must(hamiltonian.Parse(text)) }

func dense(s hamiltonian.Sum) linalg.Matrix[complex128] {
	return check.PauliMatrix[complex128](s.Qubits(), s.Terms())
}

func TestAlgebraMatchesMatrices(t *testing.T) {
	rng := check.Rand(1)
	for qubits := range 5 {
		random := func() hamiltonian.Sum {
			terms := make([]hamiltonian.Term, 6)
			for i := range terms {
				terms[i].Coefficient = check.Vector[complex128](rng, 1)[0]
				for range rng.IntN(2*qubits + 1) {
					terms[i].Paulis += string("IXYZ"[rng.IntN(4)])
					terms[i].Qubits = append(terms[i].Qubits, rng.IntN(qubits))
				}
			}
			sum := check.Must(hamiltonian.New(qubits, terms...))
			check.Close(t, "repeated qubits", dense(sum), check.PauliMatrix[complex128](qubits, terms), 1e-14)
			return sum
		}
		a, b := random(), random()
		check.Close(t, "product", dense(check.Must(a.Mul(b))), check.Mul(dense(a), dense(b)), 1e-13)
		check.Close(t, "adjoint", dense(a.Adjoint()), dense(a).H(), 0)
		want := dense(a)
		check.Near(t, "constant", a.Constant(), want.Trace()/complex(float64(want.Rows()), 0), 1e-14)
		check.OK(t, want.AddScaled(2i, dense(b)))
		check.Close(t, "sum", dense(check.Must(a.Add(check.Must(b.Scale(2i))))), want, 1e-14)

		state := check.Matrix[complex128](rng, 1<<qubits, 1)
		image, operator := linalg.New[complex128](1<<qubits, 1), check.Must(hamiltonian.NewOperator[complex128](a))
		check.OK(t, operator.Apply(t.Context(), image, state))
		check.Close(t, "image", image, check.Mul(dense(a), state), 1e-13)
		check.Near(t, "expectation", check.Must(a.Expectation(state.Col(0))), check.Mul(state.H(), image).Trace()/check.Mul(state.H(), state).Trace(), 1e-13)
		check.OK(t, operator.(kron.Adjointer[complex128]).Adjoint().ApplyKron(t.Context(), image.Col(0), kron.Vector[complex128]{state.Col(0)}))
		check.Close(t, "adjoint image", image, check.Mul(dense(a).H(), state), 1e-13)
	}
}

func TestQubitZeroIsMostSignificant(t *testing.T) {
	check.Near(t, "⟨Z₀ + 2Z₁⟩ in amplitude 1", check.Must(parse("Z0 + 2 Z1").Expectation([]complex128{0, 1, 0, 0})), -1, 0)
}

func TestRealAndHermitian(t *testing.T) {
	for text, want := range map[string]bool{"X0 + Z1": true, "Y0 Y1": true, "1j Y0": true, "Y0": false, "1j X0": false} {
		if parse(text).IsReal() != want {
			t.Errorf("%s: IsReal is not %v", text, want)
		}
	}
	if got := check.Must(parse("(1+1e-17j) X0 + 1e-16j Z0").Hermitian()).String(); got != "1 X0" {
		t.Errorf("rounding noise left %q", got)
	}
	for _, text := range []string{"0.25j [X0 Y1]", "1e15 + (0.25j) X0 Y1 + Z0"} {
		_, err := parse(text).Hermitian()
		check.Fails(t, err, "not Hermitian", "X0 Y1")
	}
}

func TestBadSums(t *testing.T) {
	for phrase, term := range map[string]hamiltonian.Term{
		"outside":      {Coefficient: 1, Paulis: "X", Qubits: []int{2}},
		"for each":     {Coefficient: 1, Paulis: "XZ", Qubits: []int{0}},
		"I, X, Y":      {Coefficient: 1, Paulis: "Q", Qubits: []int{0}},
		"not a finite": {Coefficient: complex(math.NaN(), 0)},
	} {
		_, err := hamiltonian.New(2, term)
		check.Fails(t, err, phrase)
	}
	_, err := hamiltonian.NewOperator[float64](parse("Y0"))
	check.Fails(t, err, "complex128")
	_, err = hamiltonian.NewOperator[float64](parse("X99"))
	check.Fails(t, err, "memory")
	_, err = parse("X1").Expectation(make([]complex128, 3))
	check.Fails(t, err, "not 3")
	_, err = parse("X0").Expectation(make([]complex128, 2))
	check.Fails(t, err, "norm 0")
	_, err = parse("1e300 X0").Scale(1e300)
	check.Fails(t, err, "finite")
}

package pauli_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestHalvesMatchTheDenseMatrix(t *testing.T) {
	check.Fields(t, testHalves[float64], testHalves[complex128])
}

func testHalves[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(5)
	for _, parity := range []string{"X", "Z"} {
		breaksParity := func(term pauli.Term) bool { return (len(term.Paulis)-strings.Count(term.Paulis, parity))%2 == 1 }
		for _, qubits := range []int{2, 3, 5, 8} {
			terms := slices.DeleteFunc(check.PauliTerms[complex128, pauli.Term](rng, qubits, 40), breaksParity)
			x := check.Matrix[T](rng, 1<<qubits, 1)
			want := check.Mul(check.PauliMatrix[T](qubits, terms), x)
			halves, got, half := pauli.Halve[T](qubits, terms), make([]T, 1<<qubits), 1<<(qubits-1)
			halves.Split(x.Col(0))
			for i, h := range halves.Operators {
				h.Run(hilbert.Step[T]{X: x.Col(0)[i*half:][:half], Out: got[i*half:][:half], Alpha: 1}, false)
			}
			halves.Join(got)
			check.Close(t, parity, linalg.FromVector(got), want, 1e-13)
		}
	}
}

func TestSomeSumsHaveNoHalves(t *testing.T) {
	x, z := pauli.Term{Coefficient: 1, Paulis: "X", Qubits: []int{0}}, pauli.Term{Coefficient: 1, Paulis: "Z", Qubits: []int{1}}
	for qubits, terms := range [][]pauli.Term{nil, {x}, {x, z}} {
		if pauli.Halve[float64](qubits, terms) != nil {
			t.Errorf("%v on %d qubits has halves", terms, qubits)
		}
	}
}

package check

import (
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

var pauliEntries = map[byte][]complex128{'I': {1, 0, 0, 1}, 'X': {0, 1, 1, 0}, 'Y': {0, -1i, 1i, 0}, 'Z': {1, 0, 0, -1}}

// PauliMatrix builds a Pauli sum from Kronecker products of 2×2 matrices. A real
// T gets the real part.
func PauliMatrix[T num.Scalar, S pauli.TermLike](qubits int, terms []S) linalg.Matrix[T] {
	sum := linalg.New[complex128](1<<qubits, 1<<qubits)
	for _, s := range terms {
		term := pauli.Term(s)
		sites := slices.Repeat([]linalg.Matrix[complex128]{linalg.Identity[complex128](2)}, qubits)
		for p, qubit := range term.Qubits {
			sites[qubit] = Mul(sites[qubit], Must(linalg.FromRowMajor(2, 2, pauliEntries[term.Paulis[p]])))
		}
		if err := sum.AddScaled(term.Coefficient, Kron(sites...)); err != nil {
			panic(err)
		}
	}
	return Build(sum.Rows(), sum.Cols(), func(i, j int) T { return num.FromParts[T](real(sum.At(i, j)), imag(sum.At(i, j))) })
}

// PauliTerms returns random strings with normal real coefficients, whose matrices
// are real if T is. Many share their flips, as those of physical models do.
func PauliTerms[T num.Scalar, S pauli.TermLike](rng *rand.Rand, qubits, count int) []S {
	var terms []S
	var flips uint64
	for len(terms) < count {
		if rng.IntN(4) == 0 {
			flips = rng.Uint64() >> rng.IntN(qubits+1) << rng.IntN(qubits+1) * uint64(min(1, rng.IntN(5)))
		}
		term, signed := pauli.Term{Coefficient: complex(rng.NormFloat64(), 0)}, rng.IntN(qubits+1)
		for qubit := range qubits {
			letter := "IZXY"[2*int(flips>>qubit&1):][rng.IntN(2)*min(1, max(0, signed-qubit))]
			if letter != 'I' {
				term.Paulis, term.Qubits = term.Paulis+string(letter), append(term.Qubits, qubit)
			}
		}
		if num.IsComplex[T]() || imag(pauli.Value(term)) == 0 {
			terms = append(terms, S(term))
		}
	}
	return terms
}

package check

import (
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

// pauliEntries holds the Pauli matrices by rows.
var pauliEntries = map[byte][]complex128{
	'I': {1, 0, 0, 1},
	'X': {0, 1, 1, 0},
	'Y': {0, -1i, 1i, 0},
	'Z': {1, 0, 0, -1},
}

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
	return Build(sum.Rows(), sum.Cols(), func(i, j int) T {
		entry := sum.At(i, j)
		return num.FromParts[T](real(entry), imag(entry))
	})
}

// PauliTerms returns random strings with normal real coefficients, whose matrices
// are real if T is. Many share their flips, as those of physical models do.
func PauliTerms[T num.Scalar, S pauli.TermLike](rng *rand.Rand, qubits, count int) []S {
	var terms []S
	var flips uint64
	for len(terms) < count {
		if rng.IntN(4) == 0 {
			flips = randomFlips(rng, qubits)
		}
		term := randomTerm(rng, qubits, flips)
		if num.IsComplex[T]() || imag(pauli.Value(term)) == 0 {
			terms = append(terms, S(term))
		}
	}
	return terms
}

// randomFlips returns a mask of the qubits that a string flips. One in five is empty, for a diagonal term.
func randomFlips(rng *rand.Rand, qubits int) uint64 {
	flips := rng.Uint64()
	flips >>= rng.IntN(qubits + 1)
	flips <<= rng.IntN(qubits + 1)
	diagonal := rng.IntN(5) == 0
	if diagonal {
		return 0
	}
	return flips
}

// randomTerm returns a string with X or Y on the qubits of a mask, and I or Z on the others. Y and Z, which give
// signs, stand only below a random qubit.
func randomTerm(rng *rand.Rand, qubits int, flips uint64) pauli.Term {
	term := pauli.Term{Coefficient: complex(rng.NormFloat64(), 0)}
	signedQubits := rng.IntN(qubits + 1)
	for qubit := range qubits {
		letters := "IZ"
		if flips>>qubit&1 == 1 {
			letters = "XY"
		}
		choice := rng.IntN(2)
		if qubit >= signedQubits {
			choice = 0
		}
		if letter := letters[choice]; letter != 'I' {
			term.Paulis += string(letter)
			term.Qubits = append(term.Qubits, qubit)
		}
	}
	return term
}

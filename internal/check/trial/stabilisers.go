package trial

import (
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// stabilisers is a Z on each qubit, conjugated by a shallow Clifford circuit. The strings stay independent and
// commute, so each adds its weight with either sign. Half of the circuits are real.
func stabilisers(rng *rand.Rand, sites int) Case {
	t := newTableau(sites)
	isComplex := oneIn(rng, 2)
	depth := 2 + rng.IntN(3)
	for layer := range depth {
		for qubit := range sites {
			if oneIn(rng, 2) {
				t.hadamard(qubit)
			}
			hasPhase := oneIn(rng, 2)
			if isComplex && hasPhase {
				t.phase(qubit)
			}
		}
		for qubit := layer % 2; qubit+1 < sites; qubit += 2 {
			side := rng.IntN(2)
			t.controlledNot(qubit+side, qubit+1-side)
		}
	}
	weights := stabiliserWeights(rng, sites)
	var terms []hamiltonian.Term
	for i, weight := range weights {
		terms = append(terms, termOf(weight, t[i]))
	}
	return pauliCase(sites, terms, signedSums(weights))
}

// stabiliserWeights makes degenerate levels. Up to two weights are zero, and up to three share a low value.
func stabiliserWeights(rng *rand.Rand, count int) []float64 {
	weights := uniforms(rng, count, 0.1, 2)
	shared := uniform(rng, 0.05, 0.2)
	for range rng.IntN(4) {
		weights[rng.IntN(count)] = shared
	}
	for range rng.IntN(3) {
		weights[rng.IntN(count)] = 0
	}
	return weights
}

// letter is a Pauli matrix as the product of an X and a Z.
type letter struct{ hasX, hasZ bool }

// tableau holds Pauli strings without their signs, on which the levels do not depend.
type tableau [][]letter

func newTableau(qubits int) tableau {
	t := make(tableau, qubits)
	for i := range t {
		t[i] = make([]letter, qubits)
		t[i][i].hasZ = true
	}
	return t
}

func (t tableau) hadamard(qubit int) {
	for _, row := range t {
		row[qubit] = letter{hasX: row[qubit].hasZ, hasZ: row[qubit].hasX}
	}
}

func (t tableau) phase(qubit int) {
	for _, row := range t {
		row[qubit].hasZ = row[qubit].hasZ != row[qubit].hasX
	}
}

func (t tableau) controlledNot(control, target int) {
	for _, row := range t {
		row[target].hasX = row[target].hasX != row[control].hasX
		row[control].hasZ = row[control].hasZ != row[target].hasZ
	}
}

func termOf(weight float64, row []letter) hamiltonian.Term {
	names := map[letter]string{{hasX: true}: "X", {hasX: true, hasZ: true}: "Y", {hasZ: true}: "Z"}
	term := pauli(weight, "")
	for qubit, l := range row {
		if l.hasX || l.hasZ {
			term.Paulis += names[l]
			term.Qubits = append(term.Qubits, qubit)
		}
	}
	return term
}

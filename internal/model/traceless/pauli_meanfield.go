package traceless

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

const meanFieldSweeps = 12

// The search starts from spins along each axis, in each of these patterns for the even and the odd sites.
var startingPatterns = [][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}}

// meanField is a product of one-spin states.
type meanField struct {
	pauliForm
	actingOn [][]int      // These are the terms on each qubit.
	spins    [][3]float64 // Each spin is a Bloch vector.
}

// MeanFieldBound bounds ln Z from below by S − β·E of the best product of one-spin states
// that it finds (the Gibbs–Bogoliubov inequality).
func (f pauliForm) MeanFieldBound(beta float64) (float64, error) {
	m := meanField{f, f.termsOnEachQubit(), make([][3]float64, f.qubits)}
	best := math.Inf(-1)
	for _, pattern := range startingPatterns {
		for axis := range 3 {
			m.align(axis, pattern)
			entropy := m.settle(beta)
			best = max(best, entropy-beta*m.energy())
		}
	}
	// A sum of n numbers errs by at most n·ε times the sum of their sizes.
	summands := float64(len(f.terms) + f.qubits + 4)
	sizes := beta*(f.bound+math.Abs(f.constant)) + float64(f.qubits)
	return best - summands*num.Epsilon*sizes, nil
}

// align points the spins along an axis, with a tilt that lets them leave it.
func (m meanField) align(axis int, pattern [2]float64) {
	const tilt = 0.1
	for qubit := range m.spins {
		m.spins[qubit] = [3]float64{tilt, tilt, tilt}
		m.spins[qubit][axis] = pattern[qubit%2]
	}
}

// settle sweeps over the spins, and returns their entropy after the last sweep.
func (m meanField) settle(beta float64) (entropy float64) {
	for range meanFieldSweeps {
		entropy = 0
		for qubit := range m.spins {
			entropy += m.relax(qubit, beta)
		}
	}
	return entropy
}

func (m meanField) energy() float64 {
	const noQubit = -1
	energy := m.constant
	for term := range m.terms {
		value, _ := m.average(term, noQubit)
		energy += value
	}
	return energy
}

// average returns a term's mean without its factor on one qubit, and that factor's axis.
func (m meanField) average(term, without int) (value float64, axis int) {
	t := m.terms[term]
	value = real(t.Coefficient)
	for i, qubit := range t.Qubits {
		factorAxis := int(t.Paulis[i] - 'X')
		if qubit == without {
			axis = factorAxis
		} else {
			value *= m.spins[qubit][factorAxis]
		}
	}
	return value, axis
}

// relax puts one spin in equilibrium with the others' field, and returns its entropy.
func (m meanField) relax(qubit int, beta float64) float64 {
	var field [3]float64
	for _, term := range m.actingOn[qubit] {
		value, axis := m.average(term, qubit)
		field[axis] += value
	}
	strength := math.Hypot(field[0], math.Hypot(field[1], field[2]))
	x := beta * strength
	for axis, component := range field {
		m.spins[qubit][axis] = -math.Tanh(x) * component / max(strength, math.SmallestNonzeroFloat64)
	}
	// This is the entropy of two levels that lie 2x apart in βE.
	upperWeight := math.Exp(-2 * x)
	return math.Log1p(upperWeight) + 2*x*upperWeight/(1+upperWeight)
}

package thermal

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// meanField bounds ln Z from below by S − β·E of the best product of one-spin
// states that it finds (the Gibbs–Bogoliubov inequality).
//
// A phase can have so little weight while hot that a tensor network drops it, and yet
// win when cold. Every run then agrees on the wrong phase, and only a bound shows it.
type meanField struct {
	*problem
	actingOn [][]int      // The terms on each qubit.
	spins    [][3]float64 // Bloch vectors.
}

func (p *problem) meanFieldBound(beta float64) float64 {
	const sweeps = 12
	m := meanField{p, termsOnEachQubit(p.h), make([][3]float64, p.h.Qubits)}
	best := math.Inf(-1)
	for start := range 12 { // Along each axis, either way, uniform or staggered.
		for qubit := range m.spins {
			m.spins[qubit] = [3]float64{0.1, 0.1, 0.1}
			m.spins[qubit][start%3] = float64(1 - 2*((start/3+start/6*qubit)%2))
		}
		var entropy float64
		for range sweeps {
			entropy = 0
			for qubit := range m.spins {
				entropy += m.relax(qubit, beta)
			}
		}
		energy := p.h.Constant
		for term := range p.h.Terms {
			value, _ := m.average(term, -1)
			energy += value
		}
		best = max(best, entropy-beta*energy)
	}
	return best - float64(len(p.h.Terms)+p.h.Qubits+4)*num.Epsilon*(beta*(p.h.Bound+math.Abs(p.h.Constant))+float64(p.h.Qubits))
}

// average returns a term's mean without its factor on one qubit, and that factor's axis.
func (m meanField) average(term, without int) (value float64, axis int) {
	t := m.h.Terms[term]
	value = real(t.Coefficient)
	for i, qubit := range t.Qubits {
		if qubit == without {
			axis = int(t.Paulis[i] - 'X')
		} else {
			value *= m.spins[qubit][t.Paulis[i]-'X']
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
	rare := math.Exp(-2 * x)
	return math.Log1p(rare) + 2*x*rare/(1+rare)
}

// checkPhase gives a point its lower bound, and returns a warning if it lies below that.
func (p *problem) checkPhase(point *Point) (remarks []string) {
	bound := p.meanFieldBound(point.Beta)
	if point.LogZLowerBound != nil {
		bound = max(bound, *point.LogZLowerBound)
	}
	if point.LogZLowerBound = &bound; point.LogZ.Value+4*point.LogZ.Error >= bound {
		return nil
	}
	point.Reliable = false
	return []string{fmt.Sprintf("ln Z lies below its variational lower bound, so the %s backend has lost the phase that matters; "+
		"use the vector backend on fewer sites, or a small field that favours that phase", p.result.Backend)}
}

package pauli

import (
	"math"
	"slices"
)

// A sector's basis state is one of the kept qubits, with each other qubit in the state in which its pivot is 1,
// and then projected onto the signs of the generators.

// Taper returns a sum within a sector, averaged over its copies. The same string may come several times.
func (s Symmetries) Taper(terms []Term, sector int) (tapered []Term) {
	for _, term := range terms {
		if !slices.ContainsFunc(s.averaged, wordOf(term).anticommutes) { // Otherwise its average is zero.
			tapered = append(tapered, s.from(term, sector))
		}
	}
	return tapered
}

// Into sorts the part of a sum that leads into a sector by the sector that it comes from. The symmetries must be
// unfolded. The sum need not be Hermitian.
func (s Symmetries) Into(terms []Term, sector int) map[int][]Term {
	parts := map[int][]Term{}
	for _, term := range terms {
		w, source := wordOf(term), sector
		for bit, label := range s.labels {
			if w.anticommutes(label) {
				source ^= 1 << bit
			}
		}
		parts[source] = append(parts[source], s.from(term, source))
	}
	return parts
}

// from returns a term as it acts on the states of a sector. Multiplying it by a generator, which is ±1 there,
// makes it commute with that one's pivot. So the pivot's qubit can be left out.
func (s Symmetries) from(term Term, sector int) Term {
	w, quarterTurns := wordOf(term), 0
	for _, g := range s.fixed {
		if !w.anticommutes(g.pivot) {
			continue
		}
		product, turns := w.times(g.word)
		w = product
		quarterTurns += turns
		if g.isNegatedIn(sector) {
			quarterTurns += 2
		}
	}
	phase := [4]complex128{1, 1i, -1, -1i}[quarterTurns&3]
	return w.term(phase*term.Coefficient, s.kept)
}

// Embedding takes a sector's vectors to the whole space. Their amplitudes go to the states whose
// bits lie within Kept, and then each of the Factors is applied in turn. Their coefficients are exact,
// and so they multiply the squared length by the Gain.
type Embedding struct {
	Kept    uint64
	Factors [][]Term
	Gain    float64
}

// Embedding returns that of one of a sector's copies.
func (s Symmetries) Embedding(sector, copyNumber int) (e Embedding) {
	own := make([]int, len(s.kept))
	for qubit, number := range s.kept {
		own[qubit] = qubit
		if number >= 0 {
			e.Kept |= 1 << (len(s.kept) - 1 - qubit)
		}
	}
	project := func(w word, sign complex128) {
		e.Factors = append(e.Factors, []Term{{Coefficient: 1}, w.term(sign, own)})
	}
	for _, g := range s.fixed {
		if g.pivot.x != 0 {
			project(g.pivot, 1)
		}
	}
	for _, g := range s.fixed {
		if g.isNegatedIn(sector) {
			project(g.word, -1)
		} else {
			project(g.word, 1)
		}
	}
	e.Gain = math.Ldexp(1, len(e.Factors))
	var partner word
	for bit, w := range s.partners {
		if copyNumber>>bit&1 == 1 {
			partner, _ = partner.times(w)
		}
	}
	if copyNumber > 0 {
		realPhase := [2]complex128{1, 1i}[partner.ys()%2]
		e.Factors = append(e.Factors, []Term{partner.term(realPhase, own)})
	}
	return e
}

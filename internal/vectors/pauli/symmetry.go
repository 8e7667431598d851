package pauli

import (
	"math/bits"
	"slices"
)

// MaxSymmetryQubits is the most qubits on which symmetries are sought.
const MaxSymmetryQubits = 62

// word is a Hermitian Pauli string. A qubit has an X if only x has its bit, a Z if only z has, and a Y if both have.
type word struct{ x, z uint64 }

func wordOf(term Term) (w word) {
	for i, qubit := range term.Qubits {
		if term.Paulis[i] != 'Z' {
			w.x |= 1 << qubit
		}
		if term.Paulis[i] != 'X' {
			w.z |= 1 << qubit
		}
	}
	return w
}

func (w word) anticommutes(other word) bool { return odd(w.x&other.z ^ w.z&other.x) }

// times returns a product, and whether it comes with a minus sign. That is its whole phase if the two commute.
// A word is i^|x AND z|·Xˣ·Zᶻ, and moving a Z past an X gives −1.
func (w word) times(other word) (product word, isNegated bool) {
	product = word{w.x ^ other.x, w.z ^ other.z}
	ys := func(w word) int { return bits.OnesCount64(w.x & w.z) }
	quarterTurns := ys(w) + ys(other) - ys(product) + 2*bits.OnesCount64(w.z&other.x)
	return product, quarterTurns&3 == 2
}

// Symmetries are the Pauli strings that commute with a sum. Fixing the sign of one removes a qubit
// (the tapering of Bravyi, Gambetta, Mezzacapo and Temme, 2017).
//
// A string that commutes with all the others splits the space into two sectors. Two that anticommute show
// that the sectors of the first have the same spectrum, so that one of those serves for both.
type Symmetries struct {
	Qubits  int // A sector has so many.
	Sectors int
	Copies  float64 // Each sector stands for so many.

	all   []word
	fixed []generator
	kept  []int // Each qubit has its number in a sector here, or −1.
}

// generator is a string whose sign a sector fixes.
type generator struct {
	word
	isNegated  bool   // It is −1 in sector 0.
	sectorBits uint64 // It changes sign with each of these bits of a sector's number.
	pivot      word   // This one-qubit string anticommutes with it, and with no other generator.
}

// FindSymmetries splits the space further for as long as split says so of the sectors so far, and their qubits.
func FindSymmetries(qubits int, terms []Term, split func(sectors, qubits int) bool) Symmetries {
	s := Symmetries{Qubits: qubits, Sectors: 1, Copies: 1, all: commutant(qubits, terms)}
	paired, central := pairUp(slices.Clone(s.all))
	for _, w := range paired {
		s.fixed = append(s.fixed, generator{word: w})
		s.Qubits--
		s.Copies *= 2
	}
	for _, w := range central {
		if !split(s.Sectors, s.Qubits) {
			break
		}
		s.fixed = append(s.fixed, generator{word: w, sectorBits: uint64(s.Sectors)})
		s.Qubits--
		s.Sectors *= 2
	}
	removed := s.choosePivots()
	for qubit := range qubits {
		number := qubit - bits.OnesCount64(removed%(1<<qubit))
		if removed>>qubit&1 == 1 {
			number = -1
		}
		s.kept = append(s.kept, number)
	}
	return s
}

// commutant returns a basis, over GF(2), of the strings that commute with every term.
func commutant(qubits int, terms []Term) (basis []word) {
	for qubit := range qubits {
		basis = append(basis, word{z: 1 << qubit}, word{x: 1 << qubit})
	}
	for _, term := range terms {
		basis, _, _ = commutingWith(basis, wordOf(term))
	}
	return basis
}

// commutingWith returns a basis of the products that commute with a word, and the one that it had to remove.
func commutingWith(basis []word, w word) (rest []word, removed word, found bool) {
	first := slices.IndexFunc(basis, w.anticommutes)
	if first < 0 {
		return basis, word{}, false
	}
	removed = basis[first]
	rest = slices.Delete(basis, first, first+1)
	for i := range rest {
		if w.anticommutes(rest[i]) {
			rest[i], _ = rest[i].times(removed)
		}
	}
	return rest, removed, true
}

// pairUp returns the first of each anticommuting pair, and the strings that commute with all.
func pairUp(basis []word) (paired, central []word) {
	for len(basis) > 0 {
		first := basis[0]
		rest, partner, found := commutingWith(basis[1:], first)
		basis = rest
		if !found {
			central = append(central, first)
			continue
		}
		paired = append(paired, first)
		for i := range basis {
			if partner.anticommutes(basis[i]) {
				basis[i], _ = basis[i].times(first)
			}
		}
	}
	return paired, central
}

// choosePivots gives each generator a qubit of its own, and returns those.
func (s *Symmetries) choosePivots() (removed uint64) {
	for i := range s.fixed {
		g := &s.fixed[i]
		bit := uint64(1) << bits.TrailingZeros64((g.x|g.z)&^removed)
		removed |= bit
		g.pivot = word{x: bit}
		if g.x&bit != 0 {
			g.pivot = word{z: bit}
		}
		for j := range s.fixed {
			other := &s.fixed[j]
			if j == i || !other.anticommutes(g.pivot) {
				continue
			}
			product, isNegated := other.times(g.word)
			other.word = product
			other.isNegated = other.isNegated != (isNegated != g.isNegated)
			other.sectorBits ^= g.sectorBits
		}
	}
	return removed
}

// Taper returns a sum within a sector, averaged over its copies. The same string may come several times.
func (s Symmetries) Taper(terms []Term, sector int) (tapered []Term) {
	for _, term := range terms {
		w := wordOf(term)
		if slices.ContainsFunc(s.all, w.anticommutes) {
			continue // Its thermal average is zero.
		}
		// Multiplying by a generator, which is ±1, makes the string commute with that one's pivot.
		// So the pivot's qubit can be left out.
		for _, g := range s.fixed {
			if !w.anticommutes(g.pivot) {
				continue
			}
			product, isNegated := w.times(g.word)
			w = product
			if isNegated != (g.isNegated != odd(g.sectorBits&uint64(sector))) {
				term.Coefficient = -term.Coefficient
			}
		}
		tapered = append(tapered, s.onKeptQubits(w, term.Coefficient))
	}
	return tapered
}

func (s Symmetries) onKeptQubits(w word, coefficient complex128) Term {
	term := Term{Coefficient: coefficient}
	for qubit, number := range s.kept {
		letter := "IXZY"[w.x>>qubit&1+w.z>>qubit&1*2]
		if number >= 0 && letter != 'I' {
			term.Paulis += string(letter)
			term.Qubits = append(term.Qubits, number)
		}
	}
	return term
}

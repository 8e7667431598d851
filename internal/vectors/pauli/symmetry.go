package pauli

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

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

// times returns a product, and the power of i that it comes with. That is 0 or 2 if the two commute.
// A word is i^|x AND z|·Xˣ·Zᶻ, and moving a Z past an X gives −1.
func (w word) times(other word) (product word, quarterTurns int) {
	product = word{w.x ^ other.x, w.z ^ other.z}
	return product, (w.ys() + other.ys() - product.ys() + 2*bits.OnesCount64(w.z&other.x)) & 3
}

func (w word) ys() int { return bits.OnesCount64(w.x & w.z) }

func (w word) isImaginary() bool { return w.ys()%2 == 1 }

// term writes a word on the qubits that have a new number, and leaves out those that have −1.
func (w word) term(coefficient complex128, numbers []int) Term {
	term := Term{Coefficient: coefficient}
	for qubit, number := range numbers {
		letter := "IXZY"[w.x>>qubit&1+w.z>>qubit&1*2]
		if number >= 0 && letter != 'I' {
			term.Paulis += string(letter)
			term.Qubits = append(term.Qubits, number)
		}
	}
	return term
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

	averaged []word // A measured operator is averaged over these.
	labels   []word // The bits of a sector's number are the signs of these.
	partners []word // Products of these lead from a sector to its copies.
	fixed    []generator
	kept     []int // Each qubit has its number in a sector here, or −1.
}

// generator is a string whose sign a sector fixes.
type generator struct {
	word
	isNegated  bool   // It is −1 in sector 0.
	sectorBits uint64 // It changes sign with each of these bits of a sector's number.
	pivot      word   // This one-qubit string anticommutes with it, and with no other generator.
}

func (g generator) isNegatedIn(sector int) bool {
	return g.isNegated != odd(g.sectorBits&uint64(sector))
}

// Tapering says which strings are used.
type Tapering struct {
	// Splits is asked whether so many sectors of so many qubits should each be halved.
	Splits func(sectors, qubits int) bool
	// Unfolded makes each copy a sector of its own, so that the sectors span the whole space.
	Unfolded bool
	// Real takes only strings with real matrices, whose sectors keep a real sum real.
	Real bool
}

// FindSymmetries splits the space of a sum on at most 62 qubits.
func FindSymmetries(qubits int, terms []Term, opts Tapering) Symmetries {
	s := Symmetries{Qubits: qubits, Sectors: 1, averaged: commutant(qubits, terms)}
	pairs, central := pairUp(slices.Clone(s.averaged))
	if opts.Real {
		pairs, central = realStrings(pairs, central)
	}
	for _, p := range pairs {
		if opts.Unfolded {
			central = append(central, p.word)
			continue
		}
		s.fixed = append(s.fixed, generator{word: p.word})
		s.partners = append(s.partners, p.partner)
		s.Qubits--
	}
	if opts.Unfolded { // A string that flips qubits goes first. It splits a vector in one pass, and no block shows it.
		slices.SortStableFunc(central, func(a, b word) int { return cmp.Compare(min(b.x, 1), min(a.x, 1)) })
	}
	s.Copies = math.Ldexp(1, len(s.partners))
	for _, w := range central {
		if !opts.Splits(s.Sectors, s.Qubits) {
			break
		}
		s.fixed = append(s.fixed, generator{word: w, sectorBits: uint64(s.Sectors)})
		s.labels = append(s.labels, w)
		s.Qubits--
		s.Sectors *= 2
	}
	if opts.Unfolded {
		s.averaged = s.labels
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

// pair is two strings that anticommute. Each commutes with those of all other pairs.
type pair struct {
	word
	partner word
}

// pairUp returns the anticommuting pairs, and the strings that commute with all.
func pairUp(basis []word) (pairs []pair, central []word) {
	for len(basis) > 0 {
		first := basis[0]
		rest, partner, found := commutingWith(basis[1:], first)
		basis = rest
		if !found {
			central = append(central, first)
			continue
		}
		pairs = append(pairs, pair{first, partner})
		for i := range basis {
			if partner.anticommutes(basis[i]) {
				basis[i], _ = basis[i].times(first)
			}
		}
	}
	return pairs, central
}

// realStrings gives up one imaginary string, and multiplies the other imaginary ones by it, which makes them real.
func realStrings(pairs []pair, central []word) ([]pair, []word) {
	var spent word
	inCentral := slices.IndexFunc(central, word.isImaginary)
	inPairs := slices.IndexFunc(pairs, pair.isImaginary)
	switch {
	case inCentral >= 0:
		spent = central[inCentral]
		central = slices.Delete(central, inCentral, inCentral+1)
	case inPairs >= 0:
		spent = pairs[inPairs].word
		pairs = slices.Delete(pairs, inPairs, inPairs+1)
	}
	makeReal := func(w *word) {
		if w.isImaginary() {
			*w, _ = w.times(spent)
		}
	}
	for i := range pairs {
		makeReal(&pairs[i].word)
	}
	for i := range central {
		makeReal(&central[i])
	}
	return pairs, central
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
			product, quarterTurns := other.times(g.word)
			other.word = product
			other.isNegated = other.isNegated != g.isNegated != (quarterTurns == 2)
			other.sectorBits ^= g.sectorBits
		}
	}
	return removed
}

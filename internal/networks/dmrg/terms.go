package dmrg

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// mostOpen is the most beginnings of terms at one bond. Each takes a bit of a word.
const mostOpen = 64

// piece is a Pauli matrix at one site that follows one of the open beginnings, or none.
type piece struct {
	after int // It is −1 for none.
	pauli blocks.Pauli
	// If a term ends with it, these are the size of that term's coefficient, and its share of a state's energy.
	size, energy float64
}

// siteTerms is what becomes of the Pauli strings of H at one site. Those that go on are the next bond's beginnings.
type siteTerms struct{ going, ending []piece }

// flip returns 1 if a string anticommutes with a term up to this piece, and else 0. The string has some matrix here,
// and a bit for each open beginning that it anticommutes with.
func (p piece) flip(flipped uint64, pauli blocks.Pauli) (bit uint64) {
	if p.after >= 0 {
		bit = flipped >> p.after & 1
	}
	if p.pauli.Anticommutes(pauli) {
		bit ^= 1
	}
	return bit
}

// flips returns those bits for the next bond.
func (t siteTerms) flips(flipped uint64, pauli blocks.Pauli) (next uint64) {
	for k, going := range t.going {
		next |= going.flip(flipped, pauli) << k
	}
	return next
}

// pauliSum is the terms of each site.
type pauliSum []siteTerms

// best returns the energy if each term's share were negative.
func (terms pauliSum) best() (energy float64) {
	for _, site := range terms {
		for _, ending := range site.ending {
			energy -= math.Abs(ending.energy)
		}
	}
	return energy
}

// defect returns how far the terms' shares fall short of their sizes. It is 0 in an eigenstate of every term.
func (terms pauliSum) defect() (defect float64) {
	for _, site := range terms {
		for _, ending := range site.ending {
			defect += math.Abs(ending.size - math.Abs(ending.energy))
		}
	}
	return defect
}

// round gives each term's share its whole size.
func (terms pauliSum) round() {
	for _, site := range terms {
		for k, ending := range site.ending {
			site.ending[k].energy = math.Copysign(ending.size, ending.energy)
		}
	}
}

// commute reports whether all terms do. Two that overlap have decided that once the first ends.
func (terms pauliSum) commute() bool {
	flipped := []uint64{0} // This has the bits of no beginning, and then of each open one.
	for _, site := range terms {
		for _, ending := range site.ending {
			own := flipped[ending.after+1]
			isFlipped := func(other piece) bool { return other.flip(own, ending.pauli) != 0 }
			if site.flips(own, ending.pauli) != 0 || slices.ContainsFunc(site.ending, isFlipped) {
				return false
			}
		}
		next := []uint64{0}
		for _, going := range site.going {
			next = append(next, site.flips(flipped[going.after+1], going.pauli))
		}
		flipped = next
	}
	return true
}

// syndrome returns which terms a string flips, as a letter for each.
func (terms pauliSum) syndrome(paulis []blocks.Pauli) string {
	var letters []byte
	var flipped uint64
	for place, site := range terms {
		for _, ending := range site.ending {
			letters = append(letters, byte(ending.flip(flipped, paulis[place])))
		}
		flipped = site.flips(flipped, paulis[place])
	}
	return string(letters)
}

// beginning is a Pauli string on the sites before a bond.
type beginning[T num.Scalar] struct {
	weights  []T              // It has so much of each channel.
	transfer linalg.Matrix[T] // This is its matrix between the state's values of the bond.
}

// pauliTerms writes an operator on qubits as Pauli strings, in the order of a state's tensors and each with its energy
// there. It returns nil if too many cross a bond.
func pauliTerms[T num.Scalar](h blocks.Operator[T], state blocks.State[T]) (all pauliSum) {
	cores, leastWeight := h.Cores, negligibleShare
	if state.Reversed { // The coefficients then come at a term's beginning.
		cores, leastWeight = h.Mirror(), negligibleShare*h.Local
	}
	matrices, densities := slicesAndDensities(state.Bundle)
	unbegun := beginning[T]{weights: []T{blocks.Unbegun: 1, blocks.Finished: 0}}
	var open []beginning[T]
	for place, core := range cores {
		var terms siteTerms
		var next []beginning[T]
		unbegun.transfer = linalg.Identity[T](matrices[place][0].Rows())
		for k, b := range slices.Insert(open, 0, unbegun) {
			for p := range blocks.Pauli(blocks.Paulis) {
				weights := b.follow(core, p)
				ending := weights[blocks.Finished]
				clear(weights[:blocks.Crossing])
				goesOn, ends := vec.MaxAbs(weights) > leastWeight, num.Abs(ending) > negligibleShare*h.Local
				if !goesOn && !ends {
					continue
				}
				transfer := b.pass(matrices[place], p)
				if ends {
					mean := block.Mul(transfer, densities[place]).Trace()
					terms.ending = append(terms.ending, piece{k - 1, p, num.Abs(ending), num.Real(ending * mean)})
				}
				if goesOn {
					terms.going = append(terms.going, piece{after: k - 1, pauli: p})
					next = append(next, beginning[T]{weights, transfer})
				}
			}
			if len(next) > mostOpen {
				return nil
			}
		}
		all, open = append(all, terms), next
	}
	return all
}

// A string with a smaller share of the largest weights is rounding.
const negligibleShare = 16 * num.Epsilon

// follow returns the weights of the string with one more matrix.
func (b beginning[T]) follow(core blocks.Core[T], p blocks.Pauli) []T {
	weights := make([]T, core.Channels)
	for _, e := range core.Entries {
		if row, sign := p.Apply(e.Col); row == e.Row && e.From < len(b.weights) {
			weights[e.To] += b.weights[e.From] * e.Weight * num.FromReal[T](sign/2)
		}
	}
	return weights
}

// pass returns the transfer matrix of the string with one more matrix.
func (b beginning[T]) pass(matrices []linalg.Matrix[T], p blocks.Pauli) linalg.Matrix[T] {
	transfer := linalg.New[T](matrices[0].Cols(), matrices[0].Cols())
	for level, ket := range matrices {
		row, sign := p.Apply(level)
		block.Gemm(transfer, num.FromReal[T](sign), matrices[row].H(), block.Mul(b.transfer, ket), 1)
	}
	return transfer
}

// slicesAndDensities returns each tensor's matrices, and the states' mean density matrix on the bond after it.
func slicesAndDensities[T num.Scalar](s blocks.Bundle[T]) ([][]linalg.Matrix[T], []linalg.Matrix[T]) {
	matrices := make([][]linalg.Matrix[T], len(s.Tensors))
	densities := make([]linalg.Matrix[T], len(s.Tensors))
	states := len(s.Totals())
	density := linalg.Identity[T](states)
	density.Scale(num.FromReal[T](1 / float64(states)))
	for place, t := range slices.Backward(s.Tensors) {
		matrices[place], densities[place] = t.Slices(), density
		density = linalg.New[T](t.In.Dim(), t.In.Dim())
		for _, m := range matrices[place] {
			block.Gemm(density, 1, block.Mul(m, densities[place]), m.H(), 1)
		}
	}
	return matrices, densities
}

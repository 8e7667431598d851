package pauli

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Halve returns the two sectors of a sum that commutes with the product of all X, or else with that of all Z.
// It returns nil if the sum has neither parity.
func Halve[T num.Scalar, S TermLike](qubits int, terms []S) *hilbert.Halves[T] {
	if qubits < 2 {
		return nil
	}
	masks := Masks(qubits, terms)
	var halves hilbert.Halves[T]
	var inSector func(mask Mask, top uint64, isOdd bool) Mask
	switch {
	case !slices.ContainsFunc(masks, func(mask Mask) bool { return odd(mask.Sign) }):
		inSector = inSectorOfX
		halves.Split = func(v []T) { addMirrorImage(v, 1) }
		halves.Join = func(v []T) { addMirrorImage(v, 0.5) }
	case !slices.ContainsFunc(masks, func(mask Mask) bool { return odd(mask.Flip) }):
		inSector = inSectorOfZ
		halves.Split, halves.Join = sortByParity[T], sortByParity[T]
	default:
		return nil
	}
	for half, isOdd := range []bool{false, true} {
		within := make([]Mask, len(masks))
		for i, mask := range masks {
			within[i] = inSector(mask, 1<<(qubits-1), isOdd)
		}
		sortByFlip(within)
		halves.Operators[half] = newAt[T](kernel.Best, cacheBlocking, qubits-1, within)
	}
	return &halves
}

// addMirrorImage leaves the even part of v in its first half, and the odd part in its second. Flipping all
// qubits reverses a vector. Two calls give back v times twice the product of their factors.
func addMirrorImage[T num.Scalar](v []T, factor T) {
	for i, j := 0, len(v)-1; i < j; i, j = i+1, j-1 {
		v[i], v[j] = factor*(v[i]+v[j]), factor*(v[i]-v[j])
	}
}

// inSectorOfX returns a term without the top qubit. In place of an amplitude in the other half it reads
// that one's mirror image, which in the odd sector has the other sign.
func inSectorOfX(mask Mask, top uint64, isOdd bool) Mask {
	crosses := mask.Flip&top != 0
	readsTop := mask.Sign&top != 0 // That bit is set throughout the second half.
	if crosses {
		mask.Flip ^= 2*top - 1
	}
	if isOdd && crosses != readsTop {
		mask.Value = -mask.Value
	}
	mask.Sign &^= top
	return mask
}

// sortByParity moves the states with an even number of ones to the first half. They keep all bits but the top one.
func sortByParity[T num.Scalar](v []T) {
	first, second := v[:len(v)/2], v[len(v)/2:]
	for i := range first {
		if odd(uint64(i)) {
			first[i], second[i] = second[i], first[i]
		}
	}
}

// inSectorOfZ returns a term without the top qubit, whose value follows from the others and the sector.
func inSectorOfZ(mask Mask, top uint64, isOdd bool) Mask {
	if mask.Sign&top != 0 {
		mask.Sign ^= 2*top - 1
		if isOdd {
			mask.Value = -mask.Value
		}
	}
	mask.Flip &^= top
	return mask
}

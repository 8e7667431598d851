// Package pauli turns a sum of Pauli strings into a matrix-free product.
package pauli

import (
	"cmp"
	"slices"
)

// Term is a coefficient times a Pauli string: letter i acts on Qubits[i].
type Term struct {
	Coefficient complex128
	Paulis      string
	Qubits      []int
}

// TermLike is any type with the fields of Term, such as the public one.
type TermLike interface {
	~struct {
		Coefficient complex128
		Paulis      string
		Qubits      []int
	}
}

// Mask is a term as it acts on amplitudes: row i of its matrix holds Value, negated
// if i AND Sign has odd parity, in column i XOR Flip.
type Mask struct {
	Flip, Sign uint64
	Value      complex128
}

// Value returns a term's coefficient times −i for each Y. The term's matrix is
// real exactly if this is.
func Value[S TermLike](s S) complex128 {
	term := Term(s)
	value := term.Coefficient
	for _, letter := range term.Paulis {
		if letter == 'Y' {
			value = complex(imag(value), -real(value))
		}
	}
	return value
}

// Masks converts terms on at most 62 qubits, none repeated within a term, and
// sorts them by flip. Qubit 0 is the most significant bit.
func Masks[S TermLike](qubits int, terms []S) []Mask {
	masks := make([]Mask, len(terms))
	for i, s := range terms {
		term := Term(s)
		masks[i].Value = Value(term)
		for p, qubit := range term.Qubits {
			bit := uint64(1) << (qubits - 1 - qubit)
			if term.Paulis[p] != 'Z' {
				masks[i].Flip |= bit
			}
			if term.Paulis[p] != 'X' {
				masks[i].Sign |= bit
			}
		}
	}
	sortByFlip(masks)
	return masks
}

func sortByFlip(masks []Mask) {
	slices.SortFunc(masks, func(a, b Mask) int {
		return cmp.Or(cmp.Compare(a.Flip, b.Flip), cmp.Compare(a.Sign, b.Sign))
	})
}

// Groups cuts sorted masks into runs with the same flip.
func Groups(masks []Mask) [][]Mask {
	var groups [][]Mask
	for len(masks) > 0 {
		end := 1
		for end < len(masks) && masks[end].Flip == masks[0].Flip {
			end++
		}
		groups = append(groups, masks[:end])
		masks = masks[end:]
	}
	return groups
}

// Entry returns the one entry that a group of masks has in a row.
func Entry(group []Mask, row uint64) complex128 {
	var sum complex128
	for _, mask := range group {
		if odd(row & mask.Sign) {
			sum -= mask.Value
		} else {
			sum += mask.Value
		}
	}
	return sum
}

// interleave rewrites masks for complex amplitudes seen as pairs of reals. The
// pair is one more qubit, on which multiplying by i is a flip with a sign.
func interleave(masks []Mask) []Mask {
	var out []Mask
	for _, mask := range masks {
		if re := real(mask.Value); re != 0 {
			out = append(out, Mask{mask.Flip << 1, mask.Sign << 1, complex(re, 0)})
		}
		if im := imag(mask.Value); im != 0 {
			out = append(out, Mask{mask.Flip<<1 | 1, mask.Sign<<1 | 1, complex(-im, 0)})
		}
	}
	sortByFlip(out)
	return out
}

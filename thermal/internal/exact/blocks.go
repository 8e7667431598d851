// Package spectrum diagonalises a Pauli sum, one block of connected basis states
// at a time. That finds conserved magnetizations, particle numbers and parities
// without being told of them.
package spectrum

import (
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
)

// Blocks is a Pauli sum whose basis states are sorted into blocks.
type Blocks struct {
	groups   [][]pauli.Mask
	states   [][]uint32 // Of each block, largest block first.
	blockOf  []uint32   // For each state, the lowest state of its block.
	position []uint32   // Of each state in its block.
}

// Find sorts the states of a Hermitian sum on at most 31 qubits.
func Find(qubits int, masks []pauli.Mask) Blocks {
	b := Blocks{groups: pauli.Groups(masks), blockOf: make([]uint32, 1<<qubits), position: make([]uint32, 1<<qubits)}
	for state := range b.blockOf {
		b.blockOf[state] = uint32(state)
	}
	for _, group := range b.groups {
		// Terms such as XX and YY cancel between some states, perhaps only to rounding.
		var negligible float64
		for _, mask := range group {
			negligible += 2 * num.Epsilon * cmplx.Abs(mask.Value)
		}
		for state := range uint64(len(b.blockOf)) {
			if other := state ^ group[0].Flip; other > state {
				if i, j := b.root(uint32(state)), b.root(uint32(other)); i != j && cmplx.Abs(pauli.Entry(group, state)) > negligible {
					b.blockOf[max(i, j)] = min(i, j)
				}
			}
		}
	}
	number := make([]uint32, len(b.blockOf))
	for state := range uint32(len(b.blockOf)) {
		root := b.root(state)
		if b.blockOf[state] = root; root == state {
			number[root], b.states = uint32(len(b.states)), append(b.states, nil)
		}
		block := &b.states[number[root]]
		b.position[state], *block = uint32(len(*block)), append(*block, state)
	}
	slices.SortStableFunc(b.states, func(x, y []uint32) int { return len(y) - len(x) })
	return b
}

func (b Blocks) root(state uint32) uint32 {
	for b.blockOf[state] != state {
		b.blockOf[state] = b.blockOf[b.blockOf[state]]
		state = b.blockOf[state]
	}
	return state
}

// Largest returns the size of the largest block.
func (b Blocks) Largest() int { return len(b.states[0]) }

// Work returns the sum of the cubes of the block sizes.
func (b Blocks) Work() (work float64) {
	for _, block := range b.states {
		work += cube(len(block))
	}
	return work
}

func cube(n int) float64 { return float64(n) * float64(n) * float64(n) }

// entry is an element of a block of a matrix.
type entry[T num.Scalar] struct {
	row, col uint32
	value    T
}

// entries lists a sum's non-zero elements within a block. A real T gets their real parts.
func entries[T num.Scalar](b Blocks, block []uint32, groups [][]pauli.Mask) (list []entry[T]) {
	for row, state := range block {
		for _, group := range groups {
			if other := state ^ uint32(group[0].Flip); b.blockOf[other] == b.blockOf[state] {
				value := pauli.Entry(group, uint64(state))
				if e := (entry[T]{uint32(row), b.position[other], num.FromParts[T](real(value), imag(value))}); e.value != 0 {
					list = append(list, e)
				}
			}
		}
	}
	return list
}

package exact

import (
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
)

// blocks is a Pauli sum whose basis states are sorted into blocks that it does not connect.
type blocks struct {
	groups   [][]pauli.Mask
	states   [][]uint32 // Each block lists its states. The largest block comes first.
	blockOf  []uint32   // Each state has the lowest state of its block here.
	position []uint32   // Each state has its index in its block here.
}

// findBlocks sorts the states of a Hermitian sum on at most 31 qubits, by union and find.
func findBlocks(qubits int, masks []pauli.Mask) blocks {
	b := blocks{groups: pauli.Groups(masks), blockOf: make([]uint32, 1<<qubits), position: make([]uint32, 1<<qubits)}
	for state := range b.blockOf {
		b.blockOf[state] = uint32(state)
	}
	for _, group := range b.groups {
		b.connect(group)
	}
	number := make([]uint32, len(b.blockOf))
	for state := range uint32(len(b.blockOf)) {
		root := b.root(state)
		b.blockOf[state] = root
		if root == state {
			number[root] = uint32(len(b.states))
			b.states = append(b.states, nil)
		}
		block := number[root]
		b.position[state] = uint32(len(b.states[block]))
		b.states[block] = append(b.states[block], state)
	}
	slices.SortStableFunc(b.states, func(x, y []uint32) int { return len(y) - len(x) })
	return b
}

// connect joins the blocks of each two states that the terms of one flip connect.
func (b blocks) connect(group []pauli.Mask) {
	// Terms such as XX and YY cancel between some states, perhaps only to rounding.
	var negligible float64
	for _, mask := range group {
		negligible += 2 * num.Epsilon * cmplx.Abs(mask.Value)
	}
	for state := range uint64(len(b.blockOf)) {
		other := state ^ group[0].Flip
		if other <= state {
			continue
		}
		i := b.root(uint32(state))
		j := b.root(uint32(other))
		if i != j && cmplx.Abs(pauli.Entry(group, state)) > negligible {
			b.blockOf[max(i, j)] = min(i, j)
		}
	}
}

func (b blocks) root(state uint32) uint32 {
	for b.blockOf[state] != state {
		b.blockOf[state] = b.blockOf[b.blockOf[state]]
		state = b.blockOf[state]
	}
	return state
}

// largest returns the size of the largest block.
func (b blocks) largest() int { return len(b.states[0]) }

// work returns the sum of the cubes of the block sizes.
func (b blocks) work() (cubes float64) {
	for _, block := range b.states {
		cubes += cube(len(block))
	}
	return cubes
}

func cube(n int) float64 { return float64(n) * float64(n) * float64(n) }

// entry is an element of a block of a matrix.
type entry[T num.Scalar] struct {
	row, col uint32
	value    T
}

// entries lists a sum's non-zero elements within a block. A real T gets their real parts.
func entries[T num.Scalar](b blocks, block []uint32, groups [][]pauli.Mask) (list []entry[T]) {
	for row, state := range block {
		for _, group := range groups {
			other := state ^ uint32(group[0].Flip)
			if b.blockOf[other] != b.blockOf[state] {
				continue
			}
			element := pauli.Entry(group, uint64(state))
			value := num.FromParts[T](real(element), imag(element))
			if value != 0 {
				list = append(list, entry[T]{uint32(row), b.position[other], value})
			}
		}
	}
	return list
}

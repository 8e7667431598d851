// Package dense diagonalises a Hamiltonian, one block of connected basis states at a time.
package dense

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// The limits of the exact backends.
const (
	// MostBlockStates is the size of the largest block.
	MostBlockStates = 16384
	// MostStates is that of all blocks together, since every level is listed.
	MostStates = 1 << 26
)

// Blocks is a matrix whose basis states are sorted into blocks that it does not connect.
type Blocks struct {
	matrix   hilbert.Matrix
	states   [][]uint32 // Each block lists its states in order. The largest block comes first.
	blockOf  []uint32   // Each state has one more than the lowest state of its block here.
	position []uint32   // Each state has its index in its block here.
}

// FindBlocks sorts the states of a Hermitian matrix by breadth-first search.
// It gives up, and reports false, as soon as a block has more than the most states.
func FindBlocks(matrix hilbert.Matrix, states, most int) (b Blocks, ok bool) {
	b = Blocks{matrix: matrix, blockOf: make([]uint32, states), position: make([]uint32, states)}
	read := matrix()
	found := make([]uint32, 0, states)
	for lowest := range uint32(states) {
		if b.blockOf[lowest] != 0 {
			continue
		}
		start := len(found)
		b.blockOf[lowest] = lowest + 1
		found = append(found, lowest)
		for next := start; next < len(found); next++ {
			for _, e := range read(int(found[next])) {
				if b.blockOf[e.Col] == 0 {
					b.blockOf[e.Col] = lowest + 1
					found = append(found, uint32(e.Col))
				}
			}
			if len(found)-start > most {
				return Blocks{}, false
			}
		}
		block := found[start:]
		slices.Sort(block)
		for i, state := range block {
			b.position[state] = uint32(i)
		}
		b.states = append(b.states, block)
	}
	slices.SortStableFunc(b.states, func(x, y []uint32) int { return len(y) - len(x) })
	return b, true
}

// Largest returns the size of the largest block.
func (b Blocks) Largest() int { return len(b.states[0]) }

// Work returns the sum of the cubes of the block sizes.
func (b Blocks) Work() (cubes float64) {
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

// entries lists a matrix's non-zero elements within a block. A real T gets their real parts.
func entries[T num.Scalar](b Blocks, block []uint32, read hilbert.RowReader) (list []entry[T]) {
	for row, state := range block {
		for _, e := range read(int(state)) {
			value := num.FromParts[T](real(e.Value), imag(e.Value))
			if b.blockOf[e.Col] == b.blockOf[state] && value != 0 {
				list = append(list, entry[T]{uint32(row), b.position[e.Col], value})
			}
		}
	}
	return list
}

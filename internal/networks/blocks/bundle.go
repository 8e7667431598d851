package blocks

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Bundle is some orthonormal states that share a chain of isometries. Each is a value of the bond after the last site,
// in the sector of its total, and they are numbered as those values are. The tensors never change, so copies may share
// them.
type Bundle[T num.Scalar] struct {
	Symmetry
	Tensors  []Tensor[T]
	Reversed bool // The tensors run from the last site to the first.
}

// Site returns the site of the tensor at a place in the list.
func (b Bundle[T]) Site(place int) int {
	if b.Reversed {
		return len(b.Levels) - 1 - place
	}
	return place
}

// LargestBond returns the largest dimension of a bond between two sites, or 1 if there is none.
func (b Bundle[T]) LargestBond() (largest int) {
	for _, t := range b.Tensors {
		largest = max(largest, t.In.Dim())
	}
	return largest
}

// Work returns the sum of the cubes of the bonds, as which the time of a sweep grows.
func (b Bundle[T]) Work() (cubes float64) {
	for _, t := range b.Tensors {
		cubes += math.Pow(float64(t.In.Dim()), 3)
	}
	return cubes
}

// Totals returns the total of each state.
func (b Bundle[T]) Totals() (totals []Charge) {
	for _, sector := range b.Tensors[len(b.Tensors)-1].Bond() {
		for range sector.Dim {
			totals = append(totals, sector.Charge)
		}
	}
	return totals
}

// Only returns the bundle of some of the states, whose numbers must rise.
func (b Bundle[T]) Only(states ...int) Bundle[T] {
	end := len(b.Tensors) - 1
	last := b.Tensors[end]
	starts := last.Bond().starts()
	cols := make([]int, len(last.Blocks))
	var data []T
	for _, state := range states {
		sector := 0
		for starts[sector+1] <= state {
			sector++
		}
		cols[sector]++
		data = append(data, last.Blocks[sector].Col(state-starts[sector])...)
	}
	b.Tensors = append(b.Tensors[:end:end], tensorOn(last.Fusion, cols, data))
	return b
}

// State returns one of the states.
func (b Bundle[T]) State(number int) State[T] {
	return State[T]{Bundle: b.Only(number), Total: b.Totals()[number]}
}

// Superpositions returns the sum of two states with one total, with the length 1. For complex states it also returns
// the sum with a phase of i. Together they show an operator's element between the two.
func (b Bundle[T]) Superpositions(first, second int) (states []State[T]) {
	phases := []T{1}
	if num.IsComplex[T]() {
		phases = append(phases, num.FromParts[T](0, 1))
	}
	end := len(b.Tensors) - 1
	for _, phase := range phases {
		s := b.State(first) // Its last tensor is a copy.
		vec.Axpy(phase, b.Only(second).Tensors[end].Data, s.Tensors[end].Data)
		vec.ScaleReal(1/math.Sqrt2, s.Tensors[end].Data)
		states = append(states, s)
	}
	return states
}

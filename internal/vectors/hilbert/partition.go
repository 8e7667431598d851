package hilbert

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Partition is an operator in its sectors, which lie one after the other in a vector that has been split.
type Partition[T num.Scalar] struct {
	Operators []Operator[T]
	// Split works in place, and multiplies all lengths by one factor. Join undoes it.
	Split, Join func(v []T)
}

// Undivided returns the partition whose one sector is the whole space.
func Undivided[T num.Scalar](h Operator[T]) Partition[T] {
	return Partition[T]{[]Operator[T]{h}, func([]T) {}, func([]T) {}}
}

// Within returns the amplitudes of a split vector that belong to sector i.
func (p Partition[T]) Within(v []T, i int) []T {
	for _, earlier := range p.Operators[:i] {
		v = v[earlier.Len():]
	}
	return v[:p.Operators[i].Len()]
}

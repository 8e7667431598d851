package hilbert

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Halves is an operator that conserves a parity. Its two sectors are the halves of a vector that has been split.
type Halves[T num.Scalar] struct {
	// Operators act on the first half and on the second.
	Operators [2]Operator[T]
	// Split works in place, and multiplies all lengths by one factor. Join undoes it.
	Split, Join func(v []T)
}

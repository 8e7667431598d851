package vec

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Workspace is one worker's scratch space: the three vectors that a three-term recurrence and its sum need.
type Workspace[T num.Scalar] struct {
	Vectors [3][]T
	Spread  bool // Each product with an operator may use every thread.
}

// Package hilbert is all that the code on state vectors knows of a model: a space, and Hermitian operators on it.
package hilbert

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// Operator is a Hermitian operator H on state vectors. Several ranks may each hold a block of every vector.
type Operator[T num.Scalar] interface {
	// Run performs a step, on all threads if spread is set. The result is the same either way.
	Run(step Step[T], spread bool)
	// Len returns the length of this rank's block.
	Len() int
	// Bound returns an upper bound on the norm of H.
	Bound() float64
	// Dot returns the inner product of whole vectors, given this rank's blocks.
	Dot(x, y []T) T
	// Norm returns the length of a whole vector, given this rank's block.
	Norm(x []T) float64
	// World returns the ranks that share the vectors.
	World() ranks.World
}

// Step is one product, fused with a step of a recurrence:
//
//	Out = Alpha·(H + Shift)·X + Keep·Out
//	Sum += SumX·X + SumOut·Out
//
// Out is not read when Keep is 0, and Sum may be nil. The vectors do not overlap.
type Step[T num.Scalar] struct {
	X, Out, Sum                      []T
	Alpha, Shift, Keep, SumX, SumOut float64
	Others                           []Tally[T]
}

// Tally is a further Sum of a Step, with its own weights.
type Tally[T num.Scalar] struct {
	Sum          []T
	SumX, SumOut float64
}

// AddSums does the second line of a step for a range of amplitudes, once Out is final there.
func (s *Step[T]) AddSums(from, to int) {
	if s.Sum != nil {
		s.addTo(Tally[T]{s.Sum, s.SumX, s.SumOut}, from, to)
	}
	for _, other := range s.Others {
		s.addTo(other, from, to)
	}
}

func (s *Step[T]) addTo(t Tally[T], from, to int) {
	sum := num.Floats(t.Sum[from:to])
	vec.Axpy(t.SumX, num.Floats(s.X[from:to]), sum)
	vec.Axpy(t.SumOut, num.Floats(s.Out[from:to]), sum)
}

// Unsplit gives an [Operator] the methods that it needs if one rank holds whole vectors.
type Unsplit[T num.Scalar] struct{}

// Dot returns x*·y.
func (Unsplit[T]) Dot(x, y []T) T { return vec.Dot(x, y) }

// Norm returns the length of x.
func (Unsplit[T]) Norm(x []T) float64 { return vec.Norm(x) }

// World returns the world of a single process.
func (Unsplit[T]) World() ranks.World { return ranks.Alone }

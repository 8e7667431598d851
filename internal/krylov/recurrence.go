package krylov

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

// chain multiplies small matrices from the left.
func chain[T num.Scalar](first linalg.Matrix[T], others ...linalg.Matrix[T]) linalg.Matrix[T] {
	for _, other := range others {
		first = block.Mul(first, other)
	}
	return first
}

// History holds the coefficients of a run. With the orthonormal blocks Vⱼ, the probes are V₀·B[0], and
//
//	H·Vⱼ = Vⱼ₋₁·B[j]* + Vⱼ·A[j] + Vⱼ₊₁·B[j+1].
//
// Each B is upper triangular, and has fewer rows than columns where the block loses rank.
type History[T num.Scalar] struct {
	A, B []linalg.Matrix[T]
	// Each A would be Hermitian but for rounding. These are the sizes of the part that was not, for each probe.
	Defects []float64
}

// Steps returns the number of products with a block.
func (h History[T]) Steps() int { return len(h.A) }

// Upto returns the history of the first steps.
func (h History[T]) Upto(steps int) History[T] {
	return History[T]{h.A[:steps:steps], h.B[: steps+1 : steps+1], h.Defects[:steps:steps]}
}

// IsExhausted reports whether the blocks span a space that H does not leave, so that there is no further step.
func (h History[T]) IsExhausted() bool { return len(h.B) > 0 && h.B[len(h.B)-1].Rows() == 0 }

// Retraces reports whether the last step has come out as in an earlier run, to the last digit.
func (h History[T]) Retraces(earlier History[T]) bool {
	return slices.Equal(RecordOf(h.B[h.Steps()]).Data, RecordOf(earlier.B[h.Steps()]).Data)
}

// State is all of a Recurrence but its two blocks.
//
// To save a pass over memory, a block is not made orthonormal. The stored one is X = V·Factor, and V = X·Inverse.
type State[T num.Scalar] struct {
	History[T]
	Factor, Inverse, EarlierInverse linalg.Matrix[T]
	Scale                           float64 // This is about the norm of H.
}

// Recurrence holds two blocks. They take turns, so that step j multiplies block j mod 2.
type Recurrence[T num.Scalar] struct {
	State[T]
	passes Passes[T]
	h      hilbert.BlockOperator
	blocks [2]Block[T]
}

// Resume returns a recurrence whose blocks are as they were in a state.
func Resume[T num.Scalar](
	passes Passes[T], h hilbert.BlockOperator, blocks [2]Block[T], state State[T],
) *Recurrence[T] {
	return &Recurrence[T]{state, passes, h, blocks}
}

// Start returns a recurrence on some probes, which are the first [Block.Column] of the second block.
func Start[T num.Scalar](
	ctx context.Context, passes Passes[T], h hilbert.BlockOperator, blocks [2]Block[T], probes int,
) (*Recurrence[T], error) {
	r := Resume(passes, h, blocks, State[T]{})
	gram, err := passes.Interleave(ctx, blocks[0], blocks[1], probes)
	if err != nil {
		return nil, err
	}
	gram = gram.Slice(0, probes, 0, probes)
	return r, r.accept(ctx, blocks[0], blocks[1], gram, rootMeanDiagonal(gram))
}

// Current returns the block X of the next step, and the matrix that makes it orthonormal.
func (r *Recurrence[T]) Current() (x Block[T], inverse linalg.Matrix[T]) {
	return r.blocks[r.Steps()%2], r.Inverse
}

// Step takes two passes over memory. After an error the blocks are of no use.
func (r *Recurrence[T]) Step(ctx context.Context) error {
	x, inverse := r.Current()
	y := r.blocks[(r.Steps()+1)%2]
	rank := inverse.Rows()

	var earlier linalg.Matrix[T]
	if r.Steps() > 0 {
		earlier = chain(r.EarlierInverse, r.B[r.Steps()].H(), r.Factor)
		earlier.Scale(-1)
	}
	overlap, err := r.passes.Multiply(ctx, r.h, y, x, earlier)
	if err != nil {
		return err
	}
	a := chain(inverse.H(), overlap.Slice(0, rank, 0, rank), inverse)
	own := chain(inverse, a)
	own.Scale(-1)
	gram, err := r.passes.Combine(ctx, y, x, inverse, own)
	if err != nil {
		return err
	}
	gram = gram.Slice(0, rank, 0, rank)
	hermitian := hermitianPart(a)
	defect := hermitian.Clone()
	block.Fits(defect.AddScaled(-1, a))
	r.A = append(r.A, hermitian)
	r.Defects = append(r.Defects, defect.Norm()/math.Sqrt(float64(rank)))
	r.Scale = max(r.Scale, rootMeanDiagonal(chain(a.H(), a))+rootMeanDiagonal(gram))
	return r.accept(ctx, y, x, gram, r.Scale)
}

// Repeat takes a recurrence that has just started through the steps of an earlier run, and calls stepped after each.
// To each block of sums it adds the Lanczos vectors times a matrix of coefficients, whose rows may end early.
func (r *Recurrence[T]) Repeat(
	ctx context.Context, earlier History[T], sums []Block[T], coefficients []linalg.Matrix[T], stepped func(),
) error {
	top := 0
	var waiting []addend[T] // A block outlasts the next step, so two are added at a time.
	for step, a := range earlier.A {
		if !slices.ContainsFunc(coefficients, func(c linalg.Matrix[T]) bool { return c.Rows() > top }) {
			break
		}
		if step > 0 {
			if err := r.Step(ctx); err != nil {
				return err
			}
			stepped()
		}
		if !r.Retraces(earlier) {
			return errors.New("a block of probes did not repeat its first run; use a new work folder")
		}
		x, inverse := r.Current()
		next := addend[T]{x, make([]tiles, len(sums))}
		for i, c := range coefficients {
			if c.Rows() > top {
				next.matrices[i] = x.tilesOf(chain(inverse, c.RowRange(top, top+a.Rows())))
			}
		}
		waiting = append(waiting, next)
		if len(waiting) == len(r.blocks) {
			if err := r.passes.accumulate(ctx, sums, waiting); err != nil {
				return err
			}
			waiting = nil
		}
		top += a.Rows()
	}
	return r.passes.accumulate(ctx, sums, waiting)
}

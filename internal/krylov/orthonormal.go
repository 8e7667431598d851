package krylov

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// Cholesky QR loses the square of the condition number, so it serves only up to this.
	mostCondition = 4
	// A block this much shorter than what it was subtracted from has lost too much of its orthogonality to the last
	// one. That loss feeds on itself, so once it has to be mended the limit is the second.
	mostCancellation, mostRepeatedCancellation = 64, 2
	// A direction below this share of the scale is rounding, and is dropped.
	negligibleShare = 32 * num.Epsilon
	// Each round resolves half the digits, or removes what lay in the last block.
	mostRounds = 12
)

// accept makes Y, with a Gram matrix, the next block. X is the one before it, if any step has been taken.
// Y has come from numbers of some scale.
func (r *Recurrence[T]) accept(ctx context.Context, y, x Block[T], gram linalg.Matrix[T], scale float64) error {
	// The block as it came is Y·rest.
	rest := linalg.Identity[T](gram.Rows())
	negligible, leastLength := negligibleShare*scale, scale/mostCancellation
	isOrthogonal := true // A round that stretches a short direction stretches its error too, so another must follow.
	for range mostRounds {
		gram = hermitianPart(gram)
		squares, directions, err := linalg.EigenHermitian(gram)
		if err != nil {
			return err
		}
		if len(squares) == 0 {
			return r.factor(gram, rest)
		}
		shortest, longest := math.Sqrt(max(0, squares[0])), math.Sqrt(squares[len(squares)-1])
		isEven := shortest*mostCondition > longest
		if isOrthogonal && isEven && shortest > leastLength {
			return r.factor(gram, rest)
		}
		isOrthogonal = isEven
		var transform linalg.Matrix[T]
		transform, rest = equalize(squares, directions, rest, negligible)
		gram, err = r.reorthogonalize(ctx, y, x, transform)
		if err != nil {
			return err
		}
		leastLength = 1.0 / mostRepeatedCancellation
	}
	return errors.New("a block of Lanczos vectors could not be made orthonormal")
}

// equalize returns a matrix that scales Y's principal directions to a length of at most about 1, and leaves out
// those that add next to nothing to Y·rest. It also returns what takes the place of rest.
func equalize[T num.Scalar](
	squares []float64, directions, rest linalg.Matrix[T], negligible float64,
) (transform, newRest linalg.Matrix[T]) {
	size := len(squares)
	resolved := float64(size) * num.Epsilon * squares[size-1] // The Gram matrix cannot tell smaller squares apart.
	transform = linalg.New[T](size, size)
	newRest = chain(directions.H(), rest)
	kept := 0
	for i, square := range squares {
		length := math.Sqrt(max(square, resolved))
		if length*newRest.RowRange(i, i+1).Norm() <= negligible {
			continue
		}
		for row := range size {
			transform.Set(row, kept, directions.At(row, i)*num.FromReal[T](1/length))
		}
		for col := range rest.Cols() {
			newRest.Set(kept, col, newRest.At(i, col)*num.FromReal[T](length))
		}
		kept++
	}
	return transform.ColRange(0, kept), newRest.RowRange(0, kept)
}

// reorthogonalize multiplies Y by a matrix, takes out what it has of the last block, and returns its Gram matrix.
func (r *Recurrence[T]) reorthogonalize(
	ctx context.Context, y, x Block[T], transform linalg.Matrix[T],
) (gram linalg.Matrix[T], err error) {
	var correction linalg.Matrix[T]
	if r.Steps() > 0 {
		overlap, err := r.passes.Gram(ctx, x, y)
		if err != nil {
			return gram, err
		}
		correction = chain(r.Inverse, r.Inverse.H(), overlap.Slice(0, r.Inverse.Rows(), 0, transform.Rows()), transform)
		correction.Scale(-1)
	}
	gram, err = r.passes.Combine(ctx, y, x, transform, correction)
	return gram.Slice(0, transform.Cols(), 0, transform.Cols()), err
}

// factor records the block Y·rest, given Y's Gram matrix. It turns the basis so that B is triangular.
func (r *Recurrence[T]) factor(gram, rest linalg.Matrix[T]) error {
	root, err := linalg.Cholesky(gram)
	if err != nil {
		return err
	}
	turn, b, err := linalg.QR(chain(root, rest))
	if err != nil {
		return err
	}
	inverse, err := linalg.SolveUpper(root, turn)
	if err != nil {
		return err
	}
	r.B = append(r.B, b.Clone()) // A copy lies in memory as a stored one does, so a resumed run rounds alike.
	r.EarlierInverse = r.Inverse
	r.Factor = chain(turn.H(), root)
	r.Inverse = inverse.Clone()
	return nil
}

func hermitianPart[T num.Scalar](m linalg.Matrix[T]) linalg.Matrix[T] {
	part := linalg.New[T](m.Dims())
	for i := range m.Rows() {
		for j := range m.Cols() {
			part.Set(i, j, (m.At(i, j)+num.Conj(m.At(j, i)))*0.5)
		}
	}
	return part
}

// rootMeanDiagonal returns the typical length of the vectors that have a Gram matrix.
func rootMeanDiagonal[T num.Scalar](gram linalg.Matrix[T]) float64 {
	return math.Sqrt(num.Real(gram.Trace()) / float64(gram.Rows()))
}

package linalg

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Reflectors are applied in groups of this many, as matrix products.
const reflectorGroup = 24

// makeReflector finds H = I − τ·v·v* with H*·x = β·e₁ for a real β. It
// overwrites x with v, whose first entry is 1.
func makeReflector[T Scalar](x []T) (beta float64, tau T) {
	head, rest := x[0], vec.Norm(x[1:])
	x[0] = 1
	beta = -math.Copysign(math.Hypot(num.Abs(head), rest), num.Real(head))
	// The matrix is scaled to about 1, so this is far below its rounding error.
	if (rest == 0 && num.Imag(head) == 0) || math.Abs(beta) < 1e-280 {
		clear(x[1:])
		return num.Real(head), 0
	}
	vec.Scale(1/(head-num.FromReal[T](beta)), x[1:], x[1:])
	return beta, num.FromParts[T]((beta-num.Real(head))/beta, -num.Imag(head)/beta)
}

// reflect replaces a column-major c with (I − τ·v·v*)·c.
func reflect[T Scalar](c Matrix[T], v []T, tau T) {
	if tau == 0 {
		return
	}
	for j := range c.cols {
		column := c.column(j)
		vec.Axpy(-tau*vec.Dot(v, column), v, column)
	}
}

// reflectors is the unitary matrix Q = H₀·H₁·…. Reflector j is column j of v
// from the diagonal down; what lies above the diagonal is ignored, and may be cleared.
type reflectors[T Scalar] struct {
	v   Matrix[T]
	tau []T
}

// group returns reflectors [from, to), which act on the rows from there down.
func (q reflectors[T]) group(from, to int) reflectors[T] {
	return reflectors[T]{q.v.Slice(from, q.v.rows, from, to), q.tau[from:to]}
}

// applyGroup replaces c with Q·c or Q*·c, for a few reflectors.
func (q reflectors[T]) applyGroup(c Matrix[T], adjoint bool) {
	count := len(q.tau)
	if c.cols < 12 || count < 4 || c.rows*c.cols < 2048 {
		for step := range count {
			j, tau := count-1-step, q.tau[count-1-step]
			if adjoint {
				j, tau = step, num.Conj(q.tau[step])
			}
			reflect(c.RowRange(j, c.rows), q.v.column(j)[j:], tau)
		}
		return
	}
	// Q = I − V·S·V* with S upper triangular (Schreiber and Van Loan).
	v, room := q.v, newScratch()
	defer room.release()
	for j := range count {
		clear(v.column(j)[:j])
	}
	gram, s := temporaryProduct(room, v.H(), v), temporary[T](room, count, count)
	clear(s.data)
	for j, tau := range q.tau {
		for i, overlap := range gram.column(j)[:j] {
			vec.Axpy(-tau*overlap, s.column(i)[:i+1], s.column(j))
		}
		s.column(j)[j] = tau
	}
	if adjoint {
		s = s.H()
	}
	gemm(c, -1, v, temporaryProduct(room, s, temporaryProduct(room, v.H(), c)), 1)
}

// apply replaces c with Q·c. If c is upper triangular, saying so saves work.
func (q reflectors[T]) apply(c Matrix[T], triangular bool) {
	for from := (num.CeilDiv(len(q.tau), reflectorGroup) - 1) * reflectorGroup; from >= 0; from -= reflectorGroup {
		left := 0
		if triangular {
			left = min(from, c.cols)
		}
		q.group(from, min(len(q.tau), from+reflectorGroup)).applyGroup(c.Slice(from, c.rows, left, c.cols), false)
	}
}

// times returns Q times the matrix that has top as its first rows and zeros below.
func (q reflectors[T]) times(top Matrix[T], triangular bool) Matrix[T] {
	c := New[T](q.v.rows, top.cols)
	c.RowRange(0, top.rows).assign(top)
	q.apply(c, triangular)
	return c
}

// bordered returns diag(1, Q), where Q has size n − 1.
func (q reflectors[T]) bordered(n int) Matrix[T] {
	c := Identity[T](n)
	if n > 1 {
		q.apply(c.Slice(1, n, 1, n), true)
	}
	return c
}

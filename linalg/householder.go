package linalg

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// Reflectors are applied in groups of this many, as matrix products.
const reflectorGroup = 24

// makeReflector finds H = I − τ·v·v* with H*·x = β·e₁ for a real β. It
// overwrites x with v, whose first entry is 1.
func makeReflector[T Scalar](x []T) (beta float64, tau T) {
	// The matrix is scaled to about 1, so this is far below its rounding error.
	const negligible = 1e-280
	head := x[0]
	rest := vec.Norm(x[1:])
	x[0] = 1
	beta = -math.Copysign(math.Hypot(num.Abs(head), rest), num.Real(head))
	if (rest == 0 && num.Imag(head) == 0) || math.Abs(beta) < negligible {
		clear(x[1:])
		return num.Real(head), 0
	}
	vec.Scale(1/(head-num.FromReal[T](beta)), x[1:], x[1:])
	return beta, num.FromParts[T]((beta-num.Real(head))/beta, -num.Imag(head)/beta)
}

// reflect replaces a column-major c with (I − τ·v·v*)·c.
func reflect[T Scalar](c Matrix[T], v []T, tau T) {
	const shortColumn = 256 // Up to here, the calls for each column would take longer than its arithmetic.
	if tau == 0 || c.empty() {
		return
	}
	if !num.IsComplex[T]() && len(v) <= shortColumn {
		kernel.Best.Reflect(num.Floats(c.data), c.colStride, c.cols, num.Floats(v), num.Real(tau))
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
	// With less work than this, forming the compact product does not pay.
	const leastCols, leastReflectors, leastEntries = 12, 4, 2048
	if c.cols < leastCols || len(q.tau) < leastReflectors || c.rows*c.cols < leastEntries {
		q.applySingly(c, adjoint)
	} else {
		q.applyCompact(c, adjoint)
	}
}

// applySingly is applyGroup by one reflector after another.
func (q reflectors[T]) applySingly(c Matrix[T], adjoint bool) {
	if adjoint {
		for j, tau := range q.tau {
			reflect(c.RowRange(j, c.rows), q.v.column(j)[j:], num.Conj(tau))
		}
		return
	}
	for j := len(q.tau) - 1; j >= 0; j-- {
		reflect(c.RowRange(j, c.rows), q.v.column(j)[j:], q.tau[j])
	}
}

// applyCompact is applyGroup by the compact WY form Q = I − V·S·V*, with S upper triangular
// (Schreiber and Van Loan).
func (q reflectors[T]) applyCompact(c Matrix[T], adjoint bool) {
	count := len(q.tau)
	v := q.v
	room := newScratch()
	defer room.release()
	for j := range count {
		clear(v.column(j)[:j])
	}
	gram := temporaryProduct(room, v.H(), v)
	s := temporary[T](room, count, count)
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
	overlaps := temporaryProduct(room, v.H(), c)
	gemm(c, -1, v, temporaryProduct(room, s, overlaps), 1)
}

// apply replaces c with Q·c. If c is upper triangular, saying so saves work.
func (q reflectors[T]) apply(c Matrix[T], triangular bool) {
	groups := num.CeilDiv(len(q.tau), reflectorGroup)
	for g := groups - 1; g >= 0; g-- {
		from := g * reflectorGroup
		to := min(len(q.tau), from+reflectorGroup)
		left := 0
		if triangular {
			left = min(from, c.cols)
		}
		q.group(from, to).applyGroup(c.Slice(from, c.rows, left, c.cols), false)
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

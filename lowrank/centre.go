package lowrank

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// centre is the matrix u·v* that centering takes off. Without centering both have no columns.
type centre[T linalg.Scalar] struct {
	u, v linalg.Matrix[T]
	mean []T // These are the means as the result reports them.
}

// newCentre takes the sums A·1 for CenterRows, or A*·1 for CenterColumns.
func newCentre[T linalg.Scalar](rows, cols int, kind Centering, sums linalg.Matrix[T]) centre[T] {
	means := sums.Clone()
	switch kind {
	case CenterRows:
		means.Scale(num.FromReal[T](1 / float64(max(1, cols))))
		return centre[T]{means, ones[T](cols), means.Col(0)}
	case CenterColumns:
		means.Scale(num.FromReal[T](1 / float64(max(1, rows))))
		return centre[T]{ones[T](rows), means, means.Conj().Col(0)}
	}
	return noCentre[T](rows, cols)
}

func noCentre[T linalg.Scalar](rows, cols int) centre[T] {
	return centre[T]{u: linalg.New[T](rows, 0), v: linalg.New[T](cols, 0)}
}

func (c centre[T]) adjoint() centre[T] { return centre[T]{u: c.v, v: c.u} }

// subtractFrom turns the sketch A·Ω into (A − u·v*)·Ω.
func (c centre[T]) subtractFrom(y linalg.Matrix[T], omega kron.TestMatrix[T]) error {
	if c.u.Cols() == 0 {
		return nil
	}
	weights, err := omega.AdjointMul(c.v)
	if err != nil {
		return err
	}
	return linalg.Gemm(y, -1, c.u, weights.H(), 1)
}

// centredNorm returns ‖A − u·v*‖ given ‖A‖, unless too many digits cancel.
// The centre is an orthogonal projection of A, so the squares of the norms subtract.
func (c centre[T]) centredNorm(norm float64) (centred float64, known bool) {
	if norm == 0 {
		return 0, true
	}
	return remainder(norm, c.u.Norm()*c.v.Norm())
}

// remainder returns √(whole² − part²), and whether rounding leaves it four digits.
func remainder(whole, part float64) (float64, bool) {
	const leastShare = 1e-10
	share := (1 - part/whole) * (1 + part/whole)
	return whole * math.Sqrt(max(0, share)), share > leastShare
}

// shiftColumns takes each column's first entry off it, and returns those entries.
//
// A mean that dwarfs the variation would round it away in the sketch. Taking one value off
// a whole row or column is exact where they are close, and changes nothing once that is centred.
func shiftColumns[T linalg.Scalar](m linalg.Matrix[T]) []T {
	if m.Rows() == 0 {
		return make([]T, m.Cols())
	}
	firsts := m.RowRange(0, 1).T().Clone()
	block.Gemm(m, -1, ones[T](m.Rows()), firsts.T(), 1)
	return firsts.Col(0)
}

// shiftedBack adds to the means what was taken off before they were found.
func (c centre[T]) shiftedBack(shifts []T) centre[T] {
	c.mean = slices.Clone(c.mean)
	vec.Axpy(1, shifts, c.mean)
	return c
}

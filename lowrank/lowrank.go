// Package lowrank approximates matrices and solves least-squares problems from sketches.
//
// Every method takes any [kron.TestMatrix], and a matrix as a [kron.Oracle]: see
// [kron.FromMatrix], [kron.FromSparse] and [linalg.FromGonum]. The test matrix Ω sets the rank
// before truncation; ten columns more than [Options.Rank] usually serve. One with at least as many
// columns as rows is replaced by the identity, which leaves only the error of truncation.
//
// The algorithms are those that Camaño, Epperly, Meyer and Tropp analyse for structured
// sketches in "Faster Linear Algebra Algorithms with Structured Random Matrices" (2025).
package lowrank

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/linalg"
)

// Centering says which means to take off the matrix before it is approximated. The zero
// value takes none. The matrix itself is not changed, and a sparse one stays sparse.
type Centering string

// The two centerings.
const (
	CenterColumns Centering = "columns" // Each column gets the mean 0.
	CenterRows    Centering = "rows"    // Each row does, which takes the mean column off every column.
)

// NoAudit is the [Options.Audit] that asks for no estimate of the error.
const NoAudit = -1

// ErrNotPSD reports a matrix that [Nystrom] found not to be Hermitian positive semidefinite.
var ErrNotPSD = nystrom.ErrNotPSD

// Options adjusts an approximation.
type Options struct {
	// Rank truncates the result. Zero keeps all that the test matrix finds.
	Rank int

	// Tolerance truncates it further, by as many singular values as together make up at
	// most this share of its Frobenius norm. It adds no probes, so [Accuracy.RelativeError] may be larger.
	Tolerance float64

	// Power is the number of power iterations of [RSVD] and [Nystrom]. They help where the
	// singular values fall slowly, and need a [kron.Operator].
	Power int

	Center Centering // It needs a [kron.Operator] or a [Stream].

	// Audit is the number of further probes that measure the error: at least 2, or [NoAudit].
	// Zero means 32. None is spent where the error is cheap to compute exactly.
	Audit int

	Seed uint64 // Chooses the audit probes, independently of every test matrix.
}

func (o Options) auditProbes() int { return max(0, cmp.Or(o.Audit, 32)) }

func (o Options) check(rows, cols, probes int) error {
	switch {
	case o.Rank < 0 || o.Rank > min(rows, cols):
		return fmt.Errorf("a %d×%d matrix cannot have the rank %d; the most is %d", rows, cols, o.Rank, min(rows, cols))
	case probes < max(o.Rank, min(1, rows, cols)):
		return fmt.Errorf("a test matrix of %d columns cannot find the rank %d; draw a wider one", probes, max(1, o.Rank))
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fmt.Errorf("the tolerance must be from 0 to below 1, not %v", o.Tolerance)
	case o.Power < 0:
		return fmt.Errorf("the number of power iterations must be 0 or more, not %d", o.Power)
	case !slices.Contains([]Centering{"", CenterColumns, CenterRows}, o.Center):
		return fmt.Errorf("unknown centering %q; use columns or rows", o.Center)
	case o.Audit < NoAudit || o.Audit == 1:
		return fmt.Errorf("the error needs at least 2 audit probes, not %d", o.Audit)
	}
	return nil
}

// kept returns how many of the descending singular values the options keep.
func (o Options) kept(values []float64) int {
	count := min(len(values), cmp.Or(o.Rank, len(values)))
	allowed, dropped := o.Tolerance*vec.Norm(values), vec.Norm(values[count:])
	for ; o.Tolerance > 0 && count > 0; count-- {
		if dropped = math.Hypot(dropped, values[count-1]); dropped > allowed {
			break
		}
	}
	return count
}

var unmeasured = Accuracy{RelativeError: math.Inf(1), Uncertainty: math.Inf(1)}

// Accuracy says how close an approximation Â is to the matrix A, after any centering.
type Accuracy struct {
	// RelativeError is ‖A − Â‖/‖A‖ in the Frobenius norm, and 0 for a zero matrix.
	RelativeError float64

	// Uncertainty is one standard error of RelativeError, or 0 if that is exact.
	Uncertainty float64

	// Reliable is false under [NoAudit], when both are +Inf. It is false too if Kronecker probes of more
	// than three sites measured the error, since those tend to understate it.
	Reliable bool
}

// SVD is the approximation U·diag(S)·V*. U and V have orthonormal columns, and S descends.
type SVD[T linalg.Scalar] struct {
	U, V linalg.Matrix[T]
	S    []float64
	Mean []T // What [Options.Center] took off each column or row.
	Accuracy
}

// truncatedSVD returns the SVD of basis·coefficients, for an orthonormal basis.
func truncatedSVD[T linalg.Scalar](basis, coefficients linalg.Matrix[T], opts Options) (SVD[T], error) {
	u, s, v, err := linalg.SVD(coefficients)
	if err != nil {
		return SVD[T]{}, err
	}
	rank := opts.kept(s)
	u, err = linalg.Mul(basis, u.ColRange(0, rank))
	return SVD[T]{U: u, V: v.ColRange(0, rank), S: s[:rank]}, err
}

// Factors returns the same approximation as F·G*, with F = U·diag(S) and G = V.
func (s SVD[T]) Factors() Factors[T] {
	f := s.U.Clone()
	for j, value := range s.S {
		vec.ScaleReal(value, f.Col(j))
	}
	return Factors[T]{F: f, G: s.V, Mean: s.Mean, Accuracy: s.Accuracy}
}

// Factors is the approximation F·G*.
type Factors[T linalg.Scalar] struct {
	F, G linalg.Matrix[T]
	Mean []T // What [Options.Center] took off each column or row.
	Accuracy
}

// SingularValues returns those of F·G*, without forming it.
func (f Factors[T]) SingularValues() ([]float64, error) {
	_, _, core, err := f.reduced()
	if err != nil {
		return nil, wrap(err)
	}
	return linalg.SingularValues(core)
}

// reduced returns the triangular factors of F and G, and the small matrix that F·G* is in their bases.
func (f Factors[T]) reduced() (left, right, core linalg.Matrix[T], err error) {
	if left, err = linalg.TriangularFactor(f.F); err != nil {
		return left, right, core, err
	}
	if right, err = linalg.TriangularFactor(f.G); err != nil {
		return left, right, core, err
	}
	core, err = linalg.Mul(left, right.H())
	return left, right, core, err
}

// truncated keeps the leading singular directions, without forming orthonormal bases.
func (f Factors[T]) truncated(opts Options) (Factors[T], error) {
	if opts.Tolerance == 0 && (opts.Rank == 0 || opts.Rank >= f.F.Cols()) {
		return f, nil
	}
	left, right, core, err := f.reduced()
	if err != nil {
		return f, err
	}
	u, s, v, err := linalg.SVD(core)
	if err != nil {
		return f, err
	}
	rank := 0
	for most := opts.kept(s); rank < most && s[rank] > 4*num.Epsilon*s[0]; rank++ {
		vec.ScaleReal(1/s[rank], u.Col(rank))
	}
	if f.F, err = product(f.F, right.H(), v.ColRange(0, rank)); err != nil {
		return f, err
	}
	f.G, err = product(f.G, left.H(), u.ColRange(0, rank))
	return f, err
}

// product returns a·(b·c).
func product[T linalg.Scalar](a, b, c linalg.Matrix[T]) (linalg.Matrix[T], error) {
	inner, err := linalg.Mul(b, c)
	if err != nil {
		return inner, err
	}
	return linalg.Mul(a, inner)
}

func wrap(err error) error { return fault.In("lowrank", err) }

// finish drops a result that comes with an error.
func finish[R any](result R, err error) (R, error) {
	if err != nil {
		var none R
		return none, wrap(err)
	}
	return result, nil
}

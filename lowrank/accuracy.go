package lowrank

import (
	"cmp"
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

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

var unmeasured = Accuracy{RelativeError: math.Inf(1), Uncertainty: math.Inf(1)}

const (
	// Up to this many multiplications, the error is computed from every entry.
	exactWork = 1 << 31
	// An entry costs one multiplication for each column of the factors, and about this many to copy and sum.
	entryOverhead = 64
	// Kronecker probes of more sites than this are so heavy-tailed that they tend to understate the error.
	mostReliableSites = 3
)

// measure returns the accuracy of an approximation that was built with omega.
func (s source[T]) measure(
	ctx context.Context, f Factors[T], omega kron.TestMatrix[T], opts Options,
) (Accuracy, error) {
	if opts.Audit == NoAudit {
		return unmeasured, nil
	}
	if s.stored && num.Product(s.rows, s.cols, f.F.Cols()+entryOverhead) <= exactWork {
		return s.exactAccuracy(f)
	}
	siteDims, err := probes.SiteDims(s.oracle, omega)
	if err != nil {
		return Accuracy{}, err
	}
	_, isOperator := s.oracle.(kron.Operator[T])
	audit, err := drawAudit[T](siteDims, !isOperator, opts)
	if err != nil {
		return Accuracy{}, err
	}
	images, err := s.sketch(ctx, audit)
	if err != nil {
		return Accuracy{}, err
	}
	accuracy, err := s.estimate(f, audit, images)
	if err != nil {
		return Accuracy{}, err
	}
	accuracy.Reliable = len(siteDims) <= mostReliableSites || isComplete(audit)
	return accuracy, nil
}

// relative counts any error in a zero matrix as total.
func relative(residual, norm float64) float64 {
	if residual == 0 {
		return 0
	}
	return residual / cmp.Or(norm, residual)
}

// exactAccuracy sums ‖A − Â‖ and ‖A‖ over the stored entries, a panel of rows at a time.
func (s source[T]) exactAccuracy(f Factors[T]) (Accuracy, error) {
	const panelEntries = 1 << 19
	height := max(1, panelEntries/max(1, s.cols))
	var residual, norm float64
	for top := 0; top < s.rows; top += height {
		bottom := min(s.rows, top+height)
		panel, err := s.copyRows(top, bottom)
		if err != nil {
			return Accuracy{}, err
		}
		block.Gemm(panel, -1, s.u.RowRange(top, bottom), s.v.H(), 1)
		norm = math.Hypot(norm, panel.Norm())
		block.Gemm(panel, -1, f.F.RowRange(top, bottom), f.G.H(), 1)
		residual = math.Hypot(residual, panel.Norm())
	}
	return Accuracy{RelativeError: relative(residual, norm), Reliable: true}, nil
}

// copyRows returns some rows of a stored matrix, before centering.
func (s source[T]) copyRows(top, bottom int) (linalg.Matrix[T], error) {
	if dense, ok := s.oracle.(block.Dense[T]); ok {
		return dense.Matrix().RowRange(top, bottom).Clone(), nil
	}
	return s.oracle.(block.Sparse[T]).Sparse().RowRange(top, bottom).Dense()
}

package lowrank

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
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

	Seed uint64 // It chooses the audit probes, independently of every test matrix.
}

// auditProbes returns the number of audit probes, which is 0 under NoAudit.
func (o Options) auditProbes() int {
	const defaultAudit = 32
	return max(0, cmp.Or(o.Audit, defaultAudit))
}

func (o Options) check(rows, cols, probes int) error {
	switch {
	case o.Rank < 0 || o.Rank > min(rows, cols):
		return fmt.Errorf("a %d×%d matrix cannot have the rank %d; the most is %d",
			rows, cols, o.Rank, min(rows, cols))
	case probes < max(o.Rank, min(1, rows, cols)):
		return fmt.Errorf("a test matrix of %d columns cannot find the rank %d; draw a wider one",
			probes, max(1, o.Rank))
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
	if o.Tolerance == 0 {
		return count
	}
	norm := vec.Norm(values)
	if norm == 0 {
		return 0
	}
	rank, _ := num.RankWithin(values, o.Tolerance*norm)
	return min(count, rank)
}

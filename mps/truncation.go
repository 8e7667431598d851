package mps

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// Truncation says how much of a result to keep. The zero value keeps everything
// above rounding.
type Truncation struct {
	// Tolerance is the error allowed, relative to the result's norm. For an operator
	// that is the Frobenius norm. Each bond gets an equal share of its square.
	Tolerance float64
	// MaxBond, if positive, limits every bond whatever the error.
	MaxBond int
	// Seed chooses the sketch, where there is one.
	Seed uint64
	// SkipBranchCheck saves one rounding of each operand of 24 sites or more. The
	// check finds superpositions of which a sketch would overlook a branch, and has those
	// multiplied exactly instead. Skip it only if you check the result another way.
	SkipBranchCheck bool
	// Refine cuts at each bond at most a tenth of what Tolerance alone would cut there. Results
	// with and without it then differ by about the error of the latter. Merely dividing
	// the tolerance shows no error where it falls into the same gap of the singular values.
	Refine bool
}

// Report tells what a truncation cost.
type Report struct {
	RelativeError float64 // It is relative to the result's norm. For a sketch it is an estimate.
	Capped        bool    // It is set if MaxBond cut more than the tolerance allows.
}

// Singular values below this, relative to the norm, are rounding.
const leastTolerance = 8 * num.Epsilon

func (t Truncation) check() error {
	if !(t.Tolerance >= 0 && t.Tolerance < 1) || t.MaxBond < 0 {
		return fmt.Errorf("mps: the tolerance must be from 0 to below 1 and the bond limit not negative, not %v and %d",
			t.Tolerance, t.MaxBond)
	}
	return nil
}

// refinement is how much less [Truncation.Refine] cuts.
const refinement = 10

// bondRule says where to cut the singular values of one bond.
type bondRule struct {
	tolerance float64 // It is relative to the norm of the singular values.
	maxBond   int
	refine    bool
}

// rule gives each bond of a chain its share of the truncation. The errors at different bonds are
// orthogonal, so their squares add.
func (t Truncation) rule(sites int) bondRule {
	bonds := float64(max(1, sites-1))
	share := max(leastTolerance, t.Tolerance/math.Sqrt(bonds))
	return bondRule{tolerance: share, maxBond: t.MaxBond, refine: t.Refine}
}

// mostCut returns the most that the rule cuts where the bond limit does not bind.
func (r bondRule) mostCut() float64 {
	if r.refine {
		return max(leastTolerance, r.tolerance/refinement)
	}
	return r.tolerance
}

// keep returns how many of the falling singular values to keep, and reports the rest.
func (r bondRule) keep(values []float64, report *Report) int {
	norm := vec.Norm(values)
	rank, dropped := num.RankWithin(values, r.tolerance*norm)
	if r.refine {
		rank, dropped = num.RankWithin(values, max(dropped/refinement, leastTolerance*norm))
	}
	if r.maxBond > 0 && rank > r.maxBond {
		rank = r.maxBond
		dropped = vec.Norm(values[rank:])
		report.Capped = report.Capped || dropped > r.mostCut()*norm
	}
	if dropped > 0 {
		report.RelativeError = math.Hypot(report.RelativeError, dropped/norm)
	}
	return rank
}

// split writes m as an isometry times a remainder, and truncates the bond between.
func split[T linalg.Scalar](
	m linalg.Matrix[T], rule bondRule, report *Report,
) (isometry, rest linalg.Matrix[T], err error) {
	u, s, v, err := linalg.SVD(m)
	if err != nil {
		return u, v, fmt.Errorf("mps: %w", err)
	}
	rank := rule.keep(s, report)
	for j := range rank {
		vec.ScaleReal(s[j], v.Col(j))
	}
	return u.ColRange(0, rank), v.ColRange(0, rank).H(), nil
}

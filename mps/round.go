package mps

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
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
	RelativeError float64 // In the result's norm. For a sketch it is an estimate.
	Capped        bool    // MaxBond cut more than the tolerance allows.
}

// Singular values below this, relative to the norm, are rounding.
const leastTolerance = 8 * num.Epsilon

func (t Truncation) check() error {
	if !(t.Tolerance >= 0 && t.Tolerance < 1) || t.MaxBond < 0 {
		return fmt.Errorf("mps: the tolerance must be from 0 to below 1 and the bond limit not negative, not %v and %d", t.Tolerance, t.MaxBond)
	}
	return nil
}

// refinement is how much less [Truncation.Refine] cuts.
const refinement = 10

// bondRule says where to cut the singular values of one bond.
type bondRule struct {
	tolerance float64 // Relative to their norm.
	maxBond   int
	refine    bool
}

// rule gives each bond of a chain its share of the truncation.
func (t Truncation) rule(sites int) bondRule {
	bonds := float64(max(1, sites-1))
	return bondRule{tolerance: max(leastTolerance, t.Tolerance/math.Sqrt(bonds)), maxBond: t.MaxBond, refine: t.Refine}
}

// mostCut returns the most that the rule cuts where the bond limit does not bind.
func (r bondRule) mostCut() float64 {
	if r.refine {
		return max(leastTolerance, r.tolerance/refinement)
	}
	return r.tolerance
}

// rankWithin returns the fewest of the falling values that leave a rest of at most the given norm.
func rankWithin(values []float64, allowed float64) (rank int, rest float64) {
	for rank = len(values); rank > 1; rank-- {
		more := math.Hypot(rest, values[rank-1])
		if more > allowed {
			break
		}
		rest = more
	}
	return rank, rest
}

// keep returns how many of the falling singular values to keep, and reports the rest.
func (r bondRule) keep(values []float64, report *Report) int {
	norm := vec.Norm(values)
	rank, dropped := rankWithin(values, r.tolerance*norm)
	if r.refine {
		rank, dropped = rankWithin(values, max(dropped/refinement, leastTolerance*norm))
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
func split[T linalg.Scalar](m linalg.Matrix[T], rule bondRule, report *Report) (isometry, rest linalg.Matrix[T], err error) {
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

// pushRight makes core j the isometry, and multiplies rest into the next core.
func (c *chain[T]) pushRight(j int, isometry, rest linalg.Matrix[T]) {
	next := newCore[T](rest.Rows(), c.cores[j+1].site(), c.cores[j+1].Right)
	multiply(next.Data, rest, c.cores[j+1].wide())
	c.cores[j], c.cores[j+1] = coreOf(c.cores[j].Left, rest.Rows(), isometry), next
	c.exponent += normalize(next.Data)
}

// canonical returns the chain with isometries on both sides of the centre.
func (c chain[T]) canonical(centre int) (chain[T], error) {
	if len(c.cores) == 0 {
		return c, errNoSites
	}
	if centre < 0 || centre >= len(c.cores) {
		return c, fmt.Errorf("mps: there is no site %d among %d", centre, len(c.cores))
	}
	c.cores = slices.Clone(c.cores)
	for j := range centre {
		q, r, err := linalg.QR(c.cores[j].tall())
		if err != nil {
			return c, fmt.Errorf("mps: %w", err)
		}
		c.pushRight(j, q, r)
	}
	for j := len(c.cores) - 1; j > centre; j-- {
		q, r, err := linalg.QR(c.cores[j].wide().T())
		if err != nil {
			return c, fmt.Errorf("mps: %w", err)
		}
		previous := newCore[T](c.cores[j-1].Left, c.cores[j-1].site(), q.Cols())
		multiply(previous.Data, c.cores[j-1].tall(), r.T())
		c.cores[j-1], c.cores[j] = previous, coreOf(q.Cols(), c.cores[j].Right, q.T())
		c.exponent += normalize(previous.Data)
	}
	return c, nil
}

// truncate sweeps right through a chain that is centred on site 0 and owns its list of cores.
func (c *chain[T]) truncate(rule bondRule, report *Report) error {
	for j := range len(c.cores) - 1 {
		isometry, rest, err := split(c.cores[j].tall(), rule, report)
		if err != nil {
			return err
		}
		c.pushRight(j, isometry, rest)
	}
	return nil
}

func (c chain[T]) round(t Truncation) (rounded chain[T], report Report, err error) {
	if err := t.check(); err != nil {
		return c, report, err
	}
	if rounded, err = c.canonical(0); err == nil {
		err = rounded.truncate(t.rule(len(c.cores)), &report)
	}
	return rounded, report, err
}

// chainFromDense splits one site after another off the values.
func chainFromDense[T linalg.Scalar](values []T, siteDims []int, t Truncation) (c chain[T], report Report, err error) {
	switch {
	case len(siteDims) == 0:
		return c, report, errNoSites
	case slices.Min(siteDims) < 1 || num.Product(siteDims...) != len(values):
		return c, report, fmt.Errorf("mps: sites of dimensions %v do not have %d entries", siteDims, len(values))
	case !num.Finite(vec.Norm(values)):
		return c, report, fmt.Errorf("mps: the %d entries hold NaN or an infinity", len(values))
	}
	if err := t.check(); err != nil {
		return c, report, err
	}
	// rest has the sites still to come as rows, and the last bond as columns.
	rest := Core[T]{len(values), 1, slices.Clone(values)}
	c.exponent = normalize(rest.Data)
	for j, d := range siteDims {
		bond, later := rest.Right, rest.Left/d
		unfolded := linalg.New[T](later, bond*d)
		for at := range bond * d {
			unfolded.SetCol(at, rest.Data[later*(at/bond+d*(at%bond)):])
		}
		isometry, remainder := unfolded.T(), block.View(1, 1, []T{1})
		if j < len(siteDims)-1 {
			if isometry, remainder, err = split(unfolded.T(), t.rule(len(siteDims)), &report); err != nil {
				return c, report, err
			}
		}
		c.cores, rest = append(c.cores, coreOf(bond, isometry.Cols(), isometry)), coreOf(later, isometry.Cols(), remainder.T())
	}
	return c, report, nil
}

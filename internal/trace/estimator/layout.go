package estimator

import "fmt"

// The estimators. Complete sums over a whole basis, and so is exact.
const (
	Hutchinson = "hutchinson"
	NAHutchPP  = "na-hutch++"
	NystromPP  = "nystrom++"
	XNysTrace  = "xnystrace"
	HutchPP    = "hutch++"
	XTrace     = "xtrace"
	Complete   = "complete"
)

// MaxProbes is the most probes that an estimate may use.
const MaxProbes = 16384

// Layout says how an estimator spends its probes. The last Audit of them are
// dense, and only those test the remainder.
type Layout struct {
	Method        string
	Probes, Audit int
}

// leastUntested holds, for each estimator, the fewest probes that only build its approximation:
// one for each sketch that the tested probes take no part in.
var leastUntested = map[string]int{
	Hutchinson: 0,
	XNysTrace:  0,
	XTrace:     0,
	NystromPP:  1,
	HutchPP:    1,
	NAHutchPP:  2,
}

// Check refuses a layout that cannot give both an estimate and its error.
func (l Layout) Check() error {
	untested, known := leastUntested[l.Method]
	if !known {
		return fmt.Errorf("unknown estimator %q; use xnystrace, nystrom++, na-hutch++ or hutchinson, "+
			"or for a general matrix xtrace or hutch++", l.Method)
	}
	leastProbes := 2 + 2*untested
	mostAudit := l.Probes - untested
	switch {
	case l.Probes < leastProbes:
		return fmt.Errorf("%s needs at least %d probes to estimate its error, not %d", l.Method, leastProbes, l.Probes)
	case l.Probes > MaxProbes:
		return fmt.Errorf("%d probes are more than the limit of %d", l.Probes, MaxProbes)
	case l.Audit < 0 || l.Audit == 1 || l.Audit > mostAudit:
		return fmt.Errorf("%s with %d probes takes 0 audit probes, or from 2 to %d, not %d",
			l.Method, l.Probes, mostAudit, l.Audit)
	}
	return nil
}

// DefaultAudit returns how many of the probes to make dense, where the others are not.
func (l Layout) DefaultAudit() int {
	switch l.Method {
	case Hutchinson:
		return l.Probes // It has no other stage.
	case HutchPP:
		return max(2, l.Probes/2)
	}
	return max(2, l.Probes/4)
}

// Products returns the cost. Hutch++ and XTrace go over the operator a second time, and so are not for Sample.
func (l Layout) Products() int {
	switch l.Method {
	case HutchPP:
		return l.Probes + l.FirstTested()
	case XTrace:
		return 2 * l.Probes
	}
	return l.Probes
}

// NeedsPSD reports whether the operator must be positive semidefinite.
func (l Layout) NeedsPSD() bool { return l.Method == XNysTrace || l.Method == NystromPP }

// LeastTested is the fewest samples that give a sound error bar.
const LeastTested = 6

// TooFewTested is the warning for fewer.
const TooFewTested = "fewer than 6 probes test the estimate, too few for sound error bars; use more probes"

// Within returns the checked layout with the most probes that cost at most so many products.
func Within(method string, products int, audit func(Layout) int) (Layout, error) {
	l := Layout{Method: method, Probes: min(products, MaxProbes+1)} // One past the limit makes Check name it.
	l.Audit = audit(l)
	for l.Products() > products && l.Probes > 0 {
		l.Probes--
		l.Audit = audit(l)
	}
	err := l.Check()
	if err != nil && l.Probes < products {
		return l, fmt.Errorf("%d products pay for %d probes, and %w", products, l.Probes, err)
	}
	return l, err
}

// FirstTested returns the first of the probes, from there to the last, whose
// samples are averaged.
func (l Layout) FirstTested() int {
	switch {
	case l.Method == Hutchinson, l.Method == Complete:
		return 0
	case l.Audit > 0:
		return l.Probes - l.Audit
	case l.Method == XNysTrace, l.Method == XTrace:
		return 0
	}
	return l.Probes / 2
}

// TestsOnlyAudit reports whether every sample comes from an audit probe.
func (l Layout) TestsOnlyAudit() bool { return l.FirstTested() >= l.Probes-l.Audit }

// AdjointRange returns the probes whose images NA-Hutch++ takes as those of A*.
// They are the last two thirds of the probes that build its approximation.
func (l Layout) AdjointRange() (from, to int) {
	if l.Method != NAHutchPP {
		return 0, 0
	}
	return max(1, l.FirstTested()/3), l.FirstTested()
}

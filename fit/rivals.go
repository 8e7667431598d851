package fit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// Minima whose χ² differ by less than this are equally good.
	tie = 0.01
	// The data exclude a minimum with this confidence.
	confidence = 0.99
)

// excessOver returns by how much χ² is above that of a better fit, with the errors that the latter is given.
func (m minimum) excessOver(best minimum) float64 {
	return (m.chiSquare-best.chiSquare)/(best.inflation*best.inflation) + m.rest - best.rest
}

// excludes reports whether a rival lies outside the confidence region of the best fit.
func (m minimum) excludes(rival minimum) bool {
	return rival.excessOver(m) > distuv.ChiSquared{K: float64(len(m.Parameters))}.Quantile(confidence)
}

// rank sorts some fits, and keeps one for each minimum. Of the equally best, the nearest to the user's start is first.
func (t *task) rank(found []minimum) (ranked []minimum) {
	first := found[0]
	slices.SortStableFunc(found, func(a, b minimum) int { return cmp.Compare(a.chiSquare+a.rest, b.chiSquare+b.rest) })
	ties := 1
	for ties < len(found) && found[ties].excessOver(found[0]) < tie {
		ties++
	}
	distance := func(m minimum) (length float64) {
		if m.job == first.job && m.Converged {
			return -1
		}
		for _, i := range t.couplings {
			length = math.Hypot(length, m.X[i]-t.start[i])
		}
		return length
	}
	slices.SortStableFunc(found[:ties], func(a, b minimum) int { return cmp.Compare(distance(a), distance(b)) })
	for i, m := range found {
		if i == 0 || (m.Converged && !slices.ContainsFunc(ranked, m.isSameMinimum)) {
			ranked = append(ranked, m)
		}
	}
	return ranked
}

// isSameMinimum holds if each parameter is within half an error of the other's, or is not determined.
func (m minimum) isSameMinimum(other minimum) bool {
	const rounding = 1e-4
	return slices.EqualFunc(m.estimates, other.estimates, func(a, b Estimate) bool {
		isFree := math.IsInf(a.Error+b.Error, 1)
		return isFree || math.Abs(a.Value-b.Value) <= min(a.Error, b.Error)/2+rounding*math.Abs(a.Value)
	})
}

// rivalWarnings names the first rival that is not excluded, and is more than the same values under other names.
func (m minimum) rivalWarnings(rivals []minimum) []string {
	for _, rival := range rivals {
		if m.excludes(rival) || rival.isPermutationOf(m) {
			continue
		}
		var values []string
		for _, p := range rival.estimates {
			values = append(values, fmt.Sprintf("%s = %.4g", p.Name, p.Value))
		}
		return []string{fmt.Sprintf("the data do not exclude another minimum, at %s; "+
			"add other data, or fix a parameter", strings.Join(values, ", "))}
	}
	return nil
}

func (m minimum) isPermutationOf(other minimum) bool {
	const share = 0.01
	own, others := slices.Sorted(slices.Values(m.X)), slices.Sorted(slices.Values(other.X))
	return slices.EqualFunc(own, others, func(a, b float64) bool { return math.Abs(a-b) <= share*math.Abs(a) })
}

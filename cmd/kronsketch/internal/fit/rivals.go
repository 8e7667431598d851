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

// misfit returns −2 ln of the likelihood, in two parts: χ² of the points that have errors, and what the others
// add once their errors are taken from their residuals.
func (r result) misfit() (chiSquare, rest float64) {
	const leastShare = 1e-7 // Below this share of the values, residuals show only where a descent has stopped.
	chiSquare, _ = r.chiSquare()
	for _, s := range r.sets {
		if !s.hasErrors {
			size := rootMeanSquare(s.from, s.to, func(i int) float64 { return r.points[i].Value })
			rest += 2 * float64(s.to-s.from) * math.Log(max(leastShare*size, rootMeanSquare(s.from, s.to, r.miss)))
		}
	}
	return chiSquare, rest
}

// excessOver returns by how much χ² is above that of a better fit, with the errors that the latter is given.
func (r result) excessOver(best result) float64 {
	chiSquare, rest := r.misfit()
	bestChiSquare, bestRest := best.misfit()
	return (chiSquare-bestChiSquare)/(best.inflation*best.inflation) + rest - bestRest
}

// excludes reports whether a rival lies outside the confidence region of the best fit.
func (r result) excludes(rival result) bool {
	return rival.excessOver(r) > distuv.ChiSquared{K: float64(len(r.parameters))}.Quantile(confidence)
}

// rank sorts some fits, and keeps one for each minimum. Of the equally best, the nearest to the user's start is first.
func (j *job) rank(found []result) (ranked []result) {
	whole := func(r result) float64 {
		chiSquare, rest := r.misfit()
		return chiSquare + rest
	}
	first := found[0]
	slices.SortStableFunc(found, func(a, b result) int { return cmp.Compare(whole(a), whole(b)) })
	ties := 1
	for ties < len(found) && found[ties].excessOver(found[0]) < tie {
		ties++
	}
	distance := func(r result) (length float64) {
		if r.job == first.job && r.best.Converged {
			return -1
		}
		for _, i := range j.couplings() {
			length = math.Hypot(length, r.best.X[i]-j.parameters[i].start)
		}
		return length
	}
	slices.SortStableFunc(found[:ties], func(a, b result) int { return cmp.Compare(distance(a), distance(b)) })
	for i, r := range found {
		if i == 0 || (r.best.Converged && !slices.ContainsFunc(ranked, r.isSameMinimum)) {
			ranked = append(ranked, r)
		}
	}
	return ranked
}

// isSameMinimum holds if each parameter is within half an error of the other's, or is not determined.
func (r result) isSameMinimum(other result) bool {
	const rounding = 1e-4
	for i, value := range r.best.X {
		if r.errors[i] == nil || other.errors[i] == nil {
			continue
		}
		if math.Abs(value-other.best.X[i]) > min(*r.errors[i], *other.errors[i])/2+rounding*math.Abs(value) {
			return false
		}
	}
	return true
}

// openRivals returns those that the data do not exclude.
func (r result) openRivals() []result { return slices.DeleteFunc(slices.Clone(r.rivals), r.excludes) }

// rivalWarnings names the first open rival that is more than the same values under other names.
func (r result) rivalWarnings() []string {
	for _, rival := range r.openRivals() {
		if rival.isPermutationOf(r) {
			continue
		}
		var values []string
		for i, p := range r.parameters {
			values = append(values, p.name+" = "+rival.shown(i))
		}
		return []string{fmt.Sprintf("the data do not exclude another minimum, at %s; "+
			"add other data, or fix a parameter", strings.Join(values, ", "))}
	}
	return nil
}

func (r result) isPermutationOf(other result) bool {
	const share = 0.01
	own, others := slices.Sorted(slices.Values(r.best.X)), slices.Sorted(slices.Values(other.best.X))
	return slices.EqualFunc(own, others, func(a, b float64) bool { return math.Abs(a-b) <= share*math.Abs(a) })
}

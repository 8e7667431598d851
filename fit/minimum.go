package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/fit/internal/descent"
	"github.com/kronsketch/kronsketch/thermal"
)

// minimum is a finished descent.
type minimum struct {
	*job
	descent.Point
	predictions []prediction
	warnings    []string // These are the backend's.
	estimates   []Estimate
	residual    float64 // It is as in [Result].
	// −2 ln of the likelihood is χ² of the points that have errors, and a rest from the others, whose errors are taken
	// from their residuals.
	chiSquare, rest float64
	// inflation is the factor by which the residuals exceed the data's own errors, if they clearly do, or 1.
	inflation float64
}

// fitFrom returns the minimum that is nearest to a start.
func (t *task) fitFrom(ctx context.Context, start []float64, progress func(float64)) (minimum, error) {
	j := t.newJob(start)
	j.progress = progress
	best, err := j.descend(ctx, start)
	if err != nil {
		return minimum{}, err
	}
	e, err := j.evaluate(ctx, best.X)
	if err != nil {
		return minimum{}, err
	}
	m := minimum{job: j, Point: best, predictions: e.predictions, warnings: e.warnings, inflation: 1}
	m.assess()
	for i, p := range t.Parameters {
		estimate := Estimate{p.Name, best.X[i], math.Inf(1)}
		if best.IsDetermined(i) {
			gains := best.Gains(i)
			estimate.Error = math.Hypot(m.inflation*floats.Norm(gains, 2), m.backendShift(gains))
		}
		m.estimates = append(m.estimates, estimate)
	}
	return m, nil
}

// assess finds how well the minimum fits.
func (m *minimum) assess() {
	var freedom, ofBackend float64
	for i, p := range m.points {
		m.residual = math.Hypot(m.residual, m.miss(i)/cmp.Or(p.Error, 1))
		if p.Error > 0 {
			m.chiSquare += m.Residuals[i] * m.Residuals[i]
			freedom += 1 - m.Leverage(i)
			ofBackend = math.Hypot(ofBackend, m.predictions[i].Error/p.Error)
		}
	}
	m.residual /= math.Sqrt(float64(len(m.points)))
	// The backend's errors are correlated from point to point, so two of them may well be in every residual.
	misses, freedom := max(0, math.Sqrt(m.chiSquare)-2*ofBackend), max(1, freedom)
	if misses*misses > freedom+3*math.Sqrt(2*freedom) {
		m.inflation = misses / math.Sqrt(freedom)
	}
	const leastShare = 1e-7 // Below this share of the values, residuals show only where a descent has stopped.
	for c, curve := range m.Curves {
		if !curve.hasErrors() {
			m.rest += 2 * float64(len(curve.Points)) * math.Log(max(leastShare*m.size(c), m.rootMeanSquare(c, m.miss)))
		}
	}
}

// backendShift returns how far the backend's errors may move a parameter. Errors at two temperatures are taken to be
// correlated by the ratio of those, since the same probes or truncations make both.
func (m minimum) backendShift(gains []float64) float64 {
	order := make([]int, len(m.points))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(m.points[a].Temperature, m.points[b].Temperature) })
	var variance, colder, last float64
	for _, i := range order {
		shift := gains[i] * m.predictions[i].Error / m.sigma(i)
		colder *= last / m.points[i].Temperature
		variance += shift*shift + 2*shift*colder
		colder, last = colder+shift, m.points[i].Temperature
	}
	return math.Sqrt(max(0, variance))
}

// miss returns a point's value less the fit.
func (m minimum) miss(i int) float64 { return m.points[i].Value - m.predictions[i].Value }

func (m minimum) fitWarnings() (warnings []string) {
	if !m.Converged {
		warnings = append(warnings, "the fit has not converged, so its values and errors do not hold; "+
			"add other data, or fix a parameter")
	}
	if m.inflation > 1 {
		warnings = append(warnings, fmt.Sprintf("the residuals are %.3g times the data's errors, so the model or "+
			"those errors are off; the parameters' errors are raised by that factor", m.inflation))
	}
	if m.varies(Theta) && m.has(Magnetization) {
		warnings = append(warnings, "theta changes only chi and chiT, and not the magnetization")
	}
	return warnings
}

func (m minimum) parameterWarnings() (warnings []string) {
	const alike = 0.99
	isPaired := make([]bool, len(m.Parameters))
	for i, p := range m.Parameters {
		for k, correlation := range m.Correlations(i)[:i] {
			if math.Abs(correlation) > alike {
				isPaired[i], isPaired[k] = true, true
				warnings = append(warnings, fmt.Sprintf("the data cannot tell %s from %s well: their correlation "+
					"is %.4f; fix one, or add other data", m.Parameters[k].Name, p.Name, correlation))
			}
		}
	}
	for i, p := range m.estimates {
		isFree := math.IsInf(p.Error, 1)
		switch {
		case isFree && !isPaired[i]:
			warnings = append(warnings, fmt.Sprintf("the data do not determine %s: near %.6g, other values fit "+
				"as well; fix it, or add other data", p.Name, p.Value))
		case !isFree && slices.Contains(m.couplings, i) && p.Error > max(m.scales[i], math.Abs(p.Value)):
			warnings = append(warnings, "the error of "+p.Name+" exceeds its value, and is only a rough guide")
		}
	}
	return warnings
}

func (m minimum) curveWarnings(c int) (warnings []string) {
	const small, poor, leastMiss = 1. / 3, 0.1, 1e-9
	say := func(format string, figure float64) {
		warnings = append(warnings, m.Curves[c].Name+": "+fmt.Sprintf(format, figure))
	}
	weighted := func(of func(i int) float64) float64 {
		return m.rootMeanSquare(c, func(i int) float64 { return of(i) / m.sigma(i) })
	}
	size := weighted(func(i int) float64 { return m.points[i].Value })
	misses := max(weighted(m.miss), leastMiss*size)
	if backend := weighted(func(i int) float64 { return m.predictions[i].Error }); backend > small*misses {
		remedy := ", and more probes, a larger max-bond or the exact backend would lower it"
		if m.solver.Options.Backend == thermal.Exact {
			remedy = ""
		}
		say("the backend's error is %.2g times the residuals, which is not small; the parameters' errors include it"+
			remedy, backend/misses)
	}
	if !m.Curves[c].hasErrors() && misses > poor*size {
		say("the fit misses the data by %.0f%%; check the model, the units and the formula-sites", 100*misses/size)
	}
	secant := func(i int) float64 { return m.predictions[i].secantShare * m.predictions[i].Value }
	if gap := weighted(secant); gap > max(misses, 1e-3*size) {
		say("the susceptibility is fitted as ∂M/∂B, from which M/B differs by %.2g%% in this field; "+
			"if the curve holds M/B, fit it as a magnetization", 100*gap/size)
	}
	isReliable := func(p prediction) bool { return p.isReliable }
	unreliable := slices.DeleteFunc(slices.Clone(m.predictions[m.firsts[c]:m.firsts[c+1]]), isReliable)
	if len(unreliable) > 0 {
		say("at %.0f points the backend's errors are unreliable, and so are the parameters'", float64(len(unreliable)))
	}
	return warnings
}

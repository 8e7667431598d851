package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/descent"
	"github.com/kronsketch/kronsketch/thermal"
)

// result is a finished fit.
type result struct {
	*job
	best        descent.Point
	predictions []prediction
	// errors holds each parameter's standard error, or nil if the data leave it free.
	errors []*float64
	// inflation is the factor by which the residuals exceed the data's own errors, if they clearly do, or 1.
	inflation float64
	rivals    []result // The best fit has the other minima here.
}

func (j *job) conclude(ctx context.Context, best descent.Point) (r result, err error) {
	r = result{job: j, best: best, inflation: 1}
	r.predictions, err = j.predictData(ctx, best.X)
	if err != nil {
		return r, err
	}
	squares, freedom := r.chiSquare()
	// The backend's errors are correlated from point to point, so two of them may well be in every residual.
	misses := max(0, math.Sqrt(squares)-2*r.backendMisses())
	unexplained := misses * misses
	if unexplained > freedom+3*math.Sqrt(2*freedom) {
		r.inflation = math.Sqrt(unexplained / freedom)
	}
	for i := range j.parameters {
		gains := best.Gains(i)
		standardError := math.Hypot(r.inflation*floats.Norm(gains, 2), r.backendShift(gains))
		if best.IsDetermined(i) {
			r.errors = append(r.errors, &standardError)
		} else {
			r.errors = append(r.errors, nil)
		}
	}
	j.warnings = slices.Concat(j.warnings, j.warningsAt(best.X), r.searchWarnings(), r.parameterWarnings())
	for _, s := range j.sets {
		j.warnings = append(j.warnings, r.setWarnings(s)...)
	}
	return r, nil
}

// chiSquare returns the squared residuals of the points that have errors, in units of those, and what is expected.
func (r result) chiSquare() (squares, freedom float64) {
	for i, p := range r.points {
		if p.set.hasErrors {
			squares += r.best.Residuals[i] * r.best.Residuals[i]
			freedom += 1 - r.best.Leverage(i)
		}
	}
	return squares, max(1, freedom)
}

// backendMisses returns the length of the backend's errors at those points, in the same units.
func (r result) backendMisses() (length float64) {
	for i, p := range r.points {
		if p.set.hasErrors {
			length = math.Hypot(length, r.predictions[i].Error/p.sigma())
		}
	}
	return length
}

// backendShift returns how far the backend's errors may move a parameter. Errors at two temperatures are taken to be
// correlated by the ratio of those, since the same probes or truncations make both.
func (r result) backendShift(gains []float64) float64 {
	order := make([]int, len(r.points))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(r.points[a].Temperature, r.points[b].Temperature) })
	var variance, colder, last float64
	for _, i := range order {
		shift := gains[i] * r.predictions[i].Error / r.points[i].sigma()
		colder *= last / r.points[i].Temperature
		variance += shift*shift + 2*shift*colder
		colder, last = colder+shift, r.points[i].Temperature
	}
	return math.Sqrt(max(0, variance))
}

// rootMeanSquare returns that of some function of the points from one place to another.
func rootMeanSquare(from, to int, of func(i int) float64) float64 {
	var length float64
	for i := from; i < to; i++ {
		length = math.Hypot(length, of(i))
	}
	return length / math.Sqrt(float64(to-from))
}

// miss returns a point's value less the fit.
func (r result) miss(i int) float64 { return r.points[i].Value - r.predictions[i].Value }

// residual returns the root mean square of the misses, each divided by its error if the file gives one.
func (r result) residual() float64 {
	return rootMeanSquare(0, len(r.points), func(i int) float64 { return r.miss(i) / cmp.Or(r.points[i].Error, 1) })
}

func (r result) searchWarnings() (warnings []string) {
	if !r.best.Converged {
		warnings = append(warnings, "the fit has not converged, so its values and errors do not hold; "+
			"add other data, or fix a parameter")
	}
	if r.inflation > 1 {
		warnings = append(warnings, fmt.Sprintf("the residuals are %.3g times the data's errors, so the model or "+
			"those errors are off; the parameters' errors are raised by that factor", r.inflation))
	}
	if r.varies(weiss) && r.hasKind(datafile.Magnetization) {
		warnings = append(warnings, "theta changes only chi and chiT, and not the magnetization")
	}
	return warnings
}

func (r result) parameterWarnings() (warnings []string) {
	const alike = 0.99
	isPaired := make([]bool, len(r.parameters))
	for i, p := range r.parameters {
		for k, other := range r.parameters[:i] {
			if correlation := r.best.Correlation(i, k); math.Abs(correlation) > alike {
				isPaired[i], isPaired[k] = true, true
				warnings = append(warnings, fmt.Sprintf("the data cannot tell %s from %s well: their correlation "+
					"is %.4f; fix one, or add other data", other.name, p.name, correlation))
			}
		}
	}
	for i, p := range r.parameters {
		switch {
		case r.errors[i] == nil && !isPaired[i]:
			warnings = append(warnings, fmt.Sprintf("the data do not determine %s: near %.6g, other values fit "+
				"as well; fix it, or add other data", p.name, r.best.X[i]))
		case r.errors[i] != nil && p.isCoupling && *r.errors[i] > max(r.scales()[i], math.Abs(r.best.X[i])):
			warnings = append(warnings, "the error of "+p.name+" exceeds its value, and is only a rough guide")
		}
	}
	return warnings
}

func (r result) setWarnings(s *set) (warnings []string) {
	const small, poor, leastMiss = 1. / 3, 0.1, 1e-9
	say := func(format string, figure float64) {
		warnings = append(warnings, s.file+": "+fmt.Sprintf(format, figure))
	}
	weighted := func(of func(i int) float64) float64 {
		return rootMeanSquare(s.from, s.to, func(i int) float64 { return of(i) / r.points[i].sigma() })
	}
	size := weighted(func(i int) float64 { return r.points[i].Value })
	misses := max(weighted(r.miss), leastMiss*size)
	if backend := weighted(func(i int) float64 { return r.predictions[i].Error }); backend > small*misses {
		remedy := ", and more --probes, a larger --max-bond or --backend exact would lower it"
		if r.solver.Backend == thermal.Exact {
			remedy = ""
		}
		say("the backend's error is %.2g times the residuals, which is not small; the parameters' errors include it"+
			remedy, backend/misses)
	}
	if !s.hasErrors && misses > poor*size {
		say("the fit misses the data by %.0f%%; check the model, the units and --formula-sites",
			100*misses/size)
	}
	secant := func(i int) float64 { return r.predictions[i].secantShare * r.predictions[i].Value }
	if gap := weighted(secant); gap > max(misses, 1e-3*size) {
		say("the susceptibility is fitted as ∂M/∂B, from which M/B differs by %.2g%% in this field; "+
			"if the file holds M/B, fit it as a magnetization", 100*gap/size)
	}
	unreliable := slices.DeleteFunc(slices.Clone(r.predictions[s.from:s.to]), func(p prediction) bool {
		return p.isReliable
	})
	if len(unreliable) > 0 {
		say("at %.0f points the backend's errors are unreliable, and so are the parameters'", float64(len(unreliable)))
	}
	return warnings
}

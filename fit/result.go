package fit

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/solver"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// Estimate is a fitted parameter.
type Estimate struct {
	Name  string
	Value float64
	Error float64 // This standard error is infinite if the data leave the parameter free.
}

// Result is the best minimum. Of equally good ones it is the nearest to the start.
type Result struct {
	Parameters  []Estimate  // They are in the order of the problem's.
	Correlation [][]float64 // It is that of their errors.
	// Residual is the root mean square of data − fit, each divided by its error if its curve has errors.
	Residual     float64
	Converged    bool
	Curves       []Comparison  // They are in the order of the problem's.
	Alternatives []Alternative // The best comes first.
	Warnings     []string

	Sample  laboratory.Sample // It is the problem's, with the fitted G.
	Backend thermal.Backend
	Solved  int // So many Hamiltonians of the last descent were no multiple of the one before.

	minimum *minimum
}

// Comparison is a curve beside the fitted model.
type Comparison struct {
	Points   []Point            // They have the fields and the errors that the fit has used.
	Fit      []thermal.Quantity // The errors are the backend's.
	Residual float64            // It is the root mean square of data − fit.
}

// Alternative is another minimum.
type Alternative struct {
	Parameters     []Estimate
	Residual       float64
	DeltaChiSquare float64 // Its χ² is higher by this.
	Excluded       bool    // It lies outside the result's region of 99% confidence.
}

func newResult(best minimum, rivals []minimum) Result {
	r := Result{
		Parameters: best.estimates, Residual: best.residual, Converged: best.Converged,
		Warnings: slices.Concat(best.warnings, best.fitWarnings(), best.parameterWarnings()),
		Sample:   best.Sample, Backend: best.solver.Options.Backend, Solved: best.solved, minimum: &best,
	}
	settings := best.at(best.X)
	r.Sample.G = settings[GFactor]
	for i := range r.Parameters {
		r.Correlation = append(r.Correlation, best.Correlations(i))
	}
	for c := range best.Curves {
		r.Curves = append(r.Curves, Comparison{Residual: best.rootMeanSquare(c, best.miss)})
		r.Warnings = append(r.Warnings, best.curveWarnings(c)...)
	}
	for i, p := range best.points {
		c := &r.Curves[p.curve]
		c.Points = append(c.Points, Point{p.Temperature, settings.fieldOf(p), p.Value, best.sigma(i)})
		c.Fit = append(c.Fit, best.predictions[i].Quantity)
	}
	for _, rival := range rivals {
		other := Alternative{rival.estimates, rival.residual, max(0, rival.excessOver(best)), best.excludes(rival)}
		r.Alternatives = append(r.Alternatives, other)
	}
	r.Warnings = append(r.Warnings, best.rivalWarnings(rivals)...)
	return r
}

// Predict returns the fitted model's values at the temperatures and fields of a curve, with the backend's errors.
// It reuses the fit's levels where it can, so it is for one goroutine at a time.
func (r Result) Predict(ctx context.Context, c Curve) (values []thermal.Quantity, err error) {
	m := r.minimum
	if m == nil {
		return nil, input.Invalidf("only a result of Compute can predict")
	}
	if err := m.checkConditions(c, m.at(m.X)[Theta]); err != nil {
		return nil, input.Invalid(err)
	}
	j, other := *m.job, *m.task
	other.opts.Backend = r.Backend
	other.setCurves([]Curve{c})
	if !m.has(c.Kind) { // The fit's solver may leave this quantity out.
		j.solver = &solver.Solver{Setup: other.setup()}
	}
	predictions, err := j.predict(ctx, m.X, other.points)
	for _, p := range predictions {
		values = append(values, p.Quantity)
	}
	return values, err
}

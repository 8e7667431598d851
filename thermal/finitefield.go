package thermal

import (
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// finiteField finds a response where the backend has no formula for it: ∂⟨M⟩/∂h ≈ (⟨M⟩₊ − ⟨M⟩₋)/2δ, from two more runs
// in the fields ±δ. They have the same probes, so that most of their noise cancels.
type finiteField struct {
	at       int // This is the response's place among the observables.
	operator traceless.Sum
	opts     Options // They name the backend, and have M as their last observable.
	// A network also measures β·Var M. Its errors need a stronger field than the norm of M would allow.
	hasFluctuation bool
	plan           backend.Plan // This is for both runs.
}

// withFiniteFields returns a run that leaves its responses to such pairs, unless its backend finds them.
func (r run) withFiniteFields(ctx context.Context, betas []float64, opts Options) (run, error) {
	if !r.needsFiniteFields() {
		return r, nil
	}
	opts.Backend = r.chosen.name
	runs := 1 + 2*r.job.Responses()
	plain := opts.withProgress(0, 1, runs)
	plain.Observables = slices.Clone(opts.Observables)
	for i, o := range r.job.Observables {
		if !o.IsResponse {
			continue
		}
		f := finiteField{at: i, operator: r.job.Operators[o.At], hasFluctuation: r.chosen.plan.Truncates}
		f.opts = opts.withProgress(1+2*len(r.finiteFields), 2, runs)
		f.opts.Correlations = false
		mean, fluctuation := opts.Observables[i], opts.Observables[i]
		mean.Fluctuation, mean.Response, fluctuation.Response = false, false, false
		// The operator 0 holds the place at no cost. Scaling by 0 cannot overflow.
		nothing, _ := mean.Model.Scale(0)
		plain.Observables[i], f.opts.Observables = Observable{Name: o.Name, Model: nothing}, []Observable{mean}
		if f.hasFluctuation {
			plain.Observables[i], f.opts.Observables = fluctuation, []Observable{fluctuation, mean}
		}
		// The field may break a symmetry, and what that makes too large is refused before any work.
		side, err := f.prepare(ctx, r.job, f.step(r.job, nil), 0)
		if err != nil {
			return r, err
		}
		f.plan = side.chosen.plan.Twice()
		r.finiteFields = append(r.finiteFields, f)
	}
	job, chosen, err := prepare(ctx, r.job.H, betas, plain)
	if err != nil {
		return r, err
	}
	job.Warn(r.chosen.plan.Warnings...)
	r.job, r.chosen = job, chosen
	return r, nil
}

func (r run) needsFiniteFields() bool {
	return r.job.Responses() > 0 && !r.chosen.plan.Responds && len(r.job.Betas) > 0
}

// step returns δ, given the points without a field if they are known.
//
// With x = βδ times the moment that turns as one, the difference errs by the share x², and noise of the share ε by
// ε/x. So x is about the cube root of ε. δ is a power of two, so that similar jobs share their work folders.
func (f finiteField) step(job *backend.Job, points []thermo.Point) float64 {
	const leastX, mostX = 1e-3, 0.25
	stepFor := func(noise, beta, moment float64) float64 {
		return max(leastX, min(mostX, math.Cbrt(noise))) / (beta * moment)
	}
	// Rounding moves the weights by εβ‖H‖, and the response may be β‖H‖ times smaller than the fluctuation.
	coldness := job.Coldest() * job.H.Bound
	step := stepFor(num.Epsilon*coldness*coldness, job.Coldest(), f.operator.Bound)
	if f.hasFluctuation && points != nil {
		step = math.Inf(1)
		for _, p := range points {
			fluctuation := p.Observables[f.at]
			size := max(fluctuation.Value, p.Beta*f.operator.MeanSquare)
			correlatedSites := size / (p.Beta * f.operator.MeanSquare)
			noise := max(fluctuation.Error/size, points[len(points)-1].LogZ.Error)
			// So small an entropy shows a gap of at least so many times T, which then sets the scale.
			gap := max(1, -math.Log(p.Entropy.Value+p.Entropy.Error))
			step = min(step, stepFor(noise, p.Beta/gap, correlatedSites*f.operator.LocalNorm))
		}
	}
	return math.Exp2(math.Round(math.Log2(step)))
}

// prepare returns the first or the second run. It has a work folder of its own, within the user's.
func (f finiteField) prepare(ctx context.Context, plain *backend.Job, step float64, side int) (run, error) {
	h, err := plain.H.Plus([]float64{-step, step}[side], f.operator)
	if err != nil {
		return run{}, input.Invalid(err)
	}
	opts := f.opts.withProgress(side, 1, 2)
	if opts.WorkDir != "" {
		opts.WorkDir = filepath.Join(opts.WorkDir, "kronsketch-response-"+workdir.Digest(h.Spelling()))
	}
	job, err := newJob(h, plain.Betas, opts)
	if err != nil {
		return run{}, input.Invalid(err)
	}
	job.Pair(step * math.Sqrt(f.operator.MeanSquare))
	chosen, err := place(ctx, job, opts)
	if err != nil {
		return run{}, fmt.Errorf("%q needs a run in a small field: %w", plain.Observables[f.at].Name, err)
	}
	return run{job: job, chosen: chosen}, nil
}

// solve puts the response into the solution of a job. Both runs make the same choices.
func (f finiteField) solve(
	ctx context.Context, plain *backend.Job, solution *backend.Solution, choices backend.Choices,
) error {
	ctx = ranks.With(ctx, plain.World) // The other ranks have gone on if the backend has no use for them.
	step := f.step(plain, solution.Points)
	var sides [2][]thermo.Point
	for side := range sides {
		r, err := f.prepare(ctx, plain, step, side)
		if err != nil {
			return err
		}
		r.job.Choices = choices
		found, err := solve(ctx, r.job, r.chosen)
		if err != nil {
			return err
		}
		r.job.Report(1)
		sides[side] = found.Points
		solution.Matvecs += found.Matvecs
	}
	for i := range solution.Points {
		point, up, down := &solution.Points[i], sides[0][i], sides[1][i]
		point.Observables[f.at] = f.slope(*point, up, down, step)
		if point.Reliable && (!up.Reliable || !down.Reliable) {
			point.Reliable = false
			plain.Remark(point.Beta, fmt.Sprintf("the runs in a small field that give %q are unreliable; "+
				"add such a field yourself to see why", plain.Observables[f.at].Name))
		}
	}
	return nil
}

// slope returns the difference quotient. It exceeds the response χ by δ²/6 times the second derivative of χ.
func (f finiteField) slope(plain, up, down thermo.Point, step float64) thermo.Quantity {
	last := len(up.Observables) - 1
	above, below := up.Observables[last], down.Observables[last]
	scatter := up.Scatter.Minus(down.Scatter).Pool().StandardError()
	slope := thermo.Quantity{
		Value: max(0, above.Value-below.Value) / (2 * step),
		Error: math.Hypot(scatter, math.Hypot(above.Error, below.Error)) / (2 * step),
	}
	if f.hasFluctuation { // Its curvature stands for that of χ, which is its slow part.
		curvature := up.Observables[0].Value + down.Observables[0].Value - 2*plain.Observables[f.at].Value
		return slope.Widen(curvature / 6)
	}
	// That derivative is β³ times a fourth cumulant, and so at most χ·(2β‖M‖)².
	x := plain.Beta * step * f.operator.Bound
	return slope.Widen(slope.Value * 4 * x * x / 6)
}

package fit

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/descent"
	"github.com/kronsketch/kronsketch/fit/internal/solver"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// job is the state of one descent.
type job struct {
	*task
	scales []float64 // Below these sizes, a parameter's own value is no guide to its steps.
	sigmas []float64 // Each curve has its least error here, or if it has no errors what its residuals show.

	h           hamiltonian.Model
	built       []float64 // The Hamiltonian is that of these parameters.
	solver      *solver.Solver
	solved      int
	latest      []evaluation
	evaluations int           // So many were not among the latest.
	progress    func(float64) // It may be nil.
}

// newJob prepares a descent from some values.
func (t *task) newJob(start []float64) *job {
	j := &job{task: t, sigmas: slices.Clone(t.floors), solver: &solver.Solver{Setup: t.setup()}}
	whole := laboratory.Sample{Unit: t.Sample.Unit, G: t.Sample.G}
	leastChi := whole.Convert(thermal.Quantity{Value: whole.Beta(t.hottest)}, laboratory.Susceptibility, 1).Value
	leastEnergy := 1 / whole.Beta(t.coldest)
	for i, p := range t.Parameters {
		const shareOfStart, shareOfEnergy = 0.1, 0.01
		scale := shareOfStart * math.Abs(start[i])
		switch {
		case p.Role == TIP:
			scale = max(scale, leastChi)
		case p.Role == Theta:
			scale = max(scale, t.coldest)
		case start[i] == 0:
			scale = leastEnergy
		case p.Role == Coupling:
			scale = max(scale, min(1, shareOfEnergy*leastEnergy))
		}
		j.scales = append(j.scales, scale)
	}
	return j
}

// sigma returns the error that weighs a point.
func (j *job) sigma(i int) float64 { return max(j.points[i].Error, j.sigmas[j.points[i].curve]) }

// descend goes to the nearest minimum. The solver makes its choices at the start, and again if that was far off.
func (j *job) descend(ctx context.Context, x []float64) (descent.Point, error) {
	const mostStarts, far = 3, 0.3
	for starts := 1; ; starts++ {
		best, err := j.balance(ctx, x)
		j.solved += j.solver.Solved
		if err != nil || starts == mostStarts || (j.solver.Options.Backend == thermal.Exact && !j.Sample.Powder) {
			return best, err
		}
		hasMoved := func(i int) bool { return math.Abs(best.X[i]-x[i]) > far*max(j.scales[i], math.Abs(x[i])) }
		if !slices.ContainsFunc(j.couplings, hasMoved) {
			return best, nil
		}
		x, j.latest = best.X, nil
		j.solver = &solver.Solver{Setup: j.solver.Setup}
	}
}

// balance fits, and weighs each curve that has no errors by its own residuals, until those weights stay.
func (j *job) balance(ctx context.Context, x []float64) (descent.Point, error) {
	const mostRounds, mostUnconverged, settled = 20, 2, 0.01
	for round := 1; ; round++ {
		best, err := j.minimize(ctx, x)
		if err != nil || round == mostRounds || (round >= mostUnconverged && !best.Converged) {
			return best, err
		}
		sigmas := slices.Clone(j.sigmas)
		var change float64
		for c, curve := range j.Curves {
			if !curve.hasErrors() {
				sigmas[c] = j.spreadOf(c, best)
				change = max(change, math.Abs(math.Log(sigmas[c]/j.sigmas[c])))
			}
		}
		if change < settled && (round > 1 || change == 0) {
			return best, nil
		}
		x, j.sigmas = best.X, sigmas
	}
}

// spreadOf estimates the error of a curve's values from its residuals, unless it has too few points.
func (j *job) spreadOf(curve int, at descent.Point) float64 {
	const leastFreedom, leastShare = 0.9, 1e-10
	var squares, freedom, largest float64
	for i := j.firsts[curve]; i < j.firsts[curve+1]; i++ {
		squares += at.Residuals[i] * at.Residuals[i]
		freedom += 1 - at.Leverage(i)
		largest = max(largest, math.Abs(j.points[i].Value))
	}
	if freedom < leastFreedom {
		return j.sigmas[curve]
	}
	return max(j.sigmas[curve]*math.Sqrt(squares/freedom), leastShare*largest)
}

// minimize descends with the weights as they are.
func (j *job) minimize(ctx context.Context, start []float64) (descent.Point, error) {
	if _, err := j.evaluate(ctx, start); err != nil { // This chooses the backend, on which the steps depend.
		return descent.Point{}, err
	}
	p := descent.Problem{Scales: j.scales, Step: 1e-4, IsBrief: j.isRough}
	p.Order = slices.Concat(j.others, j.couplings) // The others reuse the levels of the Hamiltonian before.
	switch j.solver.Options.Backend {
	case thermal.MPO, thermal.MPS: // They truncate, so their results jitter as the Hamiltonian changes.
		p.Step, p.Rough = 1e-2, true
	case thermal.Exact:
		p.Step = 1e-6
	}
	const roundings = 100
	for i, point := range j.points {
		p.Rounding = math.Hypot(p.Rounding, roundings*num.Epsilon*point.Value/j.sigma(i))
	}
	p.Residuals = func(x []float64) ([]float64, error) {
		e, err := j.evaluate(ctx, x)
		residuals := make([]float64, len(e.predictions))
		for i, predicted := range e.predictions {
			residuals[i] = (predicted.Value - j.points[i].Value) / j.sigma(i)
		}
		return residuals, err
	}
	return p.Minimize(start)
}

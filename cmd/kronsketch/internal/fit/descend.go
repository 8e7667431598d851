package fit

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/descent"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// fitFrom returns the minimum that is nearest to a start.
func (j *job) fitFrom(ctx context.Context, x []float64, progress func(float64)) (result, error) {
	own := j.startingAt(x)
	own.progress = progress
	best, err := own.descend(ctx)
	own.progress = nil
	if err != nil {
		return result{}, err
	}
	return own.conclude(ctx, best)
}

// descend goes to the nearest minimum. The solver makes its choices at the start, and again if that was far off.
func (j *job) descend(ctx context.Context) (best descent.Point, err error) {
	const mostStarts, far = 3, 0.3
	x, scales := starts(j.parameters), j.scales()
	for range mostStarts {
		j.solver, err = j.newSolver()
		if err != nil {
			return best, err
		}
		j.latest = nil
		best, err = j.balance(ctx, x)
		j.solved += j.solver.Solved
		if err != nil || (j.solver.Backend == thermal.Exact && !j.flags.powder) {
			return best, err
		}
		j.opts.Backend = j.solver.Backend
		hasMoved := false
		for i, p := range j.parameters {
			hasMoved = hasMoved || (p.isCoupling && math.Abs(best.X[i]-x[i]) > far*max(scales[i], math.Abs(x[i])))
		}
		if !hasMoved {
			break
		}
		x = best.X
	}
	return best, nil
}

// balance fits, and weighs each set that has no errors by its own residuals, until those weights stay.
func (j *job) balance(ctx context.Context, x []float64) (best descent.Point, err error) {
	const mostRounds, mostUnconverged, settled = 20, 2, 0.01
	if _, err := j.predictData(ctx, x); err != nil { // This chooses the backend, on which the steps depend.
		return best, err
	}
	for round := 1; ; round++ {
		best, err = j.problem(ctx).Minimize(x)
		if err != nil || round == mostRounds || (round >= mostUnconverged && !best.Converged) {
			return best, err
		}
		x = best.X
		spreads := make([]float64, len(j.sets))
		var change float64
		for i, s := range j.sets {
			spreads[i] = j.spreadOf(s, best)
			change = max(change, math.Abs(math.Log(spreads[i]/s.spread)))
		}
		if change < settled && (round > 1 || change == 0) {
			return best, nil
		}
		for i, s := range j.sets {
			s.spread = spreads[i]
		}
	}
}

// spreadOf estimates the error of a set's values from its residuals, unless it has errors or too few points.
func (j *job) spreadOf(s *set, at descent.Point) float64 {
	const leastFreedom, leastShare = 0.9, 1e-10
	var squares, freedom, largest float64
	for i := s.from; i < s.to; i++ {
		squares += at.Residuals[i] * at.Residuals[i]
		freedom += 1 - at.Leverage(i)
		largest = max(largest, math.Abs(j.points[i].Value))
	}
	if s.hasErrors || freedom < leastFreedom {
		return s.spread
	}
	return max(s.spread*math.Sqrt(squares/freedom), leastShare*largest)
}

func (j *job) problem(ctx context.Context) descent.Problem {
	p := descent.Problem{Scales: j.scales(), Order: j.order(), Step: 1e-4, Rough: j.solver.Jitters()}
	p.IsBrief = j.isRough
	switch {
	case p.Rough:
		p.Step = 1e-2
	case j.solver.Backend == thermal.Exact:
		p.Step = 1e-6
	}
	const roundings = 100
	for _, point := range j.points {
		p.Rounding = math.Hypot(p.Rounding, roundings*num.Epsilon*point.Value/point.sigma())
	}
	p.Residuals = func(x []float64) ([]float64, error) {
		predictions, err := j.predictData(ctx, x)
		residuals := make([]float64, len(predictions))
		for i, predicted := range predictions {
			residuals[i] = (predicted.Value - j.points[i].Value) / j.points[i].sigma()
		}
		return residuals, err
	}
	return p
}

package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/descent"
	"github.com/kronsketch/kronsketch/fit/internal/solver"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// prediction is what the model gives for one point, in the data's unit.
type prediction struct {
	thermal.Quantity
	isReliable bool
	// secantShare is by how much M/B differs from a susceptibility, as a share of that.
	secantShare float64
}

// predict returns the model's values at some points.
func (j *job) predict(ctx context.Context, x []float64, points []point) ([]prediction, error) {
	s, sample := j.at(x), j.Sample
	sample.G = s[GFactor]
	isBelowTheta := func(p point) bool { return p.kind.isSusceptibility() && p.Temperature <= s[Theta] }
	if slices.ContainsFunc(points, isBelowTheta) || (sample.Unit != "" && sample.G <= 0) {
		return nil, descent.ErrOutside
	}
	if j.built == nil || slices.ContainsFunc(j.couplings, func(i int) bool { return x[i] != j.built[i] }) {
		h, err := j.hamiltonian(x)
		if err != nil {
			return nil, fmt.Errorf("%w: %w", descent.ErrOutside, err)
		}
		j.h, j.built = h, slices.Clone(x)
	}
	requests := make([]solver.Request, len(points))
	for i, p := range points {
		requests[i] = solver.Request{Beta: sample.Beta(p.Temperature), Field: sample.Zeeman(s.fieldOf(p))}
	}
	answers, err := j.solver.Solve(ctx, j.h, requests)
	if err != nil {
		return nil, err
	}
	convert := func(value float64, kind laboratory.Kind) float64 {
		return sample.Convert(thermal.Quantity{Value: value}, kind, len(j.sites)).Value
	}
	perSpin, perResponse := convert(1, laboratory.Magnetization), convert(1, laboratory.Susceptibility)
	perEntropy := convert(1, laboratory.Entropy)
	predictions := make([]prediction, len(points))
	for i, p := range points {
		a, zeeman, found := answers[i].Of, requests[i].Field, &predictions[i]
		found.isReliable = answers[i].Reliable
		switch p.kind {
		case HeatCapacity:
			found.Quantity = scaled(perEntropy, a[solver.HeatCapacity])
		case Magnetization:
			found.Quantity = scaled(perSpin, a[solver.Magnetization])
			found.Value += perSpin * zeeman * s[TIP] / perResponse
		default:
			if zeeman != 0 && a[solver.Susceptibility].Value > 0 {
				found.secantShare = a[solver.Magnetization].Value/(zeeman*a[solver.Susceptibility].Value) - 1
			}
			found.Quantity = scaled(perResponse*p.Temperature/(p.Temperature-s[Theta]), a[solver.Susceptibility])
			found.Value += s[TIP]
		}
		if p.kind == SusceptibilityT {
			found.Quantity = scaled(p.Temperature, found.Quantity)
		}
	}
	return predictions, nil
}

func scaled(factor float64, q thermal.Quantity) thermal.Quantity {
	return thermal.Quantity{Value: factor * q.Value, Error: factor * q.Error}
}

// evaluation is the model at the measured points.
type evaluation struct {
	x           []float64
	predictions []prediction
	warnings    []string // These are the backend's.
}

// evaluate keeps the latest results, since new weights ask for them again.
func (j *job) evaluate(ctx context.Context, x []float64) (evaluation, error) {
	if at := slices.IndexFunc(j.latest, func(e evaluation) bool { return slices.Equal(e.x, x) }); at >= 0 {
		return j.latest[at], nil
	}
	predictions, err := j.predict(ctx, x, j.points)
	if err != nil {
		return evaluation{}, err
	}
	j.evaluations++
	if j.progress != nil { // The number of steps is unknown, so the bar only nears its end.
		j.progress(1 - math.Exp(-float64(j.evaluations)/float64(6*(len(x)+1))))
	}
	const spare = 16
	e := evaluation{slices.Clone(x), predictions, j.solver.Warnings}
	j.latest = append(j.latest, e)
	j.latest = j.latest[max(0, len(j.latest)-2*len(x)-spare):]
	return e, ctx.Err()
}

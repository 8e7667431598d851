package fit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/datafile"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/descent"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/solver"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/thermal"
)

// prediction is what the model gives for one point, in the data's unit.
type prediction struct {
	thermal.Quantity
	isReliable bool
	// secantShare is by how much M/B differs from a susceptibility, as a share of that.
	secantShare float64
}

// newSolver starts one that has made no choices yet.
func (j *job) newSolver() (*solver.Solver, error) {
	setup := solver.Setup{Options: j.opts, Powder: j.flags.powder, IsRough: j.isRough, Fragment: j.fragment}
	start := j.settingsAt(starts(j.parameters))
	hasField := j.varies(field) || slices.ContainsFunc(j.points, func(p point) bool { return p.fieldAt(start) != 0 })
	setup.WantsSusceptibility = j.hasKind(datafile.Chi, datafile.ChiT)
	setup.WantsMagnetization = j.hasKind(datafile.Magnetization) || (setup.WantsSusceptibility && hasField)
	if !hasField && !setup.WantsSusceptibility && !setup.WantsMagnetization {
		return &solver.Solver{Setup: setup}, nil
	}
	conjugate, err := j.system.Conjugate()
	if err != nil {
		return nil, err
	}
	setup.Options.FieldOperator = &thermal.Observable{Model: conjugate}
	setup.Spin, err = j.system.Magnetization()
	return &solver.Solver{Setup: setup}, err
}

// predict returns the model's values at some points.
func (j *job) predict(ctx context.Context, x []float64, points []point) ([]prediction, error) {
	s := j.settingsAt(x)
	units := j.system.Units
	units.G = s.g
	if s.theta >= j.coldestSusceptibility() || (units.AreSet() && s.g <= 0) {
		return nil, descent.ErrOutside
	}
	h, err := j.system.WithoutField(s.couplings)
	if err != nil {
		return nil, err
	}
	fields := j.system.Fields.In(units)
	requests := make([]solver.Request, len(points))
	for i, p := range points {
		requests[i].Beta = units.Temperature().Factor / p.Temperature
		requests[i].Field = fields.Energy(p.fieldAt(s))
	}
	answers, err := j.solver.Solve(ctx, h, requests)
	if err != nil {
		return nil, err
	}
	predictions := make([]prediction, len(points))
	for i, p := range points {
		predictions[i] = j.convert(answers[i], p, s, units)
	}
	return predictions, nil
}

// convert turns the solver's answer into what was measured.
func (j *job) convert(a solver.Answer, p point, s settings, units system.Units) prediction {
	share := 1.0
	if j.flags.Given("formula-sites") {
		share = j.flags.formulaSites / float64(len(j.system.Sites()))
	}
	found := prediction{isReliable: a.Reliable}
	applied := p.fieldAt(s)
	switch p.set.kind {
	case datafile.HeatCapacity:
		found.Quantity = scaled(share, units.Entropy().Of(a.HeatCapacity))
	case datafile.Magnetization:
		found.Quantity = scaled(share, units.Magnetization().Of(a.Magnetization))
		found.Value += units.Induced(s.tip, applied)
	default:
		chi := units.Susceptibility().Of(a.Susceptibility)
		if applied != 0 && chi.Value > 0 {
			found.secantShare = units.Magnetization().Of(a.Magnetization).Value/units.Induced(chi.Value, applied) - 1
		}
		found.Quantity = scaled(share*p.Temperature/(p.Temperature-s.theta), chi)
		found.Value += s.tip
		if p.set.kind == datafile.ChiT {
			found.Quantity = scaled(p.Temperature, found.Quantity)
		}
	}
	return found
}

func scaled(factor float64, q thermal.Quantity) thermal.Quantity {
	return system.Measure{Factor: factor}.Of(q)
}

// predictData is predict for the measured points. It keeps the latest results, since new weights ask for them again.
func (j *job) predictData(ctx context.Context, x []float64) ([]prediction, error) {
	key := fmt.Sprint(x)
	if at := slices.IndexFunc(j.latest, func(r remembered) bool { return r.key == key }); at >= 0 {
		return j.latest[at].predictions, nil
	}
	predictions, err := j.predict(ctx, x, j.points)
	if err != nil {
		return nil, err
	}
	j.evaluations++
	if j.progress != nil { // The number of steps is unknown, so the bar only nears its end.
		j.progress(1 - math.Exp(-float64(j.evaluations)/float64(6*(len(x)+1))))
	}
	const spare = 16
	j.latest = append(j.latest, remembered{key, predictions, j.solver.Warnings})
	j.latest = j.latest[max(0, len(j.latest)-2*len(x)-spare):]
	return predictions, ctx.Err()
}

// remembered is the results for some parameters.
type remembered struct {
	key         string
	predictions []prediction
	warnings    []string
}

// warningsAt returns the backend's for parameters that were among the latest.
func (j *job) warningsAt(x []float64) []string {
	for _, r := range j.latest {
		if r.key == fmt.Sprint(x) {
			return r.warnings
		}
	}
	return nil
}

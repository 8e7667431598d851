// Package solver computes the quantities of a fit for one Hamiltonian after another. It keeps the backend and its
// choices fixed, and does not solve again for a Hamiltonian that is a multiple of the last.
package solver

import (
	"context"
	"maps"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/moments"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/thermal"
)

// Request is a temperature and a field, in the Hamiltonian's unit.
type Request struct{ Beta, Field float64 }

// Answer holds the quantities of one request. Those that the setup does not want may be 0.
type Answer struct {
	HeatCapacity, Magnetization, Susceptibility thermal.Quantity
	Reliable                                    bool
}

// Setup says how to solve.
type Setup struct {
	Options                                 thermal.Options // They have no fields and no observables.
	Magnet                                  moments.Magnet
	WantsMagnetization, WantsSusceptibility bool
	Fragment                                int // If this is set, fragments of so many sites stand for the system.
}

// Solver is for one fit.
type Solver struct {
	Setup
	Backend  thermal.Backend // The first call chooses it.
	Warnings []string        // These are the backend's, from the last call.
	Solved   int             // So many Hamiltonians were no multiple of the one before.

	reference hamiltonian.Model
	memo      thermal.Memo
	magnets   []moments.Magnet  // Each batch keeps its directions.
	tables    map[float64]table // These are the reference's, by field.

	fragments    []*Solver
	lastRequests []Request
	lastAnswers  []Answer
}

// Solve answers some requests for a Hamiltonian that holds no field.
func (s *Solver) Solve(ctx context.Context, h hamiltonian.Model, requests []Request) ([]Answer, error) {
	if s.Fragment > 0 {
		return s.solveFragments(ctx, h, requests)
	}
	scale, isMultiple := Ratio(h, s.reference)
	if !isMultiple || s.Solved == 0 {
		s.reference, scale = h, 1
		s.tables, s.lastRequests = map[float64]table{}, nil
		s.Solved++
	}
	scaled := make([]Request, len(requests))
	for i, r := range requests {
		scaled[i] = Request{r.Beta * scale, r.Field / scale}
	}
	if !slices.Equal(scaled, s.lastRequests) {
		answers, err := s.answer(ctx, scaled)
		if err != nil {
			return nil, err
		}
		s.lastRequests, s.lastAnswers = scaled, answers
	}
	answers := slices.Clone(s.lastAnswers)
	for i := range answers {
		answers[i].Susceptibility.Value /= scale
		answers[i].Susceptibility.Error /= scale
	}
	return answers, nil
}

// Ratio returns the positive factor by which a model differs from another, apart from a constant.
func Ratio(h, reference hamiltonian.Model) (factor float64, isMultiple bool) {
	const rounding = 1e-14
	sum, integrals := sites.Parts(h)
	otherSum, otherIntegrals := sites.Parts(reference)
	isConstant := func(t sites.Term) bool { return len(t.Factors) == 0 }
	terms := slices.DeleteFunc(slices.Clone(sum.Terms), isConstant)
	others := slices.DeleteFunc(slices.Clone(otherSum.Terms), isConstant)
	factor = 1
	if integrals == nil && len(terms) > 0 && len(others) > 0 { // A molecule's integrals are the same or not.
		factor = real(terms[0].Coefficient / others[0].Coefficient)
	}
	isScaled := func(t, other sites.Term) bool {
		miss := cmplx.Abs(t.Coefficient/other.Coefficient - complex(factor, 0))
		return slices.Equal(t.Factors, other.Factors) && miss <= rounding*factor
	}
	return factor, factor > 0 && integrals == otherIntegrals && slices.EqualFunc(terms, others, isScaled)
}

// Jitters reports whether the backend's results jitter as the Hamiltonian changes, since it truncates.
func (s *Solver) Jitters() bool { return s.Backend == thermal.MPO || s.Backend == thermal.MPS }

func (s *Solver) answer(ctx context.Context, requests []Request) ([]Answer, error) {
	betasIn := map[float64][]float64{}
	var allBetas []float64
	for _, r := range requests {
		betasIn[r.Field] = append(betasIn[r.Field], r.Beta)
		allBetas = append(allBetas, r.Beta)
	}
	fields := slices.Sorted(maps.Keys(betasIn))
	allBetas = distinct(allBetas)
	if err := s.chooseBackend(ctx, allBetas, fields); err != nil {
		return nil, err
	}
	const fewPoints, spare = 2000, 4
	keepsLevels := s.Backend == thermal.Exact || s.Backend == thermal.Lanczos
	affordable := max(fewPoints, spare*len(requests))
	if s.Magnet.IsPowder { // Each direction pays for every point.
		affordable = 3 * len(requests) / 2
	}
	s.Warnings = nil
	found := findings{}
	if keepsLevels && len(fields)*len(allBetas) <= affordable {
		warnings, err := s.compute(ctx, 0, allBetas, fields, found)
		s.Warnings = warnings
		return found.lookUp(requests), err
	}
	for batch, field := range fields {
		var warnings []string
		var err error
		if keepsLevels { // With the coldest β in every call, the first one's levels serve all.
			betas := distinct(append(betasIn[field], slices.Max(allBetas)))
			warnings, err = s.compute(ctx, batch, betas, []float64{field}, found)
		} else {
			warnings, err = s.interpolate(ctx, distinct(betasIn[field]), field, found)
		}
		if err != nil {
			return nil, err
		}
		for _, warning := range warnings {
			if !slices.Contains(s.Warnings, warning) {
				s.Warnings = append(s.Warnings, warning)
			}
		}
	}
	return found.lookUp(requests), nil
}

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// findings collects the results of several runs.
type findings map[Request]Answer

func (f findings) lookUp(requests []Request) []Answer {
	answers := make([]Answer, len(requests))
	for i, r := range requests {
		answers[i] = f[r]
	}
	return answers
}

func (s *Solver) chooseBackend(ctx context.Context, betas, fields []float64) error {
	switch {
	case s.Backend != "":
		return nil
	case s.Options.Backend != "" && s.Options.Backend != thermal.Auto:
		s.Backend = s.Options.Backend
		return nil
	case s.Magnet.IsPowder:
		s.Backend = thermal.Exact
		return nil
	}
	opts, err := s.Magnet.Options(s.reference, s.options(fields))
	if err != nil {
		return err
	}
	forecast, err := thermal.PredictModel(ctx, s.reference, []float64{betas[0], betas[len(betas)-1]}, opts)
	s.Backend = forecast.Backend
	return err
}

func (s *Solver) options(fields []float64) thermal.Options {
	opts := s.Options
	opts.Backend, opts.Memo = s.Backend, &s.memo
	if vec.MaxAbs(fields) > 0 {
		opts.Fields = fields
	}
	if s.WantsMagnetization {
		opts.Observables = append(opts.Observables, moments.Magnetization)
	}
	if s.WantsSusceptibility {
		opts.Observables = append(opts.Observables, moments.Susceptibility)
	}
	return opts
}

// compute adds the reference's answers at each β in each field.
func (s *Solver) compute(
	ctx context.Context, batch int, betas, fields []float64, found findings,
) (warnings []string, err error) {
	if batch == len(s.magnets) {
		s.magnets = append(s.magnets, s.Magnet)
	}
	result, err := s.magnets[batch].Compute(ctx, s.reference, betas, s.options(fields))
	for i, point := range result.Points {
		answer := Answer{HeatCapacity: point.HeatCapacity, Reliable: point.Reliable}
		if s.WantsMagnetization {
			answer.Magnetization = point.Observables[0]
		}
		if s.WantsSusceptibility {
			answer.Susceptibility = point.Observables[len(point.Observables)-1]
		}
		found[Request{betas[i%len(betas)], fields[i/len(betas)]}] = answer
	}
	return result.Warnings, err
}

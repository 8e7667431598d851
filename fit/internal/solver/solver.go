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
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/thermal"
)

// Request is a temperature and a field, in the Hamiltonian's unit.
type Request struct{ Beta, Field float64 }

// An answer has its quantities in these places.
const (
	HeatCapacity = iota
	Magnetization
	Susceptibility
)

var places = map[string]int{moments.Magnetization.Name: Magnetization, moments.Susceptibility.Name: Susceptibility}

// Answer holds the quantities of one request.
type Answer struct {
	Of       [3]thermal.Quantity // Those that the options do not ask for are 0.
	Reliable bool
}

// Setup says how to solve.
type Setup struct {
	// Options have no fields. Their observables are the magnetization or the susceptibility along the field, or both.
	// The first call settles their backend.
	Options  thermal.Options
	Magnet   moments.Magnet
	Fragment int // If this is set, fragments of so many sites stand for the system.
}

// Solver is for one fit.
type Solver struct {
	Setup
	Warnings []string // These are the backend's, from the last call.
	Solved   int      // So many Hamiltonians were no multiple of the one before.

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
		answers[i].Of[Susceptibility].Value /= scale
		answers[i].Of[Susceptibility].Error /= scale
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

func (s *Solver) answer(ctx context.Context, requests []Request) ([]Answer, error) {
	betasIn := map[float64][]float64{}
	var allBetas []float64
	for _, r := range requests {
		betasIn[r.Field] = append(betasIn[r.Field], r.Beta)
		allBetas = append(allBetas, r.Beta)
	}
	fields := slices.Sorted(maps.Keys(betasIn))
	allBetas = distinct(allBetas)
	if s.Options.Backend == thermal.Auto {
		opts, err := s.Magnet.Options(s.reference, s.options(fields))
		if err != nil {
			return nil, err
		}
		forecast, err := thermal.PredictModel(ctx, s.reference, []float64{allBetas[0], slices.Max(allBetas)}, opts)
		if err != nil {
			return nil, err
		}
		s.Options.Backend = forecast.Backend
	}
	const fewPoints, spare = 2000, 4
	keepsLevels := s.Options.Backend == thermal.Exact || s.Options.Backend == thermal.Lanczos
	affordable := max(fewPoints, spare*len(requests))
	if s.Magnet.IsPowder { // Each direction pays for every point.
		affordable = 3 * len(requests) / 2
	}
	s.Warnings = nil
	found := findings{}
	for batch, field := range fields {
		var warnings []string
		var err error
		switch {
		case !keepsLevels:
			warnings, err = s.interpolate(ctx, distinct(betasIn[field]), field, found)
		case len(fields)*len(allBetas) > affordable: // With the coldest β in each call, one's levels serve all.
			betas := distinct(append(betasIn[field], slices.Max(allBetas)))
			warnings, err = s.compute(ctx, batch, betas, []float64{field}, found)
		case batch == 0: // One call serves all fields.
			warnings, err = s.compute(ctx, 0, allBetas, fields, found)
		}
		if err != nil {
			return nil, err
		}
		s.Warnings = notes.AppendNew(s.Warnings, warnings...)
	}
	answers := make([]Answer, len(requests))
	for i, r := range requests {
		answers[i] = found[r]
	}
	return answers, nil
}

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// findings collects the results of several runs.
type findings map[Request]Answer

func (s *Solver) options(fields []float64) thermal.Options {
	opts := s.Options
	opts.Memo = &s.memo
	if vec.MaxAbs(fields) > 0 {
		opts.Fields = fields
	}
	return opts
}

// compute adds the reference's answers at each β in each field, and returns the warnings.
func (s *Solver) compute(ctx context.Context, batch int, betas, fields []float64, found findings) ([]string, error) {
	if batch == len(s.magnets) {
		s.magnets = append(s.magnets, s.Magnet)
	}
	result, err := s.magnets[batch].Compute(ctx, s.reference, betas, s.options(fields))
	for i, point := range result.Points {
		answer := Answer{Of: [3]thermal.Quantity{point.HeatCapacity}, Reliable: point.Reliable}
		for k, o := range s.Options.Observables {
			answer.Of[places[o.Name]] = point.Observables[k]
		}
		found[Request{betas[i%len(betas)], fields[i/len(betas)]}] = answer
	}
	return result.Warnings, err
}

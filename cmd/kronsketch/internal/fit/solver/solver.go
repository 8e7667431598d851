// Package solver computes the quantities of a fit for one Hamiltonian after another. It keeps the backend and its
// choices fixed, and does not solve again for a Hamiltonian that is a multiple of the last.
package solver

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/powder"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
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
	Options thermal.Options // They have no fields and no observables.
	// Spin is the total along the field. It is wanted itself, or its response is, or both or neither.
	Spin                                    thermal.Observable
	WantsMagnetization, WantsSusceptibility bool
	Powder                                  bool
	// IsRough asks for a powder from few directions. Fragment, if set, asks for fragments of so many sites.
	IsRough  bool
	Fragment int
}

// Solver is for one fit.
type Solver struct {
	Setup
	Backend  thermal.Backend // The first call chooses it.
	Warnings []string        // These are the backend's, from the last call.
	Solved   int             // So many Hamiltonians were no multiple of the one before.

	reference hamiltonian.Model
	memo      thermal.Memo
	averages  map[int]*powder.Average // Each batch keeps its directions.
	tables    map[float64]table       // These are the reference's, by field.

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

// termsOf leaves out a molecule's integrals. Their file has no couplings to vary, so they never change.
func termsOf(h hamiltonian.Model) sites.Sum {
	terms, _ := sites.Parts(h)
	return terms
}

// Ratio returns the positive factor by which a model differs from another, apart from a constant.
func Ratio(h, reference hamiltonian.Model) (factor float64, isMultiple bool) {
	const rounding = 1e-14
	isConstant := func(t sites.Term) bool { return len(t.Factors) == 0 }
	terms := slices.DeleteFunc(slices.Clone(termsOf(h).Terms), isConstant)
	others := slices.DeleteFunc(slices.Clone(termsOf(reference).Terms), isConstant)
	if len(terms) == 0 || len(others) == 0 {
		return 1, len(terms) == len(others)
	}
	factor = real(terms[0].Coefficient / others[0].Coefficient)
	return factor, factor > 0 && slices.EqualFunc(terms, others, func(t, other sites.Term) bool {
		miss := t.Coefficient/other.Coefficient - complex(factor, 0)
		return slices.Equal(t.Factors, other.Factors) && math.Hypot(real(miss), imag(miss)) <= rounding*factor
	})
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
	found := newFindings()
	defer func() { s.Warnings = found.warnings }()
	const fewPoints, spare = 2000, 4
	keepsLevels := s.Backend == thermal.Exact || s.Backend == thermal.Lanczos
	affordable := max(fewPoints, spare*len(requests))
	if s.Powder { // Each direction pays for every point.
		affordable = 3 * len(requests) / 2
	}
	if keepsLevels && len(fields)*len(allBetas) <= affordable {
		err := s.compute(ctx, 0, allBetas, fields, found)
		return found.lookUp(requests), err
	}
	for batch, field := range fields {
		var err error
		if keepsLevels { // With the coldest β in every call, the first one's levels serve all.
			err = s.compute(ctx, batch, distinct(append(betasIn[field], slices.Max(allBetas))), []float64{field}, found)
		} else {
			err = s.interpolate(ctx, distinct(betasIn[field]), field, found)
		}
		if err != nil {
			return nil, err
		}
	}
	return found.lookUp(requests), nil
}

func distinct(values []float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// findings collects the results of several runs.
type findings struct {
	answers  map[Request]Answer
	warnings []string
}

func newFindings() *findings { return &findings{answers: map[Request]Answer{}} }

func (f *findings) warn(warnings []string) {
	for _, warning := range warnings {
		if !slices.Contains(f.warnings, warning) {
			f.warnings = append(f.warnings, warning)
		}
	}
}

func (f *findings) lookUp(requests []Request) (answers []Answer) {
	for _, r := range requests {
		answers = append(answers, f.answers[r])
	}
	return answers
}

func (s *Solver) chooseBackend(ctx context.Context, betas, fields []float64) error {
	switch {
	case s.Backend != "":
		return nil
	case s.Powder || s.Options.Backend == thermal.Exact:
		s.Backend = thermal.Exact
		return nil
	}
	ends := []float64{betas[0], betas[len(betas)-1]}
	forecast, err := thermal.PredictModel(ctx, s.reference, ends, s.options(fields))
	s.Backend = forecast.Backend
	return err
}

func (s *Solver) options(fields []float64) thermal.Options {
	opts := s.Options
	opts.Backend, opts.Memo = cmp.Or(s.Backend, opts.Backend), &s.memo
	if slices.ContainsFunc(fields, func(field float64) bool { return field != 0 }) {
		opts.Fields = fields
	}
	if s.Powder {
		return opts // The average adds both observables.
	}
	if s.WantsMagnetization {
		opts.Observables = append(opts.Observables, s.Spin)
	}
	if s.WantsSusceptibility {
		response := s.Spin
		response.Name, response.Fluctuation, response.Response = "susceptibility", true, true
		opts.Observables = append(opts.Observables, response)
	}
	return opts
}

// compute adds the reference's answers at each β in each field.
func (s *Solver) compute(ctx context.Context, batch int, betas, fields []float64, found *findings) error {
	compute := thermal.ComputeModel
	if s.Powder {
		if s.averages == nil {
			s.averages = map[int]*powder.Average{}
		}
		if s.averages[batch] == nil {
			s.averages[batch] = &powder.Average{IsRough: s.IsRough}
		}
		compute = s.averages[batch].Compute
	}
	result, err := compute(ctx, s.reference, betas, s.options(fields))
	if err != nil {
		return err
	}
	found.warn(result.Warnings)
	for i, point := range result.Points {
		answer := Answer{HeatCapacity: point.HeatCapacity, Reliable: point.Reliable}
		if s.WantsMagnetization {
			answer.Magnetization = point.Observables[0]
		}
		if s.WantsSusceptibility {
			answer.Susceptibility = point.Observables[len(point.Observables)-1]
		}
		found.answers[Request{betas[i%len(betas)], fields[i/len(betas)]}] = answer
	}
	return nil
}

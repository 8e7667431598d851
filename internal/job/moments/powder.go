package moments

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	// Directions are added until no average changes by more than this share of its largest value.
	tolerance = 1e-5
	// A larger change than this gets a warning.
	acceptable = 1e-3
	// No finer rule is tried whose directions, fields and cubed states have a product above this: a minute or so.
	mostWork = 2e11
)

// sample is a system whose field may point anywhere.
type sample struct {
	h            hamiltonian.Model
	betas        []float64
	opts         thermal.Options
	states, span float64 // The second is the most by which the total spin changes.
	small        *small  // It is nil unless the system has few states.
}

func (m *Magnet) computePowder(
	ctx context.Context, h hamiltonian.Model, betas []float64, opts thermal.Options,
) (result thermal.Result, err error) {
	switch {
	case opts.Backend != "" && opts.Backend != thermal.Auto && opts.Backend != thermal.Exact:
		return result, input.Invalidf("a powder average needs the exact backend, not %s", opts.Backend)
	case opts.Sz != nil:
		return result, input.Invalidf("a powder average turns the field away from z, so Sz cannot be fixed")
	case m.IsTransverse:
		return result, input.Invalidf("a powder average does not apply to a field that is transverse by definition")
	case opts.Correlations || opts.WorkDir != "":
		return result, input.Invalidf("a powder average does not go with correlations or a work folder")
	}
	opts.Backend = thermal.Exact
	s := sample{h: h, betas: betas, opts: opts, states: 1}
	for _, site := range sites.On(h) {
		s.states, s.span = s.states*float64(site.Dim), s.span+float64(site.Dim-1)
	}
	// Observables of the user's may have less symmetry than the Hamiltonian, so with those none is assumed.
	usesSymmetry := !slices.ContainsFunc(opts.Observables, HasOperator)
	if usesSymmetry && IsIsotropic(h) {
		return s.along(ctx, alongZ)
	}
	s.small, err = newSmall(ctx, s)
	if err != nil {
		return result, err
	}
	s.opts.Memo = nil // Each direction is another Hamiltonian.
	if vec.MaxAbs(opts.Fields) == 0 {
		return s.average(ctx, axes())
	}
	var found symmetry
	if usesSymmetry {
		found, err = s.symmetry(ctx)
		if err != nil {
			return result, err
		}
	}
	if m.IsRough {
		return s.average(ctx, found.roughRule())
	}
	return m.refine(ctx, s, found)
}

// refine takes finer rules until the averages settle, or the two rules of an earlier call.
func (m *Magnet) refine(ctx context.Context, s sample, symmetry symmetry) (thermal.Result, error) {
	isLast := func(rule int) bool {
		return rule+1 == len(orders) || s.work(len(symmetry.rule(orders[rule+1]))) > mostWork
	}
	rule := max(1, m.rule)
	for m.rule == 0 && orders[rule] < s.leastOrder() && !isLast(rule) {
		rule++
	}
	coarse, err := s.average(ctx, symmetry.rule(orders[rule-1]))
	if err != nil {
		return thermal.Result{}, err
	}
	for {
		fine, err := s.average(ctx, symmetry.rule(orders[rule]))
		if err != nil {
			return thermal.Result{}, err
		}
		change := largestChange(fine, coarse)
		if m.rule == 0 && change > tolerance && !isLast(rule) {
			rule, coarse = rule+1, fine
			continue
		}
		m.rule = rule
		eachPair(fine, coarse, func(_ int, q, last *thermal.Quantity) { q.Error += math.Abs(q.Value - last.Value) })
		if change > acceptable {
			for p := range fine.Points {
				fine.Points[p].Reliable = false
			}
			fine.Warnings = append(fine.Warnings, fmt.Sprintf("the powder average over %d directions has settled "+
				"to only %.1g of its size, so its errors are unreliable", len(symmetry.rule(orders[rule])), change))
		}
		return fine, nil
	}
}

// leastOrder returns one that sees the band in which a field across an easy axis tells neither end from the other.
func (s sample) leastOrder() int {
	const margin, most = 1.5, 1e6
	return int(min(most, margin*math.Sqrt(s.span*vec.MaxAbs(s.betas)*vec.MaxAbs(s.opts.Fields))))
}

func (s sample) work(directions int) float64 {
	states, overhead := s.states, 1e6
	if s.small != nil {
		overhead = 2e4 + 4*(states+10)*states*float64(len(s.betas))
	}
	return float64(directions) * float64(max(1, len(s.opts.Fields))) * (8*states*states*states + overhead)
}

// symmetry finds which directions need no run of their own.
func (s sample) symmetry(ctx context.Context) (found symmetry, err error) {
	// What is even in the field along a direction that no lattice has, is so along all.
	forward, err := s.along(ctx, [3]float64{2. / 7, 3. / 7, 6. / 7})
	if err != nil {
		return found, err
	}
	backward, err := s.along(ctx, [3]float64{-2. / 7, -3. / 7, -6. / 7})
	if err != nil {
		return found, err
	}
	const rounding = 1e-9
	return symmetry{isAxial: conserves(s.h, alongZ), isEven: largestChange(forward, backward) < rounding}, nil
}

// IsIsotropic reports whether a Hamiltonian is the same along every direction.
func IsIsotropic(h hamiltonian.Model) bool { return conserves(h, alongZ) && conserves(h, alongX) }

func conserves(h hamiltonian.Model, axis [3]float64) bool {
	total, err := spinAlong(h, axis)
	own, integrals := sites.Parts(h)
	other, _ := sites.Parts(total)
	return err == nil && own.Commutes(other) && (integrals == nil || integrals.IsSpinFree || axis == alongZ)
}

// along computes with the field in one direction.
func (s sample) along(ctx context.Context, unit [3]float64) (thermal.Result, error) {
	if s.small != nil {
		return s.small.along(unit, s.betas, s.opts)
	}
	opts, err := along(s.h, unit, s.opts)
	if err != nil {
		return thermal.Result{}, err
	}
	opts.Progress = nil
	result, err := thermal.ComputeModel(ctx, s.h, s.betas, opts)
	// A powder cannot follow the advice to use another backend.
	cause, remedy, _ := strings.Cut(fmt.Sprint(err), "; ")
	if errors.Is(err, thermal.ErrInvalidInput) && strings.Contains(remedy, "backend") {
		err = input.Invalidf("a powder average diagonalises, and %s; use fewer sites, or one direction. Without a "+
			"field the powder's χ is the mean of susceptibility, susceptibility-x and susceptibility-y", cause)
	}
	return result, err
}

// average sums the results of some directions, by their weights. Their errors are of rounding, and add up.
func (s sample) average(ctx context.Context, rule []direction) (sum thermal.Result, err error) {
	const smallWork = 1e9 // So small a matrix keeps only one thread busy.
	batch := 1
	if s.work(1) < smallWork*float64(max(1, len(s.opts.Fields))) {
		batch = 4 * parallel.Threads()
	}
	for from := 0; from < len(rule); from += batch {
		if s.opts.Progress != nil {
			s.opts.Progress(float64(from) / float64(len(rule)))
		}
		results := make([]thermal.Result, min(batch, len(rule)-from))
		err := parallel.Try(ctx, parallel.Threads(), len(results), func(_, i int) (err error) {
			results[i], err = s.along(ctx, rule[from+i].unit)
			return err
		})
		if err != nil {
			return sum, err
		}
		for i, result := range results {
			sum = addShare(sum, result, rule[from+i].weight)
		}
	}
	return sum, nil
}

// addShare returns a sum with a share of a result added. It uses up the result.
func addShare(sum, result thermal.Result, share float64) thermal.Result {
	eachPair(result, result, func(_ int, q, _ *thermal.Quantity) { q.Value, q.Error = share*q.Value, share*q.Error })
	eachPair(sum, result, func(_ int, s, q *thermal.Quantity) { q.Value, q.Error = q.Value+s.Value, q.Error+s.Error })
	for p, point := range sum.Points {
		result.Points[p].Reliable = result.Points[p].Reliable && point.Reliable
	}
	return result
}

// eachPair visits each quantity of a result with the same of another, and its number within the point.
// The heat capacity and the entropy come first.
func eachPair(result, other thermal.Result, visit func(k int, q, other *thermal.Quantity)) {
	for p := range result.Points {
		a, b := &result.Points[p], &other.Points[p]
		visit(0, &a.HeatCapacity, &b.HeatCapacity)
		visit(1, &a.Entropy, &b.Entropy)
		visit(2, &a.LogZ, &b.LogZ)
		visit(3, &a.Energy, &b.Energy)
		if a.FreeEnergy != nil {
			visit(4, a.FreeEnergy, b.FreeEnergy)
		}
		for i := range a.Observables {
			visit(5+i, &a.Observables[i], &b.Observables[i])
		}
	}
}

// largestChange returns the largest difference of two results that is beyond their rounding, as a share of that
// quantity's largest value. A heat capacity or an entropy far below Boltzmann's constant counts as larger.
func largestChange(result, other thermal.Result) (share float64) {
	const leastSize = 1e-6
	sizes, changes := map[int]float64{0: leastSize, 1: leastSize}, map[int]float64{}
	eachPair(result, other, func(k int, a, b *thermal.Quantity) {
		sizes[k] = max(sizes[k], math.Abs(a.Value), math.Abs(b.Value))
		changes[k] = max(changes[k], math.Abs(a.Value-b.Value)-a.Error-b.Error)
	})
	for k, change := range changes {
		share = max(share, change/cmp.Or(sizes[k], 1))
	}
	return share
}

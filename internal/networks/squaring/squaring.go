// Package squaring builds exp(−tH) as a matrix product operator: a Taylor series for
// a short time, squared again and again. There is no Trotter error.
package squaring

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// The series reaches until t times the norm bound is at most this. Every squaring after it doubles
	// its rounding, which all sites may share and which depends on the processor's kernels. So it goes
	// as far as it can without cancellation.
	seriesReach = 0.8
	// While t times the bound per site is below this, a truncation errs in first order
	// and bonds are small. So the tolerance there falls with the cube of t.
	coldReach = 10
	// A product whose trace is off by more than this is as bad as one truncated to nothing.
	mostTraceError = 0.2
	// A part of the series with less than this weight may be truncated by more, in proportion.
	smallWeight = 0.1
	// MaxReach limits t times the norm bound, since each squaring doubles the rounding.
	MaxReach = 1e9
)

// Options sets the accuracy at the longest time. Errors double with each squaring,
// so a shorter time gets a tolerance that is smaller at least in proportion.
type Options struct {
	PerBond float64
	MaxBond int
	Seed    uint64

	// Refine makes each compression discard at most a tenth of what it would at ten times PerBond.
	// A run at that tolerance then shows the error of this one.
	Refine bool
	// Thermal stops the tolerance from growing with the time once the chain is cold. What a truncation leaves
	// behind is excited, and a heat capacity weighs that with the square of the time.
	Thermal bool
}

// Powers makes exp(−t·H), and keeps the squares that it has made. It is not safe for concurrent use.
type Powers[T num.Scalar] struct {
	h, identity    mps.Operator[T]
	bound, longest float64
	seriesBound    float64 // The series is as for this norm bound.
	opts           Options
	shortest       float64
	compressions   uint64
	powers         []mps.Operator[T] // At shortest·2^k.

	// Worst is the largest error of one compression, at one bond on average, and
	// says whether the bond limit ever bound.
	Worst Loss
	// Drift is the largest such error divided by its time.
	// Squaring carries an error along in proportion to the time.
	Drift float64
	// Made is told the time of each operator that is made.
	Made func(t float64)

	// Folder, if set, keeps the powers under names that start with Name. That must differ between
	// objects with other options or other calls.
	Folder *workdir.Folder
	Name   string
}

// Check refuses a time too long for a Hamiltonian with the given norm bound.
func Check(t, bound float64) error {
	if t*bound > MaxReach {
		return fmt.Errorf("β times the sum of the coefficients is above the limit of %g for tensor networks; "+
			"use a smaller β", MaxReach)
	}
	return nil
}

// New prepares times up to longest, for an h whose norm is at most bound.
func New[T num.Scalar](h mps.Operator[T], bound, longest float64, opts Options) (*Powers[T], error) {
	p := &Powers[T]{h: h, bound: bound, longest: longest, opts: opts, shortest: longest, Made: func(float64) {}}
	p.PlanSeries(bound)
	dims, _ := h.SiteDims()
	var err error
	p.identity, err = mps.Identity[T](dims)
	return p, err
}

// PlanSeries sets the time and the order of the series for a norm bound, before any power is made.
// With that of a longer chain, a pilot run takes the same steps as the chain would.
func (p *Powers[T]) PlanSeries(bound float64) {
	p.seriesBound = bound
	for p.shortest*bound > seriesReach {
		p.shortest /= 2
	}
}

// truncation returns how the next operator of time t is to be truncated. The errors of the bonds add in squares,
// so it takes the square root of their number.
func (p *Powers[T]) truncation(t, rootBonds float64) mps.Truncation {
	sites := float64(len(p.h.BondDims()) + 1)
	coldness := t * p.bound / sites / coldReach
	share := min(t/p.longest, coldness*coldness*coldness)
	if p.opts.Thermal && coldness > 1 {
		share /= coldness
	}
	tolerance := p.opts.PerBond * rootBonds * share
	if p.opts.Refine {
		tolerance *= 10
	}
	return mps.Truncation{
		Tolerance:       min(0.5, tolerance),
		MaxBond:         p.Limit(t),
		Seed:            p.opts.Seed + p.compressions,
		SkipBranchCheck: true,
		Refine:          p.opts.Refine,
	}
}

// Limit returns the limit on the bonds of the operator of a time. A product costs the cube of its factors' bond,
// and squaring heals much of their truncation. So the whole limit is kept for results.
func (p *Powers[T]) Limit(t float64) int {
	if t < p.longest*0.75 {
		return p.opts.MaxBond - p.opts.MaxBond/3
	}
	return p.opts.MaxBond
}

// compress truncates a sum that has a weight of at most 1 in the operator of time t.
func (p *Powers[T]) compress(
	ctx context.Context, t, weight float64, terms ...mps.OperatorTerm[T],
) (mps.Operator[T], error) {
	bonds := math.Sqrt(float64(max(1, len(p.h.BondDims()))))
	p.compressions++
	truncation := p.truncation(t, bonds)
	if weight < smallWeight {
		truncation.Tolerance = min(0.5, max(truncation.Tolerance, num.Epsilon*bonds)*smallWeight/weight)
	}
	sum, report, err := mps.SumOperators(ctx, terms, truncation)
	report.RelativeError *= weight
	p.Worst = Worse(p.Worst, Loss{Error: report.RelativeError / bonds, Capped: report.Capped})
	p.Drift = max(p.Drift, report.RelativeError/bonds/t)
	return sum, err
}

// Loss is what compressions discard at one bond.
type Loss struct {
	Error  float64
	Capped bool
}

// Worse combines two reports.
func Worse(a, b Loss) Loss {
	return Loss{Error: max(a.Error, b.Error), Capped: a.Capped || b.Capped}
}

// Join multiplies the operators of two times that add up to t.
func (p *Powers[T]) Join(ctx context.Context, a, b mps.Operator[T], t float64) (mps.Operator[T], error) {
	defer p.Made(t)
	product, err := p.compress(ctx, t, 1, mps.OperatorTerm[T]{Coefficient: 1, Left: a, Right: b})
	if err != nil {
		return product, err
	}
	// The product's trace is known exactly, and shows a branch that the sketch lost.
	want, err := a.Dot(b)
	if err != nil {
		return product, err
	}
	got, err := p.identity.Dot(product)
	if err != nil {
		return product, err
	}
	if !(num.Abs(got.Over(want)-1) < mostTraceError) {
		p.Worst = Loss{Error: 1, Capped: true}
	}
	return product, nil
}

// series evaluates the Taylor series by Horner's rule.
func (p *Powers[T]) series(ctx context.Context, t float64) (sum mps.Operator[T], err error) {
	reach, order := t*p.seriesBound, 0
	for next := reach; next > num.Epsilon; next *= reach / float64(order+1) {
		order++
	}
	sum = p.identity
	for ; order > 0; order-- {
		one := mps.OperatorTerm[T]{Coefficient: 1, Right: p.identity}
		rest := mps.OperatorTerm[T]{Coefficient: num.FromReal[T](-t / float64(order)), Left: p.h, Right: sum}
		weight := min(1, math.Pow(reach, float64(order-1))/math.Gamma(float64(order)))
		sum, err = p.compress(ctx, p.shortest, weight, one, rest)
		if err != nil {
			return sum, err
		}
	}
	return sum, nil
}

// Time returns that of the k-th power. The longest time is one of them.
func (p *Powers[T]) Time(k int) float64 { return math.Ldexp(p.shortest, k) }

// Power returns the exponential of the k-th time.
func (p *Powers[T]) Power(ctx context.Context, k int) (mps.Operator[T], error) {
	for len(p.powers) <= k {
		next, err := p.nextPower(ctx)
		if err != nil {
			return next, err
		}
		p.powers = append(p.powers, next)
	}
	return p.powers[k], nil
}

// nextPower takes the next power from the work folder, or else makes it and keeps it there.
func (p *Powers[T]) nextPower(ctx context.Context) (next mps.Operator[T], err error) {
	k := len(p.powers)
	if stored, found := p.load(k); found {
		return stored, nil
	}
	if k == 0 {
		next, err = p.series(ctx, p.shortest)
	} else {
		next, err = p.Join(ctx, p.powers[k-1], p.powers[k-1], p.Time(k))
	}
	if err != nil {
		return next, err
	}
	return next, p.keep(k, next)
}

// Exp returns exp(−t·h) as a short series times the powers in t's binary digits.
func (p *Powers[T]) Exp(ctx context.Context, t float64) (mps.Operator[T], error) {
	if t == 0 {
		return p.identity, nil
	}
	count := int64(t / p.shortest * (1 + 4*num.Epsilon))
	reached := t - float64(count)*p.shortest
	if reached < 4*num.Epsilon*t {
		reached = 0
	}
	result, err := p.series(ctx, reached)
	if err != nil {
		return result, err
	}
	for k := 0; count>>k > 0; k++ {
		if count>>k&1 == 0 {
			continue
		}
		power, err := p.Power(ctx, k)
		if err != nil {
			return power, err
		}
		isFirstFactor := reached == 0
		reached += p.Time(k)
		if isFirstFactor {
			result = power
			continue
		}
		result, err = p.Join(ctx, result, power, reached)
		if err != nil {
			return result, err
		}
	}
	return result, nil
}

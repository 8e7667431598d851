// Package squaring builds exp(−tH) as a matrix product operator: a Taylor series for
// a short time, squared again and again. There is no Trotter error.
package squaring

import (
	"cmp"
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
	// A work folder numbers the powers from the one where t times the norm bound is at most this.
	storedReach = 0.1
	// While t times the bound per site is below this, a truncation errs in first order
	// and bonds are small. So the tolerance there falls with the cube of t.
	coldReach = 10
	// A product whose trace is off by more than this is as bad as one cut to nothing.
	mostTraceError = 0.2
	// MaxReach limits t times the norm bound, since each squaring doubles the rounding.
	MaxReach = 1e9
)

// Options sets the accuracy at the longest time. Errors double with each squaring,
// so a shorter time gets a tolerance that is smaller at least in proportion.
type Options struct {
	PerBond float64
	MaxBond int
	Seed    uint64

	// Refine makes each compression cut at most a tenth of what it would cut at ten times PerBond.
	// A run at that tolerance then shows the error of this one.
	Refine bool
	// Thermal stops the tolerance from growing with the time once the chain is cold. What a cut leaves
	// behind is excited, and a heat capacity weighs that with the square of the time.
	Thermal bool
}

// Ladder keeps the powers that it has made. It is not safe for concurrent use.
type Ladder[T num.Scalar] struct {
	h, identity    mps.Operator[T]
	bound, longest float64
	opts           Options
	shortest       float64
	compressions   uint64
	powers         []mps.Operator[T] // At shortest·2^k.
	firstNumber    int               // Of powers[0] in a work folder.

	// Worst is the largest error of one compression, at one bond on average, and
	// says whether the bond limit ever bound.
	Worst Loss
	// Drift is the largest such error divided by its time.
	// Squaring carries an error along in proportion to the time.
	Drift float64
	// Refined says that every compression was refined. A work folder may hold powers that were not.
	Refined bool
	// Made is told the time of each operator that is made.
	Made func(t float64)

	// Folder, if set, keeps the powers under names that start with Name. That must differ between
	// ladders with other options or other calls.
	Folder *workdir.Folder
	Name   string
}

// Progress is what a ladder has used and learned, beside its powers.
type Progress struct {
	Compressions uint64
	Worst        Loss
	Drift        float64
	Refined      bool
}

// Progress returns what Resume takes.
func (l *Ladder[T]) Progress() Progress { return Progress{l.compressions, l.Worst, l.Drift, l.Refined} }

// Resume takes in what the same calls had used and learned when they stored a piece.
func (l *Ladder[T]) Resume(p Progress) {
	l.compressions = max(l.compressions, p.Compressions)
	l.Worst = Worse(l.Worst, p.Worst)
	l.Drift = max(l.Drift, p.Drift)
	l.Refined = l.Refined && p.Refined
}

type powerRecord[T num.Scalar] struct {
	Power    mps.Operator[T]
	Progress Progress
}

// Check refuses a time too long for a Hamiltonian with the given norm bound.
func Check(t, bound float64) error {
	if t*bound > MaxReach {
		return fmt.Errorf("β times the sum of the coefficients is above the limit of %g for tensor networks; use a smaller β", MaxReach)
	}
	return nil
}

// New prepares times up to longest, for an h whose norm is at most bound.
func New[T num.Scalar](h mps.Operator[T], bound, longest float64, opts Options) (*Ladder[T], error) {
	l := &Ladder[T]{h: h, bound: bound, longest: longest, opts: opts, shortest: longest, Made: func(float64) {}}
	l.Refined = opts.Refine
	for l.shortest*bound > seriesReach {
		l.shortest /= 2
	}
	for math.Ldexp(l.shortest, -l.firstNumber)*bound > storedReach {
		l.firstNumber++
	}
	dims, _ := h.SiteDims()
	var err error
	l.identity, err = mps.Identity[T](dims)
	return l, err
}

// truncation returns how the next operator of time t is to be cut. The errors of the bonds add in squares,
// so it takes the square root of their number.
func (l *Ladder[T]) truncation(t, rootBonds float64) mps.Truncation {
	sites := float64(len(l.h.BondDims()) + 1)
	coldness := t * l.bound / sites / coldReach
	share := min(t/l.longest, coldness*coldness*coldness)
	if l.opts.Thermal && coldness > 1 {
		share /= coldness
	}
	tolerance := l.opts.PerBond * rootBonds * share
	if l.opts.Refine {
		tolerance *= 10
	}
	// A product costs the cube of its factors' bond, and squaring heals much of their
	// truncation. So the whole limit is kept for results.
	maxBond := l.opts.MaxBond
	if t < l.longest*0.75 {
		maxBond -= maxBond / 3
	}
	return mps.Truncation{
		Tolerance:       min(0.5, tolerance),
		MaxBond:         maxBond,
		Seed:            l.opts.Seed + l.compressions,
		SkipBranchCheck: true,
		Refine:          l.opts.Refine,
	}
}

func (l *Ladder[T]) compress(ctx context.Context, t float64, terms ...mps.OperatorTerm[T]) (mps.Operator[T], error) {
	bonds := math.Sqrt(float64(max(1, len(l.h.BondDims()))))
	l.compressions++
	truncation := l.truncation(t, bonds)
	sum, report, err := mps.SumOperators(ctx, terms, truncation)
	l.Worst = Worse(l.Worst, Loss{Error: report.RelativeError / bonds, Capped: report.Capped})
	l.Drift = max(l.Drift, report.RelativeError/bonds/t)
	return sum, err
}

// Loss is what compressions cut at one bond. Work folders store it by these names.
type Loss struct {
	Error  float64
	Capped bool
}

// Worse combines two reports.
func Worse(a, b Loss) Loss {
	return Loss{Error: max(a.Error, b.Error), Capped: a.Capped || b.Capped}
}

// Join multiplies the operators of two times that add up to t.
func (l *Ladder[T]) Join(ctx context.Context, a, b mps.Operator[T], t float64) (mps.Operator[T], error) {
	defer l.Made(t)
	product, err := l.compress(ctx, t, mps.OperatorTerm[T]{Coefficient: 1, Left: a, Right: b})
	if err != nil {
		return product, err
	}
	// The product's trace is known exactly, and shows a branch that the sketch lost.
	want, wantErr := a.Dot(b)
	got, err := l.identity.Dot(product)
	if !(num.Abs(got.Over(want)-1) < mostTraceError) {
		l.Worst = Loss{Error: 1, Capped: true}
	}
	return product, cmp.Or(wantErr, err)
}

// series evaluates the Taylor series by Horner's rule.
func (l *Ladder[T]) series(ctx context.Context, t float64) (sum mps.Operator[T], err error) {
	order := 0
	for next := t * l.bound; next > num.Epsilon; next *= t * l.bound / float64(order+1) {
		order++
	}
	for sum = l.identity; order > 0 && err == nil; order-- {
		sum, err = l.compress(ctx, l.shortest, mps.OperatorTerm[T]{Coefficient: 1, Right: l.identity},
			mps.OperatorTerm[T]{Coefficient: num.FromReal[T](-t / float64(order)), Left: l.h, Right: sum})
	}
	return sum, err
}

func (l *Ladder[T]) power(ctx context.Context, k int) (mps.Operator[T], error) {
	for made := len(l.powers); made <= k; made++ {
		name := fmt.Sprintf("%s-%d", l.Name, l.firstNumber+made)
		if l.Folder != nil {
			if r, found := workdir.Load[powerRecord[T]](l.Folder, name, nil); found {
				l.powers = append(l.powers, r.Power)
				l.Resume(r.Progress)
				continue
			}
		}
		var next mps.Operator[T]
		var err error
		if made == 0 {
			next, err = l.series(ctx, l.shortest)
		} else {
			next, err = l.Join(ctx, l.powers[made-1], l.powers[made-1], math.Ldexp(l.shortest, made))
		}
		if err == nil && l.Folder != nil {
			err = workdir.Save(l.Folder, name, powerRecord[T]{next, l.Progress()}, nil)
		}
		if err != nil {
			return next, err
		}
		l.powers = append(l.powers, next)
	}
	return l.powers[k], nil
}

// Exp returns exp(−t·h) as a short series times the powers in t's binary digits.
func (l *Ladder[T]) Exp(ctx context.Context, t float64) (mps.Operator[T], error) {
	if t == 0 {
		return l.identity, nil
	}
	count := int64(t / l.shortest * (1 + 4*num.Epsilon))
	reached := t - float64(count)*l.shortest
	if reached < 4*num.Epsilon*t {
		reached = 0
	}
	result, err := l.series(ctx, reached)
	for k := 0; count>>k > 0 && err == nil; k++ {
		if count>>k&1 == 0 {
			continue
		}
		var power mps.Operator[T]
		if power, err = l.power(ctx, k); err != nil || reached == 0 {
			result = power
		} else {
			result, err = l.Join(ctx, result, power, reached+math.Ldexp(l.shortest, k))
		}
		reached += math.Ldexp(l.shortest, k)
	}
	return result, err
}

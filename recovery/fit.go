package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// With fewer queries than this beyond the parameters, the residual is a poor measure of the error.
const leastDegreesOfFreedom = 10

// A part of the answers below this share of their size is taken for rounding.
const roundingShare = 1e-13

// solve fits checked answers to all the queries.
func (p *Plan[T]) solve(ctx context.Context, answers []T) (Result[T], error) {
	scale := vec.UnitScale(vec.MaxAbs(answers))
	scaled := slices.Clone(answers)
	vec.ScaleReal(scale, scaled)
	fit, err := p.regress(scaled)
	if err != nil {
		return Result[T]{}, err
	}
	rootMeanSquare := vec.Norm(scaled) / math.Sqrt(float64(p.count))

	// The residual has the norm of what the family lacks, unless that is made of Pauli strings.
	missing := missingPart{normRatio: 1}
	pauli, isPauli := p.family.structure.(pauliStrings[T])
	if isPauli && fit.residualDeviation > roundingShare*rootMeanSquare {
		_, xs := p.vectors(0, p.count)
		missing, err = pauli.findMissing(ctx, xs, fit.residual, p.spare())
		if err != nil {
			return Result[T]{}, err
		}
	}

	r := Result[T]{Coefficients: fit.coefficients, Errors: fit.errors, Answers: answers, family: p.family}
	scaleEach(r.Coefficients, p.scales)
	if p.spare() == 0 {
		r.Errors = slices.Repeat([]float64{math.Inf(1)}, p.count)
		r.RelativeError = math.Inf(1)
		r.LeastError = math.Inf(1)
	} else {
		scaleEach(r.Errors, p.scales)
		p.estimateError(&r, missing.normRatio*fit.residualDeviation, rootMeanSquare)
	}
	if err := p.unscale(&r, scale); err != nil {
		return Result[T]{}, err
	}
	p.judgeReliability(&r, missing)
	if extra := pauli.nuisanceStrings(missing, p.spare()); extra != nil {
		err = p.refitWith(ctx, &r, slices.Concat(pauli.terms, extra))
	}
	return r, err
}

// unscale takes a fit of scale times the answers back to the answers' own units,
// and widens its errors by Student's factor.
func (p *Plan[T]) unscale(r *Result[T], scale float64) error {
	vec.ScaleReal(1/scale, r.Coefficients)
	finite := num.AllFinite(r.Coefficients)
	if p.spare() > 0 {
		r.norm /= scale
		vec.ScaleReal(estimator.StudentWidening(float64(p.spare()))/scale, r.Errors)
		finite = finite && num.AllFinite(r.Errors)
	}
	if !finite {
		return errors.New("the coefficients overflow; scale the answers down, or the basis up")
	}
	return nil
}

// judgeReliability says whether a result's errors can be trusted, and adds the warnings.
func (p *Plan[T]) judgeReliability(r *Result[T], missing missingPart) {
	switch {
	case p.spare() < leastDegreesOfFreedom:
		r.warn(fmt.Sprintf("%d queries beyond the %d parameters are too few to judge the fit; use at least %d in all",
			p.spare(), p.family.size, p.family.size+leastDegreesOfFreedom))
	case missing.unexplained:
		r.warn(unexplainedWarning)
	default:
		r.Reliable = true
	}
	r.warn(missing.warning)
	r.warn(p.baseWarning())
}

// estimateError splits the squared error into what lies outside the family, and the error of the coefficients.
// The two are orthogonal. The answers' root mean square is the norm of B, since the queries are isotropic.
func (p *Plan[T]) estimateError(r *Result[T], outside, rootMeanSquare float64) {
	// For a Gaussian system with d parameters and s spare rows, the mean of an inverse Wishart matrix
	// makes the squared error inside the family d/(s − 1) times that outside.
	inside := outside * math.Sqrt(float64(p.family.size)/float64(max(1, p.spare()-1)))
	norm := rootMeanSquare
	if p.family.isOrthogonal() {
		var fitted float64
		fitted, inside = r.orthogonalNorms()
		// A fit that is mostly right knows the norm better than the scattered answers do.
		// On average its square exceeds that of the best fit by the square of its error.
		if inside < fitted/2 {
			bestFit := math.Sqrt((fitted - inside) * (fitted + inside))
			norm = math.Hypot(outside, bestFit)
		}
	}
	r.norm = cmp.Or(max(norm, outside), 1) // A zero operator has no error, relative to any norm.
	r.RelativeError = math.Hypot(outside, inside) / r.norm
	r.LeastError = outside / r.norm
}

// orthogonalNorms returns the norms of the fit and of its error, by ‖Σ cₖ·Mₖ‖² = Σ |cₖ|²·‖Mₖ‖².
func (r *Result[T]) orthogonalNorms() (ofFit, ofError float64) {
	for k, coefficient := range r.Coefficients {
		norm := r.family.structure.norm(k)
		ofFit = math.Hypot(ofFit, norm*num.Abs(coefficient))
		ofError = math.Hypot(ofError, norm*r.Errors[k])
	}
	return ofFit, ofError
}

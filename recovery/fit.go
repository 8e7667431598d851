package recovery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
)

// With fewer queries than this beyond the parameters, the residual is a poor measure of the error.
const soundSpare = 10

// evenScales returns, for each row, the power of two that brings its largest entry close to 1.
func evenScales[T linalg.Scalar](forms linalg.Matrix[T]) []float64 {
	scales := make([]float64, forms.Rows())
	for i := range min(forms.Cols(), 1000) { // Enough to show the sizes.
		for k, value := range forms.Col(i) {
			if size := math.Abs(num.Real(value)) + math.Abs(num.Imag(value)); size > scales[k] {
				scales[k] = size
			}
		}
	}
	for k := range scales {
		scales[k] = vec.UnitScale(scales[k])
	}
	return scales
}

func scaleEach[T linalg.Scalar](values []T, scales []float64) {
	parts := num.Floats(values)
	for k := range parts {
		parts[k] *= scales[k/num.Width[T]()]
	}
}

// system returns the matrix with a row for each query.
func (p *Plan[T]) system() linalg.Matrix[T] { return block.View(p.family.size, p.count, p.forms).T() }

// mayBeSingular is false where the system has full rank with probability 1.
func (p *Plan[T]) mayBeSingular() bool {
	return p.family.norm(0) == 0 || sketches.Kind{Base: p.base}.Warning() != ""
}

func (p *Plan[T]) checkRank() error {
	fit, err := linalg.LeastSquares(p.system(), linalg.New[T](p.count, 0))
	if err != nil || fit.Rank == p.family.size {
		return err
	}
	return explainRank(p, fit.Root)
}

// explainRank names the parameters that the queries cannot tell apart, given a basis of what they can.
func explainRank[T, S linalg.Scalar](p *Plan[T], determined linalg.Matrix[S]) error {
	q, _, err := linalg.QR(determined)
	if err != nil {
		return err
	}
	var labels []string
	for k := range p.family.size {
		if q.RowRange(k, k+1).Norm() < 1-1e-9 {
			labels = append(labels, p.family.label(k))
		}
	}
	if len(labels) > 6 {
		labels = append(labels[:5], fmt.Sprint(len(labels)-5, " more"))
	}
	involved := fmt.Sprintf("only %d of the %d parameters, which leaves open %s", q.Cols(), p.family.size, strings.Join(labels, ", "))
	if (sketches.Kind{Base: p.base}).Warning() != "" {
		return fmt.Errorf("the queries determine %s; Rademacher vectors can do that, so use a spherical base", involved)
	}
	return fmt.Errorf("%w: any queries determine %s; remove one of those", ErrDependent, involved)
}

// regression is a least-squares fit, in the units of the scaled system.
type regression[T linalg.Scalar] struct {
	coefficients, residual []T
	errors                 []float64 // Not yet widened for few queries.
	scatter                float64   // The root mean square of what the family cannot explain.
}

// regress solves a system over S, which is real where T need not be.
func regress[T, S linalg.Scalar](p *Plan[T], system linalg.Matrix[S], answers []S) (r regression[T], err error) {
	residual, spare := linalg.FromVector(answers).Clone(), p.count-p.family.size
	fit, err := linalg.LeastSquares(system, residual)
	if err != nil {
		return r, err
	}
	if fit.Rank < p.family.size {
		return r, explainRank(p, fit.Root)
	}
	if err := linalg.Gemm(residual, -1, system, fit.X, 1); err != nil {
		return r, err
	}
	r.coefficients, r.residual = num.Convert[T](fit.X.Col(0)), num.Convert[T](residual.Col(0))
	if spare == 0 {
		return r, nil
	}
	r.scatter = max(residual.Norm()/math.Sqrt(float64(spare)), num.Epsilon*vec.Norm(answers)/math.Sqrt(float64(p.count)))
	moves, err := resample(system, fit.Root, residual.Col(0), p.seed)
	if err != nil {
		return r, err
	}
	r.errors = rowNorms(fit.Root)
	for k, moved := range rowNorms(moves) {
		r.errors[k] = max(r.scatter*r.errors[k], moved*math.Sqrt(float64(p.count)/float64(spare*moves.Cols())))
	}
	return r, nil
}

func rowNorms[S linalg.Scalar](m linalg.Matrix[S]) []float64 {
	norms := make([]float64, m.Rows())
	for j := range m.Cols() {
		for i, value := range m.Col(j) {
			norms[i] += num.Abs2(value)
		}
	}
	for i, square := range norms {
		norms[i] = math.Sqrt(square)
	}
	return norms
}

// resample returns how the coefficients move when the residuals get random signs: Wu's wild
// bootstrap (1986). The usual formula alone runs low for a parameter whose form is large
// in the same queries as the residual is.
func resample[S linalg.Scalar](system, root linalg.Matrix[S], residual []S, seed uint64) (linalg.Matrix[S], error) {
	const draws = 128
	flipped := linalg.New[S](len(residual), draws)
	for j := range draws {
		rng, column := stream.New(seed, stream.Resampling, j, 0), flipped.Col(j)
		for i, value := range residual {
			column[i] = value * num.FromReal[S](float64(2*rng.IntN(2)-1))
		}
	}
	var err error
	for _, factor := range []linalg.Matrix[S]{system.H(), root.H(), root} {
		if flipped, err = linalg.Mul(factor, flipped); err != nil {
			break
		}
	}
	return flipped, err
}

func (p *Plan[T]) regress(answers []T) (regression[T], error) {
	imaginary := slices.ContainsFunc(answers, func(answer T) bool { return math.Abs(num.Imag(answer)) > 1e-13 })
	if p.family.qubits == 0 || imaginary {
		return regress(p, p.system(), answers)
	}
	// Real energies give a Hermitian fit, at a quarter of the work.
	return regress(p, block.View(p.family.size, p.count, num.Convert[float64](p.forms)).T(), num.Convert[float64](answers))
}

// solve fits checked answers to all the queries.
func (p *Plan[T]) solve(ctx context.Context, answers []T) (Result[T], error) {
	scale, scaled := vec.UnitScale(vec.MaxAbs(answers)), slices.Clone(answers)
	vec.ScaleReal(scale, scaled)
	fit, err := p.regress(scaled)
	if err != nil {
		return Result[T]{}, err
	}
	spare := p.count - p.family.size
	r := Result[T]{Coefficients: fit.coefficients, Errors: fit.errors, Answers: answers, Reliable: spare >= soundSpare, family: p.family}
	scaleEach(r.Coefficients, p.scales)
	rootMeanSquare, missing := vec.Norm(scaled)/math.Sqrt(float64(p.count)), lack{ratio: 1}
	pauli, isPauli := p.family.structure.(pauliStrings[T])
	if _, xs := p.vectors(0, p.count); isPauli && fit.scatter > 1e-13*rootMeanSquare {
		if missing, err = pauli.outside(ctx, xs, fit.residual, spare); err != nil {
			return Result[T]{}, err
		}
	}
	if spare == 0 {
		r.Errors, r.RelativeError, r.LeastError = slices.Repeat([]float64{math.Inf(1)}, p.count), math.Inf(1), math.Inf(1)
	} else {
		scaleEach(r.Errors, p.scales)
		p.estimateError(&r, missing.ratio*fit.scatter, rootMeanSquare)
		r.norm /= scale
		vec.ScaleReal(estimator.StudentWidening(float64(spare))/scale, r.Errors)
	}
	if vec.ScaleReal(1/scale, r.Coefficients); !num.AllFinite(r.Coefficients) || (spare > 0 && !num.AllFinite(r.Errors)) {
		return Result[T]{}, errors.New("the coefficients overflow; scale the answers down, or the basis up")
	}
	if !r.Reliable {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%d queries beyond the %d parameters are too few to judge the fit; use at least %d in all", spare, p.family.size, p.family.size+soundSpare))
	}
	if r.Reliable && missing.unknown {
		r.Reliable, r.Warnings = false, append(r.Warnings, unknownLack)
	}
	for _, warning := range []string{missing.warning, sketches.Kind{Base: p.base}.Warning()} {
		if warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
	}
	if loud := pauli.loudStrings(missing, spare); loud != nil {
		err = p.refitBeside(ctx, &r, slices.Concat(pauli.terms, loud))
	}
	return r, err
}

// estimateError splits the squared error into what lies outside the family, and the error of the coefficients.
// The answers' root mean square is the norm of B, since the queries are isotropic.
func (p *Plan[T]) estimateError(r *Result[T], outside, rootMeanSquare float64) {
	spare := p.count - p.family.size
	inside, norm := outside*math.Sqrt(float64(p.family.size)/float64(max(1, spare-1))), rootMeanSquare
	if p.family.norm(0) > 0 {
		var fitted float64
		inside = 0
		for k, coefficient := range r.Coefficients {
			inside, fitted = math.Hypot(inside, p.family.norm(k)*r.Errors[k]), math.Hypot(fitted, p.family.norm(k)*num.Abs(coefficient))
		}
		// A fit that is mostly right knows the norm better than the scattered answers do.
		if inside < fitted/2 {
			norm = math.Hypot(outside, math.Sqrt((fitted-inside)*(fitted+inside)))
		}
	}
	r.norm = cmp.Or(max(norm, outside), 1)
	r.RelativeError, r.LeastError = math.Hypot(outside, inside)/r.norm, outside/r.norm
}

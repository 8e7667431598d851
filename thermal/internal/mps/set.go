// Package evolved holds probes and their images under exp(−βH) as matrix product
// states, and reduces them to Gram matrices for the trace estimators.
package evolved

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Column is a probe ω with exp(−βH/2)·ω and its image exp(−βH)·ω.
type Column[T num.Scalar] struct{ Probe, Half, Image mps.State[T] }

// Observable is a Hermitian operator whose tr(O·A) is wanted.
type Observable[T num.Scalar] struct {
	Operator mps.Operator[T]
	Commutes bool // With H, so that ω*·O·y can be taken between the halves.
}

// Gram matrices square the conditioning, so the core gets a ridge of about √ε.
const ridge = 1e-7

// Set is an estimator.Backend for A = exp(−βH)/e^LogScale.
//
// On a long chain the weights ω*·A·ω span hundreds of decades. So each probe builds
// the approximation at weight 1, and only its test of the remainder has its own weight.
type Set[T num.Scalar] struct {
	LogScale   float64
	LogWeights []float64

	// Remainders has, for each probe that tested the last estimate, the share of its
	// weight that the approximation missed.
	Remainders []float64

	paired, probed []linalg.Matrix[T] // Y*·O·Y and Ω*·O·Y for each operator.
}

// New takes every overlap that the estimators need.
func New[T num.Scalar](ctx context.Context, columns []Column[T], observables []Observable[T]) (*Set[T], error) {
	count := len(columns)
	s := &Set[T]{LogWeights: make([]float64, count)}
	roots := make([]mps.Scaled[float64], count) // Of the weights.
	top := math.MinInt                          // The largest Rayleigh quotient's exponent.
	for j, c := range columns {
		half, halfErr := c.Half.Norm()
		image, err := c.Image.Norm()
		if err = errors.Join(halfErr, err); err != nil {
			return nil, err
		}
		if half.Fraction == 0 || image.Fraction == 0 {
			return nil, errors.New("a probe vanished; use a spherical base")
		}
		roots[j], top = half, max(top, 2*(image.Exponent-half.Exponent))
	}
	s.LogScale = float64(top) * math.Ln2
	for j, root := range roots {
		s.LogWeights[j] = mps.Scaled[float64]{Fraction: root.Fraction * root.Fraction, Exponent: 2*root.Exponent - top}.Log()
	}

	type side func(Column[T]) mps.State[T]
	probe, half, image := func(c Column[T]) mps.State[T] { return c.Probe }, func(c Column[T]) mps.State[T] { return c.Half }, func(c Column[T]) mps.State[T] { return c.Image }
	gram := func(o *Observable[T], bra, ket side, hermitian bool, exponent int) (linalg.Matrix[T], error) {
		m := linalg.New[T](count, count)
		return m, parallel.Try(ctx, parallel.Threads(), count*count, func(_, at int) (err error) {
			i, j := at%count, at/count
			var value mps.Scaled[T]
			switch {
			case hermitian && i > j:
				return nil
			case o == nil:
				value, err = bra(columns[i]).Dot(ket(columns[j]))
			default:
				value, err = o.Operator.Between(bra(columns[i]), ket(columns[j]))
			}
			entry := value.Over(mps.Scaled[T]{
				Fraction: num.FromReal[T](roots[i].Fraction * roots[j].Fraction), Exponent: roots[i].Exponent + roots[j].Exponent + exponent,
			})
			if m.Set(i, j, entry); hermitian && i < j {
				m.Set(j, i, num.Conj(entry))
			}
			return err
		})
	}
	for o := -1; o < len(observables); o++ {
		var observable *Observable[T]
		if o >= 0 {
			observable = &observables[o]
		}
		bra, ket, hermitian := probe, image, false
		if o < 0 || observable.Commutes {
			bra, ket, hermitian = half, half, true
		}
		paired, err := gram(observable, image, image, true, top)
		if err != nil {
			return nil, err
		}
		probed, err := gram(observable, bra, ket, hermitian, 0)
		if err != nil {
			return nil, err
		}
		s.paired, s.probed = append(s.paired, paired), append(s.probed, probed)
	}
	return s, nil
}

// weight is capped, so that a freak probe gives a huge error and not an overflow.
func (s *Set[T]) weight(j int) T { return num.FromReal[T](math.Exp(min(100, s.LogWeights[j]))) }

// Cross returns Ω*·Y with its ridge.
func (s *Set[T]) Cross(context.Context) (linalg.Matrix[T], error) {
	cross := s.probed[0].Clone()
	return cross, cross.AddScaled(ridge, linalg.Identity[T](cross.Rows()))
}

// Noise returns the error that the ridge and the rounding leave in tr A, relative to it.
func (s *Set[T]) Noise(sites int) float64 {
	return ridge/float64(len(s.LogWeights)) + 2*num.Epsilon/ridge*math.Sqrt(float64(sites*len(s.LogWeights)))
}

// Measure answers from the Gram matrices.
func (s *Set[T]) Measure(_ context.Context, request estimator.Request[T]) ([]estimator.Forms[T], error) {
	forms, bras := make([]estimator.Forms[T], request.Kets.Cols()), request.Bras
	if s.Remainders = nil; bras.Cols() == 0 {
		bras = request.Kets
	}
	for o := 0; o < len(s.paired) && len(forms) > 0; o++ {
		probed, probedErr := linalg.Mul(s.probed[o], request.Kets)
		paired, err := linalg.Mul(s.paired[o], request.Kets)
		if err == nil {
			paired, err = linalg.Mul(bras.H(), paired)
		}
		if err = errors.Join(probedErr, err); err != nil {
			return nil, err
		}
		for c, probe := range request.Probes {
			if forms[c].Paired = append(forms[c].Paired, paired.At(c, c)); probe == estimator.NoProbe {
				continue
			}
			if forms[c].Probed = append(forms[c].Probed, s.weight(probe)*probed.At(probe, c)); o == 0 {
				s.Remainders = append(s.Remainders, num.Abs(probed.At(probe, c)))
			}
		}
	}
	return forms, nil
}

// Overlaps answers from the Gram matrices.
func (s *Set[T]) Overlaps(_ context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error) {
	overlaps, count := make([]linalg.Matrix[T], len(s.paired)), kets.Cols()
	for o := range overlaps {
		overlaps[o] = linalg.New[T](kets.Rows(), 2*count)
		err := linalg.Gemm(overlaps[o].ColRange(0, count), 1, s.paired[o], kets, 0)
		for i := range count {
			probe := firstProbe + i
			err = errors.Join(err, overlaps[o].ColRange(count+i, count+i+1).AddScaled(s.weight(probe), s.probed[o].RowRange(probe, probe+1).H()))
		}
		if err == nil {
			overlaps[o], err = linalg.Mul(kets.H(), overlaps[o])
		}
		if err != nil {
			return nil, err
		}
	}
	return overlaps, nil
}

// RitzCutoff is the least eigenvalue, relative to the largest, of a direction of Y*·Y
// that RitzValues keeps. Rounding in the values is magnified by its inverse.
const RitzCutoff = 1e-6

// RitzValues returns the eigenvalues of the first observable within the span of the images.
func (s *Set[T]) RitzValues() ([]float64, error) {
	sizes, directions, err := linalg.EigenHermitian(s.paired[0])
	if err != nil {
		return nil, err
	}
	first := len(sizes)
	for ; first > 0 && sizes[first-1] > RitzCutoff*sizes[len(sizes)-1]; first-- {
		directions.ColRange(first-1, first).Scale(num.FromReal[T](1 / math.Sqrt(sizes[first-1])))
	}
	basis := directions.ColRange(first, len(sizes))
	projected, err := linalg.Mul(s.paired[1], basis)
	if err == nil {
		projected, err = linalg.Mul(basis.H(), projected)
	}
	if err == nil {
		err = projected.AddScaled(1, projected.H())
	}
	if err != nil {
		return nil, err
	}
	projected.Scale(0.5)
	return linalg.EigenvaluesHermitian(projected)
}

package krylov

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/band"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"gonum.org/v1/gonum/lapack/gonum"
)

// ErrNotFinite reports a product that has overflowed.
var ErrNotFinite = errors.New("a vector has overflowed; use smaller couplings or a shorter step")

// InnerProduct is that of the vectors, which may be split over ranks.
type InnerProduct[T num.Scalar] interface {
	Dot(x, y []T) T
	Norm(x []T) float64
}

// Scalar is the three-term Lanczos recurrence on one vector, H·vₖ = Below[k−1]·vₖ₋₁ + Diagonal[k]·vₖ + Below[k]·vₖ₊₁.
// The caller holds the vectors and multiplies by H.
type Scalar[T num.Scalar] struct {
	Inner InnerProduct[T]
	// Scale is the size of the energies that a product rounds. It grows to that of the tridiagonal matrix.
	Scale           float64
	Diagonal, Below []float64
}

// Steps returns the number of products so far.
func (s *Scalar[T]) Steps() int { return len(s.Diagonal) }

// Coupling returns the weight with which H leads out of the vectors that have been multiplied, or 0 at the start.
func (s *Scalar[T]) Coupling() float64 {
	if s.Steps() == 0 {
		return 0
	}
	return s.Below[s.Steps()-1]
}

// IsExhausted reports whether that weight is only rounding.
func (s *Scalar[T]) IsExhausted() bool {
	return s.Steps() > 0 && s.Coupling() <= 16*num.Epsilon*s.Scale
}

// Step turns next from H·current − Coupling·previous into the next Lanczos vector.
func (s *Scalar[T]) Step(current, next []T) error {
	// The energy is extensive, and a coupling may be tiny. So one projection would leave too much rounding.
	var mean T
	for range 2 {
		overlap := s.Inner.Dot(current, next)
		vec.Axpy(-overlap, current, next)
		mean += overlap
	}
	norm := s.Inner.Norm(next)
	if !num.Finite(norm) {
		return ErrNotFinite
	}
	if norm > 0 {
		vec.ScaleReal(1/norm, next)
	}
	s.Diagonal, s.Below = append(s.Diagonal, num.Real(mean)), append(s.Below, norm)
	s.Scale = max(s.Scale, math.Abs(num.Real(mean)), norm)
	return nil
}

// RitzValues returns the eigenvalues of the tridiagonal matrix, rising.
func (s *Scalar[T]) RitzValues() ([]float64, error) {
	values := slices.Clone(s.Diagonal)
	converged := gonum.Implementation{}.Dsterf(s.Steps(), values, slices.Clone(s.Below))
	if !converged {
		return nil, errors.New("the Lanczos eigenvalues did not converge")
	}
	return values, nil
}

// Residual returns the length of (H − θ)·x for the lowest Ritz value θ. That is the coupling times the last
// entry of the tridiagonal matrix's eigenvector, which grows stably from that end.
func (s *Scalar[T]) Residual(lowest float64) float64 {
	const negligible = 1e40 // Stopping at this sum of squares also prevents overflow.
	entry, later, squares := 1.0, 0.0, 1.0
	for k := s.Steps() - 1; k > 0 && squares < negligible; k-- {
		earlier := ((lowest-s.Diagonal[k])*entry - s.Below[k]*later) / s.Below[k-1]
		entry, later = earlier, entry
		squares += entry * entry
	}
	return s.Coupling() / math.Sqrt(squares)
}

// Eigensystem is that of a tridiagonal matrix M.
type Eigensystem[T num.Scalar] struct {
	origin  float64   // This is the first diagonal entry.
	values  []float64 // They are counted from the origin.
	vectors []float64 // They lie one after the other.
}

// Eigensystem diagonalises the matrix of so many of the first steps.
func (s *Scalar[T]) Eigensystem(steps int) (Eigensystem[T], error) {
	e := Eigensystem[T]{s.Diagonal[0], slices.Clone(s.Diagonal[:steps]), make([]float64, steps*steps)}
	for i := range steps {
		e.values[i] -= e.origin
		e.vectors[i*(steps+1)] = 1
	}
	err := band.DiagonalizeTridiagonal(e.values, slices.Clone(s.Below[:steps-1]), func(first int, rotations []float64) {
		for r := range len(rotations) / 2 {
			cos, sin := rotations[2*r], rotations[2*r+1]
			a, b := e.vector(first+r), e.vector(first+r+1)
			for i := range a {
				a[i], b[i] = cos*a[i]+sin*b[i], cos*b[i]-sin*a[i]
			}
		}
	})
	return e, err
}

func (e Eigensystem[T]) vector(j int) []float64 { return e.vectors[j*len(e.values):][:len(e.values)] }

// Exponential returns exp(−z·(M − shift)) of the first unit vector, as weights times exp(logScale).
func (e Eigensystem[T]) Exponential(z complex128, shift float64) (weights []T, logScale float64) {
	largest := math.Inf(-1)
	for j, value := range e.values {
		largest = max(largest, math.Log(math.Abs(e.vector(j)[0]))-real(z)*value)
	}
	phase := complex(-largest, -imag(z)*(e.origin-shift))
	weights = make([]T, len(e.values))
	for j, value := range e.values {
		vector := e.vector(j)
		if vector[0] == 0 {
			continue
		}
		own := cmplx.Exp(phase-z*complex(value, 0)) * complex(vector[0], 0)
		for i, entry := range vector {
			weights[i] += num.FromParts[T](real(own)*entry, imag(own)*entry)
		}
	}
	return weights, largest - real(z)*(e.origin-shift)
}

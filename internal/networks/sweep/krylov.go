package sweep

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/band"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

var errNotFinite = errors.New("a tensor has overflowed; use smaller couplings or a shorter step")

// krylov is a short Lanczos run. It ends long before its vectors lose their orthogonality.
type krylov[T num.Scalar] struct {
	*product[T]
	vectors         [][]T // The last has not been multiplied yet.
	diagonal, below []float64

	// These diagonalise the tridiagonal matrix. The eigenvectors are the columns.
	values, eigenvectors []float64
}

// startKrylov takes a vector of length 1, and leaves it as it is.
func startKrylov[T num.Scalar](p *product[T], x []T) *krylov[T] {
	return &krylov[T]{product: p, vectors: [][]T{x}}
}

func (k *krylov[T]) steps() int { return len(k.diagonal) }

// residual returns the weight with which the operator leads out of the vectors that have been multiplied.
func (k *krylov[T]) residual() float64 { return k.below[len(k.below)-1] }

// isExhausted reports whether that weight is only rounding.
func (k *krylov[T]) isExhausted() bool {
	scale := max(vec.MaxAbs(k.diagonal), vec.MaxAbs(k.below))
	return k.residual() <= 16*num.Epsilon*scale || k.steps() == len(k.vectors[0])
}

func (k *krylov[T]) step() error {
	last := k.steps()
	x := k.vectors[last]
	next := k.Take(len(x))
	copy(next, k.apply(x))
	if last > 0 {
		vec.Axpy(num.FromReal[T](-k.residual()), k.vectors[last-1], next)
	}
	// The energy is extensive, and a residual may be tiny. So one projection would leave too much rounding.
	var mean T
	for range 2 {
		overlap := vec.Dot(x, next)
		vec.Axpy(-overlap, x, next)
		mean += overlap
	}
	norm := vec.Norm(next)
	if !num.Finite(norm) {
		return errNotFinite
	}
	if norm > 0 {
		vec.ScaleReal(1/norm, next)
	}
	k.vectors = append(k.vectors, next)
	k.diagonal = append(k.diagonal, num.Real(mean))
	k.below = append(k.below, norm)
	return nil
}

// diagonalize finds the eigenvalues less the first diagonal entry.
func (k *krylov[T]) diagonalize() error {
	n := k.steps()
	k.values = k.values[:0]
	for _, value := range k.diagonal {
		k.values = append(k.values, value-k.diagonal[0])
	}
	k.eigenvectors = make([]float64, n*n)
	for i := range n {
		k.eigenvectors[i*(n+1)] = 1
	}
	return band.DiagonalizeTridiagonal(k.values, slices.Clone(k.below[:n-1]), func(first int, rotations []float64) {
		for r := range len(rotations) / 2 {
			c, s := rotations[2*r], rotations[2*r+1]
			a, b := k.eigenvector(first+r), k.eigenvector(first+r+1)
			for i := range a {
				a[i], b[i] = c*a[i]+s*b[i], c*b[i]-s*a[i]
			}
		}
	})
}

func (k *krylov[T]) eigenvector(j int) []float64 { return k.eigenvectors[j*k.steps():][:k.steps()] }

// combine overwrites the first vector with a combination of them all, of length 1.
// It returns the logarithm of the length that it had.
func (k *krylov[T]) combine(weights []T) float64 {
	x := k.vectors[0]
	vec.Scale(weights[0], x, x)
	for j, weight := range weights[1:] {
		vec.Axpy(weight, k.vectors[j+1], x)
	}
	return blocks.Normalize(x)
}

// A run for an exponential that needs more steps than this goes a part of the way, and starts again.
const mostExponentialSteps = 30

// exponentiate replaces a vector of length 1 with the direction of exp(−z·H) times it, to a relative tolerance.
// It returns the logarithm of the length.
func exponentiate[T num.Scalar](p *product[T], x []T, z complex128, tolerance float64) (logNorm float64, err error) {
	for z != 0 {
		k := startKrylov(p, x)
		part, mark := z, p.Mark()
		// The series' next term shows cheaply that a run is far from done.
		for nextTerm := 1.0; ; {
			if err := k.step(); err != nil {
				return 0, err
			}
			nextTerm *= cmplx.Abs(z) * k.residual() / float64(k.steps())
			isLast := k.isExhausted() || k.steps() == mostExponentialSteps
			if nextTerm > 100*tolerance && !isLast {
				continue
			}
			if err := k.diagonalize(); err != nil {
				return 0, err
			}
			if isLast || k.exponentialError(z) <= tolerance {
				break
			}
		}
		for !k.isExhausted() && k.exponentialError(part) > tolerance {
			part /= 2
		}
		weights, logScale := k.exponential(part)
		logNorm += logScale + k.combine(weights)
		z -= part
		p.Rewind(mark)
	}
	return logNorm, nil
}

// exponential returns exp(−z·T) of the first unit vector, as weights times exp(logScale).
func (k *krylov[T]) exponential(z complex128) (weights []T, logScale float64) {
	largest := math.Inf(-1)
	for j, value := range k.values {
		largest = max(largest, math.Log(math.Abs(k.eigenvector(j)[0]))-real(z)*value)
	}
	phase := complex(-largest, -imag(z)*k.diagonal[0])
	weights = make([]T, k.steps())
	for j, value := range k.values {
		vector := k.eigenvector(j)
		if vector[0] == 0 {
			continue
		}
		own := cmplx.Exp(phase-z*complex(value, 0)) * complex(vector[0], 0)
		for i, entry := range vector {
			weights[i] += num.FromParts[T](real(own)*entry, imag(own)*entry)
		}
	}
	return weights, largest - real(z)*k.diagonal[0]
}

// exponentialError estimates the relative error by what leaks into the next vector (Saad, 1992). The last weight
// grows as the time to the power of the steps less one, which gives the integral over the time.
func (k *krylov[T]) exponentialError(z complex128) float64 {
	weights, _ := k.exponential(z)
	last := num.Abs(weights[len(weights)-1]) / vec.Norm(weights)
	if last <= 8*num.Epsilon {
		return 0
	}
	return cmplx.Abs(z) * k.residual() * last / float64(k.steps())
}

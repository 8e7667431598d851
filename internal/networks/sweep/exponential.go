package sweep

import (
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// A run for an exponential that needs more steps than this goes a part of the way, and starts again.
// So it ends long before its vectors lose their orthogonality.
const mostExponentialSteps = 30

// subspace is the Krylov space of a short Lanczos run.
type subspace[T num.Scalar] struct {
	krylov.Scalar[T]
	*product[T]
	vectors [][]T // The last has not been multiplied yet.
	eigen   krylov.Eigensystem[T]
}

func (k *subspace[T]) isExhausted() bool { return k.IsExhausted() || k.Steps() == len(k.vectors[0]) }

func (k *subspace[T]) step() error {
	last := k.Steps()
	next := k.Take(len(k.vectors[last]))
	copy(next, k.apply(k.vectors[last]))
	if last > 0 {
		vec.Axpy(num.FromReal[T](-k.Coupling()), k.vectors[last-1], next)
	}
	k.vectors = append(k.vectors, next)
	return k.Step(k.vectors[last], next)
}

// grow takes steps until the space serves exp(−z·H) to a tolerance, or can grow no more.
func (k *subspace[T]) grow(z complex128, tolerance float64) (err error) {
	// The series' next term shows cheaply that a run is far from done.
	for nextTerm := 1.0; ; {
		if err := k.step(); err != nil {
			return err
		}
		nextTerm *= cmplx.Abs(z) * k.Coupling() / float64(k.Steps())
		isLast := k.isExhausted() || k.Steps() == mostExponentialSteps
		if nextTerm > 100*tolerance && !isLast {
			continue
		}
		k.eigen, err = k.Eigensystem(k.Steps())
		if err != nil || isLast || k.exponentialError(z) <= tolerance {
			return err
		}
	}
}

// exponentialError estimates the relative error by what leaks into the next vector (Saad, 1992). The last weight
// grows as the time to the power of the steps less one, which gives the integral over the time.
func (k *subspace[T]) exponentialError(z complex128) float64 {
	weights, _ := k.eigen.Exponential(z, 0)
	last := num.Abs(weights[len(weights)-1]) / vec.Norm(weights)
	if last <= 8*num.Epsilon {
		return 0
	}
	return cmplx.Abs(z) * k.Coupling() * last / float64(k.Steps())
}

// exponentiate replaces a vector of length 1 with the direction of exp(−z·H) times it, to a relative tolerance.
// It returns the logarithm of the length.
func exponentiate[T num.Scalar](p *product[T], x []T, z complex128, tolerance float64) (logNorm float64, err error) {
	for z != 0 {
		k := &subspace[T]{Scalar: krylov.Scalar[T]{Inner: hilbert.Unsplit[T]{}}, product: p, vectors: [][]T{x}}
		part, mark := z, p.Mark()
		if err := k.grow(z, tolerance); err != nil {
			return 0, err
		}
		for !k.isExhausted() && k.exponentialError(part) > tolerance {
			part /= 2
		}
		weights, logScale := k.eigen.Exponential(part, 0)
		vec.Scale(weights[0], x, x)
		for j, weight := range weights[1:] {
			vec.Axpy(weight, k.vectors[j+1], x)
		}
		logNorm += logScale + blocks.Normalize(x)
		z -= part
		p.Rewind(mark)
	}
	return logNorm, nil
}

// Package supplied adapts a Hamiltonian that the user supplies as a product or as a matrix product operator.
// What the backends read off the terms of other Hamiltonians is found here from a few products.
package supplied

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

const (
	// After so many steps of the power method on a random vector, the chance that the last quotient is below
	// half the norm is about √n·2^−steps (Kuczyński and Woźniakowski, 1992).
	powerSteps = 40
	// The two sides of the test for Hermiticity may differ by this share of their size.
	hermitianTolerance = 1e-9
)

// Operator is a Hermitian operator that is known through its products with vectors. Since those cannot
// fail in a [hilbert.Operator], the first failure is passed to a function that should cancel the job.
type Operator struct {
	Len     int
	Real    bool
	Scratch int // A product takes so many vectors of memory.

	mutex   sync.Mutex
	product func(dst, src []float64) error // The slices hold real or complex numbers, as Real says.
	fail    func(error)
}

// NewOperator wraps a product, which gets one call at a time.
func NewOperator[T num.Scalar](length int, product func(dst, src []T) error, fail func(error)) *Operator {
	onFloats := func(dst, src []float64) error { return product(num.FromFloats[T](dst), num.FromFloats[T](src)) }
	return &Operator{Len: length, Real: !num.IsComplex[T](), Scratch: 3, product: onFloats, fail: fail}
}

// Plus returns the sum of an operator and another, whose product is added to dst. A real T needs both to be real.
func Plus[T num.Scalar](o *Operator, addProduct func(dst, src []T)) *Operator {
	sum := NewOperator(o.Len, func(dst, src []T) error {
		err := apply(o, dst, src)
		addProduct(dst, src)
		return err
	}, o.fail)
	sum.Scratch = o.Scratch
	return sum
}

// apply sets dst to H·src. A real T needs a real H.
func apply[T num.Scalar](o *Operator, dst, src []T) error {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	var err error
	if o.Real && num.IsComplex[T]() {
		err = o.applyToParts(num.Floats(dst), num.Floats(src))
	} else {
		err = o.product(num.Floats(dst), num.Floats(src))
	}
	if err != nil {
		return fmt.Errorf("the Hamiltonian's product: %w", err)
	}
	if !num.AllFinite(dst) {
		return errors.New("the Hamiltonian's product returned NaN or an infinity")
	}
	return nil
}

// applyToParts applies a real H to the real and to the imaginary part of a complex vector.
func (o *Operator) applyToParts(dst, src []float64) error {
	in, out := make([]float64, o.Len), make([]float64, o.Len)
	for part := range 2 {
		for i := range in {
			in[i] = src[2*i+part]
		}
		if err := o.product(out, in); err != nil {
			return err
		}
		for i, value := range out {
			dst[2*i+part] = value
		}
	}
	return nil
}

// Survey is what a few products show of an operator.
type Survey struct {
	Bound       float64 // It is twice an estimate of the norm from below.
	MeanSquare  float64 // It is an estimate.
	Fingerprint string  // Another operator has another, and the same one with other rounding very likely the same.
}

// Survey checks that the operator is Hermitian, and sizes it up.
func (o *Operator) Survey(ctx context.Context) (Survey, error) {
	if err := sysmem.Check("vectors for the Hamiltonian", sysmem.Bytes[complex128](3+o.Scratch, o.Len)); err != nil {
		return Survey{}, err
	}
	x, y, image := o.randomVector(0), o.randomVector(1), make([]complex128, o.Len)
	if err := apply(o, image, y); err != nil {
		return Survey{}, err
	}
	forward := vec.Dot(x, image)
	if err := apply(o, image, x); err != nil {
		return Survey{}, err
	}
	size := vec.Norm(image)
	if cmplx.Abs(forward-vec.Dot(image, y)) > hermitianTolerance*size/math.Sqrt(float64(o.Len)) {
		return Survey{}, errors.New("the Hamiltonian is not Hermitian")
	}
	survey := Survey{MeanSquare: size * size, Fingerprint: fmt.Sprintf("%d %.9e %.9e", o.Len, size, forward)}
	for step := 0; step < powerSteps && size > 0; step++ {
		if err := ctx.Err(); err != nil {
			return Survey{}, err
		}
		vec.Scale(complex(1/size, 0), image, x)
		if err := apply(o, image, x); err != nil {
			return Survey{}, err
		}
		size = vec.Norm(image)
	}
	survey.Bound = 2 * size
	return survey, nil
}

func (o *Operator) randomVector(number int) []complex128 {
	rng := stream.New(0, stream.Lanczos, 0, 1+number)
	v := make([]complex128, o.Len)
	for i := range v {
		v[i] = complex(rng.NormFloat64(), rng.NormFloat64())
	}
	vec.ScaleReal(1/vec.Norm(v), v)
	return v
}

// Rows returns the matrix at the cost of one product for each row. Entries below a rounding error are left out.
func (o *Operator) Rows(rounding float64) hilbert.Matrix {
	return func() hilbert.RowReader {
		unit, column := make([]complex128, o.Len), make([]complex128, o.Len)
		var entries []hilbert.Entry
		return func(row int) []hilbert.Entry {
			entries = entries[:0]
			unit[row] = 1
			err := apply(o, column, unit)
			unit[row] = 0
			if err != nil {
				o.fail(err)
				return nil
			}
			for col, value := range column {
				if cmplx.Abs(value) > rounding {
					entries = append(entries, hilbert.Entry{Col: col, Value: cmplx.Conj(value)})
				}
			}
			return entries
		}
	}
}

// stepper is an Operator as a [hilbert.Operator].
type stepper[T num.Scalar] struct {
	hilbert.Unsplit[T]
	operator *Operator
	bound    float64

	mutex sync.Mutex
	image []T
}

// Stepper returns the operator for vectors of T, given a bound on its norm.
func Stepper[T num.Scalar](o *Operator, bound float64) hilbert.Operator[T] {
	return &stepper[T]{operator: o, bound: bound, image: make([]T, o.Len)}
}

func (s *stepper[T]) Len() int { return s.operator.Len }

func (s *stepper[T]) Bound() float64 { return s.bound }

func (s *stepper[T]) Run(step hilbert.Step[T], _ bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	x, out := step.X[:s.Len()], step.Out[:s.Len()]
	if err := apply(s.operator, s.image, x); err != nil {
		s.operator.fail(err)
		clear(s.image)
	}
	if step.Keep == 0 {
		clear(out)
	}
	vec.ScaleReal(step.Keep, out)
	vec.Axpy(num.FromReal[T](step.Shift), x, s.image)
	vec.Axpy(num.FromReal[T](step.Alpha), s.image, out)
	step.AddSums(0, s.Len())
}

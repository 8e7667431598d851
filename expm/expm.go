package expm

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Method is a way to expand the exponential. The zero value is [Auto].
type Method string

// The methods. With x equal to β times half the width of the spectrum, Taylor
// takes about 5x products with H and Chebyshev about 9√x.
const (
	Auto      Method = "auto"      // The cheaper of the two.
	Taylor    Method = "taylor"    // Truncated series in steps, after Al-Mohy and Higham (2011).
	Chebyshev Method = "chebyshev" // After Tal-Ezer and Kosloff (1984).
)

// Options adjusts [New].
type Options struct {
	Method Method
}

// Operator is exp(−βH). It is a [kron.Operator] and a [kron.Adjointer], and is safe for concurrent use.
type Operator[T linalg.Scalar] struct {
	propagator *propagate.Propagator[T]
	size       int
	beta       float64
	logScale   float64      // The operator is e^logScale times what the propagator applies.
	failure    func() error // It returns the error of a product with H, if one has failed.
}

// New returns exp(−beta·h). T may be float64 if h is real. beta times the sum of
// the coefficients' sizes may be at most 10⁹, or 10⁶ for [Taylor].
func New[T linalg.Scalar](ctx context.Context, h hamiltonian.Sum, beta float64, opts Options) (*Operator[T], error) {
	sum, err := traceless.FromPauli(h)
	if err != nil {
		return nil, fault.In("expm", err)
	}
	return newOperator[T](ctx, sum, beta, opts)
}

// OfModel is [New] for a model on any sites.
func OfModel[T linalg.Scalar](
	ctx context.Context, h hamiltonian.Model, beta float64, opts Options,
) (*Operator[T], error) {
	sum, err := traceless.FromModel(h, nil)
	if err != nil {
		return nil, fault.In("expm", err)
	}
	return newOperator[T](ctx, sum, beta, opts)
}

// OfOperator is [New] for a Hermitian operator of your own, which gets one call at a time. Subtract any large
// constant first, since it would cost digits. Once one of its products has failed, so does every later call.
func OfOperator[T linalg.Scalar](
	ctx context.Context, h kron.Operator[T], beta float64, opts Options,
) (*Operator[T], error) {
	// The operator outlives this call, and a cancelled call stops between two products.
	health, fail := context.WithCancelCause(context.WithoutCancel(ctx))
	sum, err := traceless.FromOperator(health, h, nil, fail)
	if err != nil {
		return nil, fault.In("expm", err)
	}
	o, err := newOperator[T](ctx, sum, beta, opts)
	if failure := context.Cause(health); failure != nil {
		return nil, fault.In("expm", failure)
	}
	if err != nil {
		return nil, err
	}
	o.failure = func() error { return context.Cause(health) }
	return o, nil
}

func newOperator[T linalg.Scalar](
	ctx context.Context, sum traceless.Sum, beta float64, opts Options,
) (*Operator[T], error) {
	if err := checkVectors[T](sum, beta, opts); err != nil {
		return nil, fault.In("expm", err)
	}
	product := traceless.Operator[T](sum)
	work := probes.NewWork[T](product.Len(), 1).Workspace(0)
	propagator, err := propagate.New(ctx, product, string(opts.Method), beta, work)
	if err != nil {
		return nil, fault.In("expm", err)
	}
	logScale := -beta * (sum.Constant + propagator.Ground())
	if !num.Finite(logScale) {
		return nil, errors.New("expm: β times the constant term overflows")
	}
	return &Operator[T]{propagator, product.Len(), beta, logScale, func() error { return nil }}, nil
}

// checkVectors refuses a call that state vectors of T cannot serve.
func checkVectors[T linalg.Scalar](sum traceless.Sum, beta float64, opts Options) error {
	if !sum.Real && !num.IsComplex[T]() {
		return errors.New("the Hamiltonian has a complex matrix, so it needs complex128 vectors")
	}
	space := sum.Space
	return errors.Join(
		propagate.Check(string(opts.Method), beta, sum.Bound),
		sysmem.Check("working on "+space.String(), sysmem.Bytes[T](3)*space.States()),
	)
}

// Normalized returns an operator a whose largest eigenvalue is about 1, and the
// logScale for which this operator is e^logScale·a. Use it where exp(−βH) itself
// would overflow or underflow: ln Z is logScale + ln tr a.
func (o *Operator[T]) Normalized() (a *Operator[T], logScale float64) {
	return &Operator[T]{o.propagator, o.size, o.beta, 0, o.failure}, o.logScale
}

// Matvecs returns the number of products of H with a vector so far, those of
// [Operator.Normalized] included.
func (o *Operator[T]) Matvecs() int64 { return o.propagator.Matvecs() }

// Dims returns the number of states, twice.
func (o *Operator[T]) Dims() (rows, cols int) { return o.size, o.size }

// Apply sets dst to exp(−βH)·src. It returns an error if a column of that lies
// outside the range of float64.
func (o *Operator[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	work := probes.NewWork[T](o.size, src.Cols())
	err := block.EachColumn(ctx, o, dst, src, work.Workers(), func(worker int, out, in []T) error {
		if !num.Finite(vec.Norm(in)) {
			return errors.New("a vector holds NaN or an infinity")
		}
		copy(out, in)
		exponent, err := o.propagator.Apply(ctx, out, o.beta, work.Workspace(worker))
		if failure := o.failure(); failure != nil {
			return failure
		}
		if err != nil {
			return err
		}
		return o.restoreScale(out, exponent)
	})
	return fault.In("expm", err)
}

// restoreScale multiplies v by 2^exponent·e^logScale.
func (o *Operator[T]) restoreScale(v []T, exponent int) error {
	norm := vec.Norm(v)
	if norm == 0 {
		return nil
	}
	logNorm := math.Log(norm) + float64(exponent)*math.Ln2 + o.logScale
	// Beside a normalized operator's largest eigenvalue, an underflow is rightly 0.
	if logNorm > 709 || (logNorm < -690 && o.logScale < -100) {
		return fmt.Errorf("the result has a norm near e^%.0f, outside the range of float64; use Normalized", logNorm)
	}
	fraction, twos := splitExp(o.logScale)
	vec.ScaleReal(fraction, v)
	exponent += twos
	if exponent != 0 { // Two steps keep each factor within the range of float64.
		vec.ScaleReal(math.Ldexp(1, exponent/2), v)
		vec.ScaleReal(math.Ldexp(1, exponent-exponent/2), v)
	}
	return nil
}

// splitExp writes eˣ as fraction·2^exponent.
func splitExp(x float64) (fraction float64, exponent int) {
	twos := math.Round(x / math.Ln2)
	return math.Exp(math.FMA(-twos, math.Ln2, x)), int(twos)
}

// Adjoint returns the operator itself, which is Hermitian.
func (o *Operator[T]) Adjoint() kron.Oracle[T] { return o }

// ApplyKron sets dst to exp(−βH)·v.
func (o *Operator[T]) ApplyKron(ctx context.Context, dst []T, v kron.Vector[T]) error {
	return kron.ApplyExpanded(ctx, o, dst, v)
}

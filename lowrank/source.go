package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

var errNotFinite = errors.New("the matrix holds NaN, an infinity, or values near overflow")

// source is the matrix to approximate, less its centre.
type source[T linalg.Scalar] struct {
	oracle     kron.Oracle[T]
	rows, cols int
	centre[T]
	norm   float64 // Before centering, if the entries are stored.
	stored bool
}

// newSource checks a call. It also returns the test matrix to use.
func newSource[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (s source[T], _ kron.TestMatrix[T], err error) {
	if omega, err = fitted(a, omega); err != nil {
		return s, nil, err
	}
	s.rows, s.cols = a.Dims()
	_, count := omega.Dims()
	if err := opts.check(s.rows, s.cols, count); err != nil {
		return s, nil, err
	}
	if err := checkMemory[T](s.rows, s.cols, count, opts); err != nil {
		return s, nil, err
	}
	if err := s.take(ctx, a, opts.Center); err != nil {
		return s, nil, err
	}
	dense, isDense := a.(block.Dense[T])
	if centred, _ := s.centredNorm(s.norm); !isDense || centred >= 1e-3*s.norm {
		return s, omega, nil
	}
	if err := sysmem.Check("a centred copy of the matrix", sysmem.Bytes[T](s.rows, s.cols)); err != nil {
		return s, nil, err
	}
	entries := dense.Matrix().Clone()
	lines := entries
	if opts.Center == CenterRows {
		lines = entries.T()
	}
	shifts := shiftColumns(lines)
	if err := s.take(ctx, kron.FromMatrix(entries), opts.Center); err != nil {
		return s, nil, err
	}
	s.centre = s.shiftedBack(shifts)
	return s, omega, nil
}

// take makes a the matrix, and finds its norm and its centre.
func (s *source[T]) take(ctx context.Context, a kron.Oracle[T], centering Centering) (err error) {
	switch entries := a.(type) {
	case block.Dense[T]:
		s.norm, s.stored = entries.Matrix().Norm(), true
	case block.Sparse[T]:
		s.norm, s.stored = entries.Sparse().Norm(), true
	}
	if !num.Finite(s.norm) {
		return errNotFinite
	}
	var sums linalg.Matrix[T]
	switch s.oracle, s.centre = a, newCentre(s.rows, s.cols, "", sums); centering {
	case CenterRows:
		sums, err = s.times(ctx, ones[T](s.cols))
	case CenterColumns:
		sums, err = s.adjointTimes(ctx, ones[T](s.rows))
	}
	if err == nil {
		s.centre = newCentre(s.rows, s.cols, centering, sums)
	}
	return err
}

func checkMemory[T linalg.Scalar](rows, cols, count int, opts Options) error {
	const copies = 4 // The sketch, its basis, the factor and a working copy.
	return sysmem.Check(fmt.Sprintf("%d probes of a %d×%d matrix", count, rows, cols),
		(float64(rows)+float64(cols))*sysmem.Bytes[T]()*(copies*float64(count)+float64(min(cols, opts.auditProbes()))))
}

// fitted checks that a test matrix can sketch a, and returns the one to use.
func fitted[T linalg.Scalar](a kron.Oracle[T], omega kron.TestMatrix[T]) (kron.TestMatrix[T], error) {
	if a == nil || omega == nil {
		return nil, errors.New("the matrix or a test matrix is nil")
	}
	siteDims, err := probes.SiteDims(a, omega)
	return compressing(omega, siteDims...), err
}

// compressing returns the identity, on the given sites or on one, for a test matrix that compresses nothing.
func compressing[T linalg.Scalar](omega kron.TestMatrix[T], siteDims ...int) kron.TestMatrix[T] {
	length, count := omega.Dims()
	if count < length {
		return omega
	}
	if len(siteDims) == 0 {
		siteDims = []int{length}
	}
	return probes.Basis[T]{SiteDims: siteDims}
}

func (s source[T]) adjoint() (source[T], error) {
	known, ok := s.oracle.(kron.Adjointer[T])
	if !ok {
		return s, errors.New("this needs the oracle's adjoint too; see kron.WithAdjoint")
	}
	s.oracle, s.rows, s.cols, s.centre = known.Adjoint(), s.cols, s.rows, s.centre.adjoint()
	return s, nil
}

func finite[T linalg.Scalar](y linalg.Matrix[T], err error) (linalg.Matrix[T], error) {
	if err == nil && !num.Finite(y.Norm()) {
		err = errNotFinite
	}
	return y, err
}

func (s source[T]) sketch(ctx context.Context, omega kron.TestMatrix[T]) (linalg.Matrix[T], error) {
	y, err := kron.SketchRight(ctx, s.oracle, omega)
	if err != nil {
		return y, err
	}
	return finite(y, s.takeOff(y, omega))
}

func (s source[T]) times(ctx context.Context, x linalg.Matrix[T]) (y linalg.Matrix[T], err error) {
	operator, general := s.oracle.(kron.Operator[T])
	if !general {
		return y, errors.New("this needs products with any vectors, and the oracle takes only Kronecker ones")
	}
	y = linalg.New[T](s.rows, x.Cols())
	if err := operator.Apply(ctx, y, x); err != nil {
		return y, err
	}
	weights, err := linalg.Mul(s.v.H(), x)
	if err != nil {
		return y, err
	}
	return finite(y, linalg.Gemm(y, -1, s.u, weights, 1))
}

func (s source[T]) adjointTimes(ctx context.Context, x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	adjoint, err := s.adjoint()
	if err != nil {
		return x, err
	}
	return adjoint.times(ctx, x)
}

// checkGeneral refuses, before any query is spent, an oracle or an adjoint that takes only Kronecker vectors.
func (s source[T]) checkGeneral(ctx context.Context) error {
	_, err := s.adjointTimes(ctx, linalg.New[T](s.rows, 0))
	if err == nil {
		_, err = s.times(ctx, linalg.New[T](s.cols, 0))
	}
	return err
}

// orthonormal returns a basis for the columns of a product.
func orthonormal[T linalg.Scalar](y linalg.Matrix[T], err error) (linalg.Matrix[T], error) {
	if err != nil {
		return y, err
	}
	q, _, err := linalg.QR(y)
	return q, err
}

package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// source is the matrix to approximate, less its centre.
type source[T linalg.Scalar] struct {
	oracle     kron.Oracle[T]
	rows, cols int
	centre[T]
	stored bool    // The entries are stored, so their norm is known.
	norm   float64 // This is the Frobenius norm before centering.
}

// newSource checks a call. It also returns the test matrix to use.
func newSource[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (s source[T], _ kron.TestMatrix[T], err error) {
	omega, err = testMatrixFor(a, omega)
	if err != nil {
		return s, nil, err
	}
	rows, cols := a.Dims()
	_, count := omega.Dims()
	if err := opts.check(rows, cols, count); err != nil {
		return s, nil, err
	}
	if err := checkMemory[T](rows, cols, count, opts); err != nil {
		return s, nil, err
	}
	s, err = centredSource(ctx, a, opts.Center)
	if err != nil {
		return s, nil, err
	}
	if dense, ok := a.(block.Dense[T]); ok && s.meanDominates() {
		s, err = shiftedSource(ctx, dense.Matrix(), opts.Center)
	}
	return s, omega, err
}

// plainSource returns a as it is, without looking at any entry.
func plainSource[T linalg.Scalar](a kron.Oracle[T]) source[T] {
	rows, cols := a.Dims()
	return source[T]{oracle: a, rows: rows, cols: cols, centre: noCentre[T](rows, cols)}
}

// centredSource finds the norm and the centre of a.
func centredSource[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], kind Centering) (s source[T], err error) {
	s = plainSource(a)
	switch entries := a.(type) {
	case block.Dense[T]:
		s.stored = true
		s.norm = entries.Matrix().Norm()
	case block.Sparse[T]:
		s.stored = true
		s.norm = entries.Sparse().Norm()
	}
	if !num.Finite(s.norm) {
		return s, errNotFinite
	}
	var sums linalg.Matrix[T]
	switch kind {
	case CenterRows:
		sums, err = s.times(ctx, ones[T](s.cols))
	case CenterColumns:
		sums, err = s.adjointTimes(ctx, ones[T](s.rows))
	}
	if err != nil {
		return s, err
	}
	s.centre = newCentre(s.rows, s.cols, kind, sums)
	return s, nil
}

// meanDominates reports whether taking the centre off a sketch would cancel over three digits.
func (s source[T]) meanDominates() bool {
	const leastVariation = 1e-3
	variation, _ := s.centredNorm(s.norm)
	return variation < leastVariation*s.norm
}

// shiftedSource is centredSource on a copy of a, which has lost most of its mean to shiftColumns.
func shiftedSource[T linalg.Scalar](ctx context.Context, a linalg.Matrix[T], kind Centering) (source[T], error) {
	if err := sysmem.Check("a centred copy of the matrix", sysmem.Bytes[T](a.Rows(), a.Cols())); err != nil {
		return source[T]{}, err
	}
	entries := a.Clone()
	lines := entries
	if kind == CenterRows {
		lines = entries.T()
	}
	shifts := shiftColumns(lines)
	s, err := centredSource(ctx, kron.FromMatrix(entries), kind)
	if err != nil {
		return s, err
	}
	s.centre = s.shiftedBack(shifts)
	return s, nil
}

func checkMemory[T linalg.Scalar](rows, cols, count int, opts Options) error {
	const copies = 4 // These are the sketch, its basis, the factor and a working copy.
	bytesPerProbe := (float64(rows) + float64(cols)) * sysmem.Bytes[T]()
	vectors := copies*float64(count) + float64(min(cols, opts.auditProbes()))
	return sysmem.Check(fmt.Sprintf("%d probes of a %d×%d matrix", count, rows, cols), bytesPerProbe*vectors)
}

func (s source[T]) adjoint() (source[T], error) {
	known, ok := s.oracle.(kron.Adjointer[T])
	if !ok {
		return s, errors.New("this needs the oracle's adjoint too; see kron.WithAdjoint")
	}
	s.oracle = known.Adjoint()
	s.rows, s.cols = s.cols, s.rows
	s.centre = s.centre.adjoint()
	return s, nil
}

// sketch returns A·Ω, for the centred A.
func (s source[T]) sketch(ctx context.Context, omega kron.TestMatrix[T]) (linalg.Matrix[T], error) {
	y, err := kron.SketchRight(ctx, s.oracle, omega)
	if err != nil {
		return y, err
	}
	if err := s.subtractFrom(y, omega); err != nil {
		return y, err
	}
	return y, checkFinite(y)
}

// times returns A·x, for the centred A.
func (s source[T]) times(ctx context.Context, x linalg.Matrix[T]) (y linalg.Matrix[T], err error) {
	operator, ok := s.oracle.(kron.Operator[T])
	if !ok {
		return y, errors.New("this needs products with any vectors, and the oracle takes only Kronecker ones")
	}
	y = linalg.New[T](s.rows, x.Cols())
	if err := operator.Apply(ctx, y, x); err != nil {
		return y, err
	}
	block.Gemm(y, -1, s.u, block.Mul(s.v.H(), x), 1)
	return y, checkFinite(y)
}

func (s source[T]) adjointTimes(ctx context.Context, x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	adjoint, err := s.adjoint()
	if err != nil {
		return x, err
	}
	return adjoint.times(ctx, x)
}

// requireOperators refuses, before any query is spent, an oracle or an adjoint that takes only Kronecker vectors.
func (s source[T]) requireOperators(ctx context.Context) error {
	if _, err := s.adjointTimes(ctx, linalg.New[T](s.rows, 0)); err != nil {
		return err
	}
	_, err := s.times(ctx, linalg.New[T](s.cols, 0))
	return err
}

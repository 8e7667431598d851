package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Nystrom approximates a Hermitian positive semidefinite matrix in one pass, by
// Y·(Ω*·Y)⁺·Y* with Y = a·Ω (Tropp, Yurtsever, Udell and Cevher, 2017). S holds the
// eigenvalues, and V is U. With a Khatri–Rao Ω it asks only for Kronecker products.
//
// It returns [ErrNotPSD] for a stored matrix of up to 1024 rows that is not positive semidefinite,
// and for any other whose diagonal or sketch shows that.
func Nystrom[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (SVD[T], error) {
	return finish(psdNystrom(ctx, a, omega, opts))
}

func psdNystrom[T linalg.Scalar](
	ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options,
) (result SVD[T], err error) {
	if opts.Center != "" {
		return result, errors.New("the Nyström approximation cannot centre: " +
			"a centred matrix is not positive semidefinite")
	}
	s, omega, err := newSource(ctx, a, omega, opts)
	if err != nil {
		return result, err
	}
	if s.rows != s.cols {
		return result, fmt.Errorf("%w: it is %d×%d, not square", ErrNotPSD, s.rows, s.cols)
	}
	if err := nystrom.Screen[T](a); err != nil {
		return result, err
	}
	y, lastOmega, err := s.powerSketch(ctx, omega, opts.Power)
	if err != nil {
		return result, err
	}
	vectors, values, err := nystromEigenpairs(y, lastOmega)
	if err != nil {
		return result, err
	}
	rank := opts.kept(values)
	vectors = vectors.ColRange(0, rank)
	result = SVD[T]{U: vectors, V: vectors, S: values[:rank]}
	result.Accuracy, err = s.measure(ctx, result.Factors(), omega, opts)
	return result, err
}

// powerSketch returns Y = A·Ω and Ω, where each power iteration has replaced Ω with an orthonormal basis of Y.
func (s source[T]) powerSketch(
	ctx context.Context, omega kron.TestMatrix[T], power int,
) (linalg.Matrix[T], kron.TestMatrix[T], error) {
	y, err := s.sketch(ctx, omega)
	if err != nil {
		return y, nil, err
	}
	for range power {
		q, err := orthonormal(y)
		if err != nil {
			return y, nil, err
		}
		y, err = s.times(ctx, q)
		if err != nil {
			return y, nil, err
		}
		omega = probes.Explicit[T]{Omega: q}
	}
	return y, omega, nil
}

// nystromEigenpairs diagonalises Y·(Ω*·Y)⁺·Y* = F·F* by the SVD of F. It overwrites y.
func nystromEigenpairs[T linalg.Scalar](
	y linalg.Matrix[T], omega kron.TestMatrix[T],
) (vectors linalg.Matrix[T], values []float64, err error) {
	scale := vec.UnitScale(y.Norm())
	y.Scale(num.FromReal[T](scale))
	core, err := omega.AdjointMul(y)
	if err != nil {
		return vectors, nil, err
	}
	root, _, err := nystrom.InverseRoot(core)
	if err != nil {
		return vectors, nil, err
	}
	f, err := linalg.Mul(y, root)
	if err != nil {
		return vectors, nil, err
	}
	vectors, values, _, err = linalg.SVD(f)
	if err != nil {
		return vectors, nil, err
	}
	for i := range values {
		values[i] *= values[i] / scale
	}
	return vectors, values, nil
}

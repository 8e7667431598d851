package lowrank

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Nystrom approximates a Hermitian positive semidefinite matrix in one pass, by
// Y·(Ω*·Y)⁺·Y* with Y = a·Ω (Tropp, Yurtsever, Udell and Cevher, 2017). S holds the
// eigenvalues, and V is U. With a Khatri–Rao Ω it asks only for Kronecker products.
//
// It returns [ErrNotPSD] for a stored matrix of up to 1024 rows that is not positive semidefinite,
// and for any other whose diagonal or sketch shows that.
func Nystrom[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (SVD[T], error) {
	return finish(psdNystrom(ctx, a, omega, opts))
}

func psdNystrom[T linalg.Scalar](ctx context.Context, a kron.Oracle[T], omega kron.TestMatrix[T], opts Options) (result SVD[T], err error) {
	if opts.Center != "" {
		return result, errors.New("the Nyström approximation cannot centre: a centred matrix is not positive semidefinite")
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
	y, err := s.sketch(ctx, omega)
	test := omega.AdjointMul
	for step := 0; step < opts.Power && err == nil; step++ {
		var q linalg.Matrix[T]
		if q, err = orthonormal(y, nil); err == nil {
			y, err = s.times(ctx, q)
		}
		test = func(x linalg.Matrix[T]) (linalg.Matrix[T], error) { return linalg.Mul(q.H(), x) }
	}
	if err != nil {
		return result, err
	}
	scale := vec.UnitScale(y.Norm())
	y.Scale(num.FromReal[T](scale))
	core, err := test(y)
	if err != nil {
		return result, err
	}
	root, _, err := nystrom.InverseRoot(core)
	if err != nil {
		return result, err
	}
	factor, err := linalg.Mul(y, root)
	if err != nil {
		return result, err
	}
	u, values, _, err := linalg.SVD(factor)
	if err != nil {
		return result, err
	}
	for i := range values {
		values[i] *= values[i] / scale
	}
	u = u.ColRange(0, opts.kept(values))
	result = SVD[T]{U: u, V: u, S: values[:u.Cols()]}
	result.Accuracy, err = s.measure(ctx, result.Factors(), omega, opts)
	return result, err
}

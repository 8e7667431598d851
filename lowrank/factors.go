package lowrank

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// SVD is the approximation U·diag(S)·V*. U and V have orthonormal columns, and S descends.
type SVD[T linalg.Scalar] struct {
	U, V linalg.Matrix[T]
	S    []float64
	Mean []T // This is what [Options.Center] took off each column or row.
	Accuracy
}

// truncatedSVD returns the SVD of basis·coefficients, for an orthonormal basis.
func truncatedSVD[T linalg.Scalar](basis, coefficients linalg.Matrix[T], opts Options) (SVD[T], error) {
	u, s, v, err := linalg.SVD(coefficients)
	if err != nil {
		return SVD[T]{}, err
	}
	rank := opts.kept(s)
	return SVD[T]{U: block.Mul(basis, u.ColRange(0, rank)), V: v.ColRange(0, rank), S: s[:rank]}, nil
}

// Factors returns the same approximation as F·G*, with F = U·diag(S) and G = V.
func (s SVD[T]) Factors() Factors[T] {
	f := s.U.Clone()
	for j, value := range s.S {
		vec.ScaleReal(value, f.Col(j))
	}
	return Factors[T]{F: f, G: s.V, Mean: s.Mean, Accuracy: s.Accuracy}
}

// Factors is the approximation F·G*.
type Factors[T linalg.Scalar] struct {
	F, G linalg.Matrix[T]
	Mean []T // This is what [Options.Center] took off each column or row.
	Accuracy
}

// SingularValues returns those of F·G*, without forming it.
func (f Factors[T]) SingularValues() ([]float64, error) {
	_, _, core, err := f.reduced()
	if err != nil {
		return nil, wrap(err)
	}
	return linalg.SingularValues(core)
}

// reduced returns the triangular factors of F and G, and the small matrix that F·G* is in their bases.
func (f Factors[T]) reduced() (left, right, core linalg.Matrix[T], err error) {
	left, err = linalg.TriangularFactor(f.F)
	if err != nil {
		return left, right, core, err
	}
	right, err = linalg.TriangularFactor(f.G)
	if err != nil {
		return left, right, core, err
	}
	core, err = linalg.Mul(left, right.H())
	return left, right, core, err
}

// truncated keeps the leading singular directions, without forming orthonormal bases.
//
// Let F = P·L and G = Q·R for orthonormal P and Q, and let L·R* have the SVD U·Σ·V*.
// Then F·R*·V is P·U·Σ, and G·L*·U·Σ⁻¹ is Q·V.
func (f Factors[T]) truncated(opts Options) (Factors[T], error) {
	if opts.Tolerance == 0 && (opts.Rank == 0 || opts.Rank >= f.F.Cols()) {
		return f, nil
	}
	left, right, core, err := f.reduced()
	if err != nil {
		return f, err
	}
	u, s, v, err := linalg.SVD(core)
	if err != nil {
		return f, err
	}
	const rankCutoff = 4 * num.Epsilon // Smaller singular values are rounding, and not safe to divide by.
	rank := min(opts.kept(s), num.Rank(s, rankCutoff))
	for j := range rank {
		vec.ScaleReal(1/s[j], u.Col(j))
	}
	f.F = block.Mul(f.F, block.Mul(right.H(), v.ColRange(0, rank)))
	f.G = block.Mul(f.G, block.Mul(left.H(), u.ColRange(0, rank)))
	return f, nil
}

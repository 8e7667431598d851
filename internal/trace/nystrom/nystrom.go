// Package nystrom inverts the small core matrix Ω*·A·Ω of a Nyström approximation, and tests A for definiteness.
package nystrom

import (
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// ErrNotPSD reports a core that no rounding of a positive semidefinite matrix explains.
var ErrNotPSD = errors.New("the operator is not Hermitian positive semidefinite")

// A core may be this far, relative to its norm, from positive semidefinite.
const tolerance = 1e-6

// InverseRoot takes the core G = Ω*·A·Ω of a positive semidefinite A, and returns
// an upper triangular M with M·M* = (G + ridge·I)⁻¹. With Y = A·Ω and F = Y·M, the
// approximation F·F* never exceeds A.
//
// The ridge is the least that covers the noise in G. So G may have any rank, and
// unlike a shift of A it does not need Ω to have full rank either.
func InverseRoot[T num.Scalar](core linalg.Matrix[T]) (m linalg.Matrix[T], ridge float64, err error) {
	k := core.Rows()
	norm := core.Norm()
	if norm == 0 {
		return linalg.Identity[T](k), 0, nil
	}
	hermitian, asymmetry, err := hermitianPart(core)
	if err != nil {
		return m, 0, err
	}
	// Noise is as likely Hermitian as not, so the part that is not measures it. The spectral norm of
	// k×k noise is about its Frobenius norm over √k. The floor is for a core that is exactly Hermitian.
	noise := max(asymmetry/math.Sqrt(float64(k)), num.Epsilon*norm/4)
	for ridge = noise; ridge <= tolerance*norm; ridge *= 2 {
		factor, err := choleskyWithMargin(hermitian, ridge)
		if errors.Is(err, linalg.ErrNotPositiveDefinite) {
			continue
		}
		if err != nil {
			return m, 0, err
		}
		m, err = linalg.SolveUpper(factor, linalg.Identity[T](k))
		return m, ridge, err
	}
	return m, 0, ErrNotPSD
}

// hermitianPart returns (G + G*)/2, and the Frobenius norm of G − G*.
func hermitianPart[T num.Scalar](g linalg.Matrix[T]) (part linalg.Matrix[T], asymmetry float64, err error) {
	part = g.Clone()
	if err := part.AddScaled(-1, g.H()); err != nil {
		return part, 0, err
	}
	asymmetry = part.Norm()
	part.Scale(0.5)
	err = part.AddScaled(1, g.H())
	return part, asymmetry, err
}

// choleskyWithMargin factors hermitian + ridge·I, if half the ridge would do too.
func choleskyWithMargin[T num.Scalar](hermitian linalg.Matrix[T], ridge float64) (linalg.Matrix[T], error) {
	if _, err := shiftedCholesky(hermitian, ridge/2); err != nil {
		return linalg.Matrix[T]{}, err
	}
	return shiftedCholesky(hermitian, ridge)
}

func shiftedCholesky[T num.Scalar](hermitian linalg.Matrix[T], shift float64) (linalg.Matrix[T], error) {
	shifted := hermitian.Clone()
	for i := range shifted.Rows() {
		shifted.Set(i, i, num.FromReal[T](num.Real(shifted.At(i, i))+shift))
	}
	return linalg.Cholesky(shifted)
}

// Pseudoinverse returns factors with core⁺ = right·left*, leaving out singular
// values at the level of rounding. Keeping the factors apart is what makes the
// generalized Nyström approximation stable (Nakatsukasa, 2020).
func Pseudoinverse[T num.Scalar](core linalg.Matrix[T]) (right, left linalg.Matrix[T], cutoff float64, err error) {
	const relativeCutoff = 5 * num.Epsilon
	u, s, v, err := linalg.SVD(core)
	if err != nil || len(s) == 0 {
		return v, u, 0, err
	}
	rank := num.Rank(s, relativeCutoff)
	for j := range rank {
		v.ColRange(j, j+1).Scale(num.FromReal[T](1 / s[j]))
	}
	return v.ColRange(0, rank), u.ColRange(0, rank), relativeCutoff * s[0], nil
}

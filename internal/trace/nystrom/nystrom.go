// Package nystrom inverts the small core matrix of a Nyström approximation.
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
	k, size := core.Rows(), core.Norm()
	if size == 0 {
		return linalg.Identity[T](k), 0, nil
	}
	hermitian := core.Clone()
	if err := hermitian.AddScaled(-1, core.H()); err != nil {
		return m, 0, err
	}
	// Noise is as likely Hermitian as not, so the part that is not measures it.
	ridge = max(hermitian.Norm()/math.Sqrt(float64(k)), num.Epsilon*size/4)
	hermitian.Scale(0.5)
	if err := hermitian.AddScaled(1, core.H()); err != nil {
		return m, 0, err
	}
	for ; ridge <= tolerance*size; ridge *= 2 {
		// Succeeding with half the ridge shows that the whole leaves a margin.
		if _, err = shiftedCholesky(hermitian, ridge/2); err == nil {
			if m, err = shiftedCholesky(hermitian, ridge); err == nil {
				m, err = linalg.SolveUpper(m, linalg.Identity[T](k))
				return m, ridge, err
			}
		}
		if !errors.Is(err, linalg.ErrNotPositiveDefinite) {
			return m, 0, err
		}
	}
	return m, 0, ErrNotPSD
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
	u, s, v, err := linalg.SVD(core)
	if err != nil || len(s) == 0 {
		return v, u, 0, err
	}
	rank := 0
	for cutoff = 5 * num.Epsilon * s[0]; rank < len(s) && s[rank] > cutoff; rank++ {
		v.ColRange(rank, rank+1).Scale(num.FromReal[T](1 / s[rank]))
	}
	return v.ColRange(0, rank), u.ColRange(0, rank), cutoff, nil
}

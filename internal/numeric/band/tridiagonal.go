// Package band diagonalises Hermitian band matrices by plane rotations.
package band

import (
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// SweepsPerValue is so many that a QR iteration must be stuck. It takes about 2 for each value.
const SweepsPerValue = 60

// ErrNoConvergence reports a QR iteration that is stuck.
var ErrNoConvergence = errors.New("linalg: the QR iteration did not converge")

// Givens returns the rotation that takes (f, g) to (r, 0).
func Givens(f, g float64) (c, s, r float64) {
	const (
		safeFromUnderflow = 1e-140 // The square of this is still a normal number.
		negligible        = 1e-290
	)
	r = math.Sqrt(f*f + g*g)
	if r > safeFromUnderflow {
		return f / r, g / r, r
	}
	if math.Abs(f)+math.Abs(g) < negligible {
		return 1, 0, f
	}
	r = math.Hypot(f, g)
	return f / r, g / r, r
}

// LastBlock returns the last run [lo, hi] of a band matrix, at or before end, that
// is joined by off-diagonal entries above negligible. It returns hi = 0 if none is.
func LastBlock(offDiagonal []float64, end int, negligible float64) (lo, hi int) {
	hi = end
	for hi > 0 && math.Abs(offDiagonal[hi-1]) <= negligible {
		hi--
	}
	lo = hi
	for lo > 0 && math.Abs(offDiagonal[lo-1]) > negligible {
		lo--
	}
	return lo, hi
}

// DiagonalizeTridiagonal runs the implicit QR iteration with Wilkinson's shift on the diagonal d and the
// off-diagonal e. It leaves the eigenvalues in d. It passes each sweep to rotate, as the cosines and sines of
// rotations of neighbouring columns, from a first one on.
func DiagonalizeTridiagonal(d, e []float64, rotate func(first int, rotations []float64)) error {
	negligible := num.Epsilon * max(vec.MaxAbs(d), vec.MaxAbs(e))
	rotations := make([]float64, 2*len(e))
	var lo int
	hi := len(d) - 1
	for range SweepsPerValue * len(d) {
		lo, hi = LastBlock(e, hi, negligible)
		if hi == 0 {
			return nil
		}
		wilkinsonSweep(d[lo:hi+1], e[lo:hi], rotations)
		rotate(lo, rotations[:2*(hi-lo)])
	}
	return ErrNoConvergence
}

// wilkinsonSweep chases one bulge down the matrix. The shift is that eigenvalue of the last
// 2×2 block which is nearer to the last diagonal entry.
func wilkinsonSweep(d, e, rotations []float64) {
	last := len(e)
	halfGap := (d[last-1] - d[last]) / 2
	// The shift is d[last] − offset, never formed: among equal eigenvalues the offset would round away.
	offset := e[last-1] * e[last-1] / (halfGap + math.Copysign(math.Hypot(halfGap, e[last-1]), halfGap))
	x := d[0] - d[last] + offset
	bulge := e[0]
	for k := range last {
		c, s, r := Givens(x, bulge)
		rotations[2*k], rotations[2*k+1] = c, s
		if k > 0 {
			e[k-1] = r
		}
		// Rotate the 2×2 block from both sides, in a form that keeps its trace.
		mixed := s*(d[k+1]-d[k]) + 2*c*e[k]
		d[k] += s * mixed
		d[k+1] -= s * mixed
		e[k] = c*mixed - e[k]
		if k+1 < last {
			x = e[k]
			bulge = s * e[k+1]
			e[k+1] *= c
		}
	}
}

package lowrank

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// estimate finds ‖A − Â‖/‖A‖ from the audit probes and their images under A, which it destroys.
//
// An isotropic probe has E‖M·ω‖² = ‖M‖² for any M that does not depend on it, here A − Â and A.
// The relative errors of the two norms are added in squares, as if they were independent.
func (s source[T]) estimate(f Factors[T], audit kron.TestMatrix[T], images linalg.Matrix[T]) (Accuracy, error) {
	weights, err := audit.AdjointMul(f.G)
	if err != nil {
		return Accuracy{}, err
	}
	if images.Cols() == 0 {
		return Accuracy{Reliable: true}, nil
	}
	approximate := block.Mul(f.F, weights.H())
	scale := vec.UnitScale(images.Norm()) // This keeps the squares in range.
	samples := squaredNorms(images, scale)
	block.Fits(images.AddScaled(-1, approximate))
	residual := estimateNorm(squaredNorms(images, scale))
	if isComplete(audit) {
		return Accuracy{RelativeError: relative(residual.value, estimateNorm(samples).value), Reliable: true}, nil
	}
	norm, err := s.scaledNorm(f, samples, approximate, scale)
	if err != nil {
		return Accuracy{}, err
	}
	share := relative(residual.value, norm.value)
	uncertainty := share * math.Hypot(residual.relativeError, norm.relativeError)
	return Accuracy{RelativeError: share, Uncertainty: uncertainty, Reliable: true}, nil
}

// scaledNorm returns the best estimate of scale·‖A‖, given samples of its square and the same probes'
// images under Â. It overwrites the samples.
func (s source[T]) scaledNorm(
	f Factors[T], samples []float64, approximate linalg.Matrix[T], scale float64,
) (normEstimate, error) {
	if exact, known := s.centredNorm(s.norm); s.stored && known {
		return normEstimate{value: scale * exact}, nil
	}
	plain := estimateNorm(samples)
	// ‖Â‖ is known, so it serves as a control variate: the probes need to find only how ‖A‖ differs from it.
	_, _, core, err := f.reduced()
	if err != nil {
		return normEstimate{}, err
	}
	knownSquare := math.Pow(scale*core.Norm(), 2)
	for j, square := range squaredNorms(approximate, scale) {
		samples[j] += knownSquare - square
	}
	controlled := estimateNorm(samples)
	if controlled.value > 0 && controlled.relativeError < plain.relativeError {
		return controlled, nil
	}
	return plain, nil
}

// squaredNorms returns ‖scale·M·ω‖² for each probe, given the sketch M·Ω, whose k columns carry 1/√k.
func squaredNorms[T linalg.Scalar](images linalg.Matrix[T], scale float64) []float64 {
	squares := make([]float64, images.Cols())
	for j := range squares {
		squares[j] = math.Pow(scale*images.ColRange(j, j+1).Norm(), 2) * float64(images.Cols())
	}
	return squares
}

// normEstimate is a norm, and its relative standard error.
type normEstimate struct{ value, relativeError float64 }

// estimateNorm returns the root of the mean of some samples of a square.
// To first order, a root has half the relative error of its square.
func estimateNorm(squares []float64) normEstimate {
	mean, deviation := stat.MeanStdDev(squares, nil)
	if mean <= 0 || math.IsNaN(mean) {
		return normEstimate{}
	}
	return normEstimate{
		value:         math.Sqrt(mean),
		relativeError: deviation / (2 * mean * math.Sqrt(float64(len(squares)))),
	}
}

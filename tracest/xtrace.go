package tracest

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
)

// xTrace leaves the image of each probe from first on out of the projection in turn,
// and tests what remains with that probe (Epperly, Tropp and Webber, 2024).
func (d *deflation[T]) xTrace(first int) estimator.Samples[T] {
	tested := d.directions(d.probes)
	own := d.leaveOneOutDirections(first)
	samples := estimator.Samples[T]{Noise: d.noise()}
	for i, probe := range tested {
		samples.Values = append(samples.Values, []T{d.sample(i, probe, own[i])})
	}
	samples.Pairs = d.leaveTwoOut(tested, own, samples.Values)
	samples.Omitted = omittedErrors(own)
	return samples
}

// leaveOneOutDirections returns, for each image from first on, the unit direction of Q that only it spans,
// or zero if the others span all of Q.
//
// In the basis Q the images are the columns of Σ·V*. Image i is independent of the others just if
// column i of V* has length 1, and then column i of Σ⁻¹·V* is orthogonal to all the others.
func (d *deflation[T]) leaveOneOutDirections(first int) []direction[T] {
	const unitLength = 1 - 1e-9 // This allows for rounding.
	own := d.rightVectors.RowRange(first, d.rightVectors.Rows()).H().Clone()
	for i := range own.Cols() {
		column := own.Col(i)
		if vec.Norm(column) < unitLength {
			clear(column)
			continue
		}
		for k, value := range d.singularValues {
			column[k] *= num.FromReal[T](d.singularValues[0] / value)
		}
		vec.ScaleReal(1/vec.Norm(column), column)
	}
	return d.directions(own)
}

// leaveTwoOut estimates the covariance of samples i and j, which share all but two probes. It is the mean product of
// two changes: that of sample i when image j is left out too, and the reverse. See estimator.Pair.
func (d *deflation[T]) leaveTwoOut(tested, own []direction[T], values [][]T) (pairs []estimator.Pair) {
	// change returns how sample i changes when image j is left out too.
	change := func(i, j int) T {
		const parallelSine = 1e-7
		other := own[j].clone()
		other.orthogonalize(own[i])
		sine := vec.Norm(other.vector)
		if sine < parallelSine {
			return 0 // The two span one direction, so nothing more is left out.
		}
		vec.ScaleReal(1/sine, other.vector)
		vec.ScaleReal(1/sine, other.image)
		return d.sample(i, tested[i], own[i], other) - values[i][0]
	}
	for i := range min(estimator.PairedProbes, len(own)) {
		for j := range i {
			pairs = append(pairs, realPair(change(i, j), change(j, i)))
		}
	}
	return pairs
}

// realPair returns two real numbers whose product is Re(conj(a)·b), so that complex changes count in full.
func realPair[T linalg.Scalar](a, b T) estimator.Pair {
	const leastDivisor = 1e-300
	size := max(num.Abs(a), leastDivisor)
	aligned := num.Real(num.Conj(a)*b) / size
	return estimator.Pair{{size}, {aligned}}
}

// omittedErrors returns a floor for each sample's error. Leaving out the unit direction s omits the part s*·A·s of the
// trace, which that sample's one probe must then estimate. See estimator.OmittedDeviation.
func omittedErrors[T linalg.Scalar](own []direction[T]) (omitted [][]float64) {
	count := min(estimator.PairedProbes, len(own))
	pairs := float64(count * (count - 1) / 2)
	var meanSquaredCosine float64
	for i := range count {
		for j := range i {
			meanSquaredCosine += num.Abs2(vec.Dot(own[i].vector, own[j].vector)) / pairs
		}
	}
	deviation := estimator.OmittedDeviation(meanSquaredCosine, len(own))
	for _, unit := range own[:count] {
		omitted = append(omitted, []float64{deviation * num.Abs(unit.quadraticForm())})
	}
	return omitted
}

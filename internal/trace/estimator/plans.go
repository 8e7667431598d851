package estimator

import (
	"errors"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/linalg"
)

// planXNysTrace leaves each tested probe out of the Nyström approximation in turn
// (Epperly, Tropp and Webber, 2024). With K the inverse core, leaving out probe i
// removes Kᵢᵢ·x·x*, where x = Y·K·eᵢ/Kᵢᵢ is also what remains of that probe's image.
func planXNysTrace[T num.Scalar](cross linalg.Matrix[T], layout Layout) (plan[T], error) {
	root, ridge, err := nystrom.InverseRoot(cross)
	if err != nil {
		return plan[T]{}, err
	}
	first := layout.FirstTested()
	remainders, err := linalg.Mul(root, root.RowRange(first, layout.Probes).H())
	if err != nil {
		return plan[T]{}, err
	}
	leftOut := make([]float64, remainders.Cols())
	for i := range leftOut {
		leftOut[i] = num.Real(remainders.At(first+i, i))
		remainders.ColRange(i, i+1).Scale(num.FromReal[T](1 / leftOut[i]))
	}
	return plan[T]{kets: root, remainders: remainders, leftOut: leftOut, noise: ridge / float64(layout.Probes)}, nil
}

// planNystromPP tests one Nyström approximation with the probes that did not
// build it (Persson, Cortinovis and Kressner, 2022).
func planNystromPP[T num.Scalar](cross linalg.Matrix[T], layout Layout) (plan[T], error) {
	size := layout.FirstTested()
	root, ridge, err := nystrom.InverseRoot(cross.Slice(0, size, 0, size))
	if err != nil {
		return plan[T]{}, err
	}
	p := plan[T]{kets: linalg.New[T](layout.Probes, size), noise: ridge / float64(size)}
	if err := p.kets.RowRange(0, size).CopyFrom(root); err != nil {
		return p, err
	}
	p.remainders, err = remaindersOf(p.kets, p.kets, cross, size)
	return p, err
}

// planNAHutchPP is planNystromPP with the generalized Nyström approximation
// A·Ω·(Ψ*·A·Ω)⁺·Ψ*·A (Meyer, Musco, Musco and Woodruff, 2021).
func planNAHutchPP[T num.Scalar](cross linalg.Matrix[T], layout Layout) (plan[T], error) {
	from, to := layout.AdjointRange()
	// The pseudoinverse depends on the probes' lengths. Evening out their weights makes
	// every backend agree, and keeps a few heavy probes from deciding the fit.
	core, scales := cross.Slice(0, to, 0, to).Clone(), evenWeights(cross, to)
	scaleRows(core, scales)
	scaleRows(core.T(), scales)
	right, left, cutoff, err := nystrom.Pseudoinverse(core.Slice(0, from, from, to).H())
	if err != nil {
		return plan[T]{}, err
	}
	scaleRows(right, scales)
	scaleRows(left, scales[from:])
	cutoff *= cross.Slice(0, from, from, to).Norm() / max(1e-300, core.Slice(0, from, from, to).Norm())
	rank := right.Cols()
	p := plan[T]{kets: linalg.New[T](layout.Probes, rank), bras: linalg.New[T](layout.Probes, rank), noise: cutoff / float64(to)}
	if err := errors.Join(p.kets.RowRange(0, from).CopyFrom(right), p.bras.RowRange(from, to).CopyFrom(left)); err != nil {
		return p, err
	}
	p.remainders, err = remaindersOf(p.kets, p.bras, cross, to)
	return p, err
}

// evenWeights returns the scales that give the first probes ω*·A·ω = 1, or ones if A is not positive on them.
func evenWeights[T num.Scalar](cross linalg.Matrix[T], count int) []float64 {
	scales := make([]float64, count)
	for i := range scales {
		weight := cross.At(i, i)
		if !(num.Real(weight) > 1e-200+1e3*math.Abs(num.Imag(weight))) {
			return slices.Repeat([]float64{1}, count)
		}
		scales[i] = 1 / math.Sqrt(num.Real(weight))
	}
	return scales
}

func scaleRows[T num.Scalar](m linalg.Matrix[T], scales []float64) {
	for i := range m.Rows() {
		m.RowRange(i, i+1).Scale(num.FromReal[T](scales[i]))
	}
}

// remaindersOf returns the coefficients of (A − Â)·ω for the probes from first on.
func remaindersOf[T num.Scalar](kets, bras, cross linalg.Matrix[T], first int) (linalg.Matrix[T], error) {
	count := cross.Rows()
	overlaps, err := linalg.Mul(cross.RowRange(first, count), bras)
	if err != nil {
		return overlaps, err
	}
	remainders := linalg.Identity[T](count).ColRange(first, count)
	return remainders, linalg.Gemm(remainders, -1, kets, overlaps.H(), 1)
}

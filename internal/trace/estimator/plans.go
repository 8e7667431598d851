package estimator

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/linalg"
)

// plan is an estimator's work as coefficients of the images.
type plan[T num.Scalar] struct {
	kets, bras linalg.Matrix[T] // The approximation Â is Y·kets·(Y·bras)*. No bras means the kets.
	remainders linalg.Matrix[T] // These give (A − Â)·ω for each tested probe.
	leftOut    []float64        // If set, a probe's own Â lacks this multiple of x·x*, for its remainder x.

	// noise is the rounding error of tr A. The core Ω*·A·Ω of k probes is about k times A in size, so what
	// its inversion takes for rounding, over k, serves as a heuristic for the same in A.
	noise float64
}

func makePlan[T num.Scalar](ctx context.Context, backend Backend[T], layout Layout) (plan[T], error) {
	if layout.Method == Hutchinson || layout.Method == Complete {
		return plan[T]{remainders: linalg.Identity[T](layout.Probes)}, nil // Â is zero, so whole images remain.
	}
	cross, err := backend.Cross(ctx)
	if err != nil {
		return plan[T]{}, err
	}
	switch layout.Method {
	case XNysTrace:
		return planXNysTrace(cross, layout)
	case NystromPP:
		return planNystromPP(cross, layout)
	}
	return planNAHutchPP(cross, layout)
}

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
	right, left, cutoff, err := evenPseudoinverse(cross, from, to)
	if err != nil {
		return plan[T]{}, err
	}
	p := plan[T]{
		kets:  linalg.New[T](layout.Probes, right.Cols()),
		bras:  linalg.New[T](layout.Probes, right.Cols()),
		noise: cutoff / float64(to),
	}
	if err := p.kets.RowRange(0, from).CopyFrom(right); err != nil {
		return p, err
	}
	if err := p.bras.RowRange(from, to).CopyFrom(left); err != nil {
		return p, err
	}
	p.remainders, err = remaindersOf(p.kets, p.bras, cross, to)
	return p, err
}

// evenPseudoinverse inverts the core Ψ*·A·Ω, where Ω is the probes before from, and Ψ those in [from, to).
//
// The pseudoinverse depends on the probes' lengths. Evening out their weights makes
// every backend agree, and keeps a few heavy probes from deciding the fit.
func evenPseudoinverse[T num.Scalar](
	cross linalg.Matrix[T], from, to int,
) (right, left linalg.Matrix[T], cutoff float64, err error) {
	scales := evenWeights(cross, to)
	even := cross.Slice(0, to, 0, to).Clone()
	scaleRows(even, scales)
	scaleRows(even.T(), scales)
	coreAdjoint := even.Slice(0, from, from, to)
	right, left, cutoff, err = nystrom.Pseudoinverse(coreAdjoint.H())
	if err != nil {
		return right, left, 0, err
	}
	scaleRows(right, scales)
	scaleRows(left, scales[from:])

	// The cutoff goes back to the units of the core as it was.
	const leastDivisor = 1e-300
	cutoff *= cross.Slice(0, from, from, to).Norm() / max(leastDivisor, coreAdjoint.Norm())
	return right, left, cutoff, nil
}

// evenWeights returns the scales that give the first probes ω*·A·ω = 1, or ones if A is not positive on them.
func evenWeights[T num.Scalar](cross linalg.Matrix[T], count int) []float64 {
	// A weight counts as positive if it is safe to divide by, and its real part dwarfs the imaginary one.
	const leastWeight, dominance = 1e-200, 1e3
	scales := make([]float64, count)
	for i := range scales {
		weight := cross.At(i, i)
		isPositive := num.Real(weight) > leastWeight+dominance*math.Abs(num.Imag(weight))
		if !isPositive {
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
// For probe i that is Y·(eᵢ − kets·(Y·bras)*·ωᵢ), and ωᵢ*·Y is row i of cross.
func remaindersOf[T num.Scalar](kets, bras, cross linalg.Matrix[T], first int) (linalg.Matrix[T], error) {
	count := cross.Rows()
	overlaps, err := linalg.Mul(cross.RowRange(first, count), bras)
	if err != nil {
		return overlaps, err
	}
	remainders := linalg.Identity[T](count).ColRange(first, count)
	err = linalg.Gemm(remainders, -1, kets, overlaps.H(), 1)
	return remainders, err
}

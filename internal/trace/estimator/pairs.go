package estimator

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Pair holds, for two tested probes and each operator, how the sample of each
// changes when the other probe is left out too.
//
// XNysTrace's samples share most of one approximation, and when it is cold they
// err together: their scatter alone can show under half the true error.
//
// Let eᵢ be the error of sample i, and eᵢⱼ its error with probe j left out too. Given all other
// probes, the mean of eⱼ over probe j is zero, and eᵢⱼ does not depend on that probe. So eᵢⱼ is
// uncorrelated with eⱼ, and likewise with eⱼᵢ. Then E (eᵢⱼ − eᵢ)·(eⱼᵢ − eⱼ) = E eᵢ·eⱼ: the product
// of the two changes is an unbiased estimate of the missing covariance.
type Pair [2][]float64

// Dependence is what the scatter of XNysTrace's samples does not show.
type Dependence struct {
	Pairs []Pair

	// Omitted holds, for each paired probe and operator, a least standard error. Leaving
	// a probe out omits a known part z·z* of A, whose test has the variance 2·(z*·z)².
	// If A has as many large eigenvalues as there are probes, every sample can miss
	// that part alike, and the pairs with them.
	Omitted [][]float64
}

// Project returns the dependence of one quantity, a linear function of the operators' traces.
func (d Dependence) Project(quantity func(traces []float64) float64) (pairs [][2]float64, omitted []float64) {
	for _, pair := range d.Pairs {
		pairs = append(pairs, [2]float64{quantity(pair[0]), quantity(pair[1])})
	}
	for _, traces := range d.Omitted {
		omitted = append(omitted, quantity(traces))
	}
	return pairs, omitted
}

// PairedProbes is the most probes that pairs are formed among.
const PairedProbes = 32

// OmittedDeviation returns the standard error of the mean of some tests of omitted parts, relative
// to the size of one part, given the mean squared cosine between the parts.
//
// For a unit vector z and a real Gaussian ω, the test (z*·ω)² has the variance 2, so the mean of n
// independent tests has 2/n. The term in the squared cosine is a heuristic for their covariance.
func OmittedDeviation(correlation float64, tests int) float64 {
	return math.Sqrt(2 * (correlation*correlation + 1/float64(tests)))
}

// leaveTwoOut returns the dependence of XNysTrace's samples, whose probes start at first.
func leaveTwoOut[T num.Scalar](ctx context.Context, backend Backend[T], p plan[T], first int) (Dependence, error) {
	count := min(PairedProbes, p.remainders.Cols())
	kets := p.remainders.ColRange(0, count)
	overlaps, err := backend.Overlaps(ctx, kets, first)
	if err != nil {
		return Dependence{}, err
	}
	paired := pairedProbes[T]{ratios: kets.RowRange(first, first+count), leftOut: p.leftOut}
	deviation := OmittedDeviation(paired.meanSquaredCosine(), len(p.leftOut))
	d := Dependence{Pairs: make([]Pair, pairsAmong(count)), Omitted: make([][]float64, count)}
	for _, forms := range overlaps {
		for i := range count {
			d.Omitted[i] = append(d.Omitted[i], deviation*p.leftOut[i]*num.Real(forms.At(i, i)))
			for j := range i {
				pair := &d.Pairs[pairsAmong(i)+j]
				pair[0] = append(pair[0], paired.change(forms, i, j))
				pair[1] = append(pair[1], paired.change(forms, j, i))
			}
		}
	}
	return d, nil
}

func pairsAmong(count int) int { return count * (count - 1) / 2 }

// pairedProbes holds the inverse core K of XNysTrace, on the probes that pairs are formed among.
type pairedProbes[T num.Scalar] struct {
	ratios  linalg.Matrix[T] // Entry (j, i) is Kⱼᵢ/Kᵢᵢ.
	leftOut []float64        // Entry i is Kᵢᵢ.
}

// meanSquaredCosine returns the mean of |Kᵢⱼ|²/(Kᵢᵢ·Kⱼⱼ), the correlation of the tests of two omitted parts.
func (p pairedProbes[T]) meanSquaredCosine() (mean float64) {
	count := p.ratios.Cols()
	for i := range count {
		for j := range i {
			mean += num.Abs(p.ratios.At(j, i)*p.ratios.At(i, j)) / float64(pairsAmong(count))
		}
	}
	return mean
}

// change returns how sample i of tr(O·A) changes when probe j is left out too.
// Row i of forms holds xᵢ*·O·xⱼ and then xᵢ*·O·ωⱼ, for the remainders x.
//
// Leaving out a probe takes a Schur complement of K. Let a = Kⱼᵢ/Kᵢᵢ, b = Kᵢⱼ/Kⱼⱼ and s = 1 − a·b.
// Without probe j, remainder i becomes (xᵢ − a·xⱼ)/s, which changes its test by ωᵢ*·O·(a·b·xᵢ − a·xⱼ)/s.
// And the approximation that lacks probe i loses a further Kⱼⱼ·w·w*/s, where w = xⱼ − b·xᵢ.
func (p pairedProbes[T]) change(forms linalg.Matrix[T], i, j int) float64 {
	a := p.ratios.At(j, i)
	b := p.ratios.At(i, j)
	squaredSine := max(num.Epsilon, 1-num.Real(a*b))
	probe := p.ratios.Cols() + i
	tested := num.Real(a*b*forms.At(i, probe) - num.Conj(a)*forms.At(j, probe))
	lost := num.Real(forms.At(j, j)-2*b*forms.At(j, i)) + num.Abs2(b)*num.Real(forms.At(i, i))
	return (tested - p.leftOut[j]*lost) / squaredSine
}

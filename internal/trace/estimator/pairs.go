package estimator

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Pair holds, for two tested probes and each operator, how the sample of each
// changes when the other probe is left out too.
//
// XNysTrace's samples share most of one approximation, and when it is cold they
// err together: their scatter alone can show under half the true error. A sample
// that leaves out both probes is uncorrelated with either's own sample. So the
// product of the two changes is an unbiased estimate of the missing covariance.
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
func OmittedDeviation(correlation float64, tests int) float64 {
	return math.Sqrt(2 * (correlation*correlation + 1/float64(tests)))
}

func leaveTwoOut[T num.Scalar](ctx context.Context, backend Backend[T], p plan[T], first int) (Dependence, error) {
	count := min(PairedProbes, p.remainders.Cols())
	kets := p.remainders.ColRange(0, count)
	overlaps, err := backend.Overlaps(ctx, kets, first)
	if err != nil {
		return Dependence{}, err
	}
	pairs, omitted := make([]Pair, count*(count-1)/2), make([][]float64, count)
	// The mean of |Kᵢⱼ|²/(Kᵢᵢ·Kⱼⱼ) is the correlation of the tests of two omitted parts.
	var correlation float64
	for i := range count {
		for j := range i {
			correlation += num.Abs(kets.At(first+j, i)*kets.At(first+i, j)) / float64(len(pairs))
		}
	}
	deviation := OmittedDeviation(correlation, len(p.leftOut))
	for _, forms := range overlaps {
		// Row i holds xᵢ*·O·xⱼ and then xᵢ*·O·ωⱼ, for the remainders x.
		// Without probe j, remainder i becomes (xᵢ − along·xⱼ)/apart.
		change := func(i, j int) float64 {
			along, back := kets.At(first+j, i), kets.At(first+i, j)
			apart := max(num.Epsilon, 1-num.Real(along*back))
			lost := num.Real(forms.At(j, j)-2*back*forms.At(j, i)) + num.Abs2(back)*num.Real(forms.At(i, i))
			tested := num.Real(along*back*forms.At(i, count+i) - num.Conj(along)*forms.At(j, count+i))
			return (tested - p.leftOut[j]*lost) / apart
		}
		for i := range count {
			omitted[i] = append(omitted[i], deviation*p.leftOut[i]*num.Real(forms.At(i, i)))
			for j := range i {
				pair := &pairs[i*(i-1)/2+j]
				pair[0], pair[1] = append(pair[0], change(i, j)), append(pair[1], change(j, i))
			}
		}
	}
	return Dependence{pairs, omitted}, nil
}

package estimator

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Pair holds, for two tested probes and each operator, how the sample of each
// changes when the other probe is left out too.
//
// XNysTrace's samples share most of one approximation, and when it is cold they
// err together: their scatter alone can show under half the true error. A sample
// that leaves out both probes is uncorrelated with either's own sample. So the
// product of the two changes is an unbiased estimate of the missing covariance.
type Pair [2][]float64

// Pairs are formed among at most this many probes.
const pairedProbes = 32

func leaveTwoOut[T num.Scalar](ctx context.Context, backend Backend[T], p plan[T], first int) ([]Pair, error) {
	count := min(pairedProbes, p.remainders.Cols())
	kets := p.remainders.ColRange(0, count)
	overlaps, err := backend.Overlaps(ctx, kets, first)
	if err != nil {
		return nil, err
	}
	pairs := make([]Pair, count*(count-1)/2)
	for _, overlap := range overlaps {
		// Row i holds xᵢ*·O·xⱼ and then xᵢ*·O·ωⱼ, for the remainders x.
		forms, err := linalg.Mul(kets.H(), overlap)
		if err != nil {
			return nil, err
		}
		// Without probe j, remainder i becomes (xᵢ − along·xⱼ)/apart.
		change := func(i, j int) float64 {
			along, back := kets.At(first+j, i), kets.At(first+i, j)
			apart := max(num.Epsilon, 1-num.Real(along*back))
			lost := num.Real(forms.At(j, j)-2*back*forms.At(j, i)) + num.Abs2(back)*num.Real(forms.At(i, i))
			tested := num.Real(along*back*forms.At(i, count+i) - num.Conj(along)*forms.At(j, count+i))
			return (tested - p.leftOut[j]*lost) / apart
		}
		for i := range count {
			for j := range i {
				pair := &pairs[i*(i-1)/2+j]
				pair[0], pair[1] = append(pair[0], change(i, j)), append(pair[1], change(j, i))
			}
		}
	}
	return pairs, nil
}

package krylov

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	timeRatio   = 1.3 // The times of the table grow by this.
	marginRatio = 1.6
	// A state escapes the margin below the lowest Ritz value with this probability.
	escapeProbability = 1e-5
	// A decay is cut off here, since subnormal numbers are slow.
	mostDecay = 300
)

// Shortfall bounds what the model lacks of the mean of ω*·exp(−βH)·ω over the probes. It never has too much.
//
// The model's solution of the equation y′ = −H·y has the residual g(t) = Σ ρᵢ·wᵢ·exp(−tθᵢ), with the residuals ρᵢ
// and overlaps wᵢ of the Ritz vectors. Duhamel's formula, used from both sides, makes the error the integral of
// g(s)*·exp(−(β − s − t)·H)·g(t) over s + t ≤ β. If no energy is negative, the middle factor is at most 1.
type Shortfall struct {
	Floor float64 // No level lies below this.

	firstTime float64
	logTotals []float64 // These are the logarithms of the integral of |g| up to each time.
}

// Shortfall prepares the bound up to a β. So many of the probes are dense.
func (r Ritz[T]) Shortfall(coldest float64, dense int) Shortfall {
	s := Shortfall{Floor: r.Energies[0]}
	if r.Residuals.Rows() == 0 {
		return s
	}
	products := r.residualProducts()
	reach := 2*r.Scale() + r.Residuals.Norm()
	s.Floor -= r.margin(products, reach, dense)

	s.firstTime = min(coldest, 0.5/reach)
	times := []float64{s.firstTime}
	for times[len(times)-1] < coldest {
		times = append(times, times[len(times)-1]*timeRatio)
	}
	sizes := r.transform(products, times, func(t, energy float64) float64 {
		if decay := t * (energy - s.Floor); decay < mostDecay {
			return math.Exp(-decay)
		}
		return 0
	})
	total := sizes[0] * times[0]
	for i := range times {
		if i > 0 {
			total += logarithmicMean(sizes[i-1]*times[i-1], sizes[i]*times[i]) * math.Log(timeRatio)
		}
		perProbe := total / math.Sqrt(float64(r.Overlaps.Cols()))
		s.logTotals = append(s.logTotals, math.Log(max(perProbe, math.SmallestNonzeroFloat64)))
	}
	return s
}

// residualProducts returns a column for each Ritz value, with the real numbers that make up ρᵢ·wᵢ.
func (r Ritz[T]) residualProducts() linalg.Matrix[float64] {
	var data []T
	overlaps := make([]T, r.Overlaps.Cols())
	for i := range r.Energies {
		for b := range overlaps {
			overlaps[b] = r.Overlaps.At(i, b)
		}
		for a := range r.Residuals.Rows() {
			residual := r.Residuals.At(a, i)
			for _, overlap := range overlaps {
				data = append(data, residual*overlap)
			}
		}
	}
	values := num.Floats(data)
	return block.View(len(values)/len(r.Energies), len(r.Energies), values)
}

// transform returns the size of Σ ρᵢ·wᵢ·f(x, θᵢ) for each x.
func (r Ritz[T]) transform(products linalg.Matrix[float64], xs []float64, f func(x, energy float64) float64) []float64 {
	factors := linalg.New[float64](len(r.Energies), len(xs))
	for j, x := range xs {
		column := factors.Col(j)
		for i, energy := range r.Energies {
			column[i] = f(x, energy)
		}
	}
	sums := chain(products, factors)
	sizes := make([]float64, len(xs))
	for j := range sizes {
		sizes[j] = sums.ColRange(j, j+1).Norm()
	}
	return sizes
}

// margin returns how far below the lowest Ritz value a level could still lie. A state of the energy E has the
// overlaps z*·Σ ρᵢ·wᵢ/(E − θᵢ) with the probes, for some z no longer than 1. Where that sum is small, the state
// would have to be nearly orthogonal to every probe.
func (r Ritz[T]) margin(products linalg.Matrix[float64], reach float64, dense int) float64 {
	leastOverlap := math.Sqrt(distuv.ChiSquared{K: float64(max(2, dense))}.Quantile(escapeProbability))
	margins := []float64{4 * reach}
	for margins[len(margins)-1] > num.Epsilon*reach {
		margins = append(margins, margins[len(margins)-1]/marginRatio)
	}
	sizes := r.transform(products, margins, func(margin, energy float64) float64 {
		return 1 / (energy - r.Energies[0] + margin)
	})
	for i, size := range sizes {
		if size > leastOverlap {
			return margins[i] * marginRatio
		}
	}
	return 0
}

// logarithmicMean is the mean over an interval of a function that goes exponentially from a to b.
func logarithmicMean(a, b float64) float64 {
	if a == 0 || b == 0 || math.Abs(a-b) < 1e-6*a {
		return (a + b) / 2
	}
	return (b - a) / math.Log(b/a)
}

// logTotal interpolates the table.
func (s Shortfall) logTotal(t float64) float64 {
	if t <= s.firstTime {
		return s.logTotals[0] + math.Log(t/s.firstTime)
	}
	last := len(s.logTotals) - 1
	place := min(float64(last), math.Log(t/s.firstTime)/math.Log(timeRatio))
	below := int(place)
	return s.logTotals[below] + (place-float64(below))*(s.logTotals[min(last, below+1)]-s.logTotals[below])
}

// Log returns the logarithm of the bound at a β, with energies counted from an origin.
func (s Shortfall) Log(beta, origin float64) float64 {
	if s.logTotals == nil {
		return math.Inf(-1)
	}
	// The triangle is a square, and two wings that are summed in cells.
	const cells = 8
	unit := s.logTotal(beta)
	total := func(share float64) float64 { return math.Exp(s.logTotal(share*beta) - unit) }
	below := total(0.5)
	area := below * below
	for cell := range cells {
		upto := total(0.5 + float64(cell+1)/(2*cells))
		area += 2 * (upto - below) * total(0.5-(float64(cell)+0.5)/(2*cells))
		below = upto
	}
	return math.Log(area) + 2*unit - beta*(s.Floor-origin)
}

package mps

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// Weights whose logarithms deviate by more than this are heavy-tailed.
	mostLogWeightDeviation = 0.8
	// If the approximation then misses more than this share of each, the result is unreliable.
	mostUnseenShare = 0.02
)

// sample runs the estimator on cooled probes.
func (s *solver[T]) sample(
	ctx context.Context, columns []column[T], layout estimator.Layout, beta float64,
) (sampling.Estimate, error) {
	// Energies are taken from that of one image, which is near the lowest.
	energy, err := columns[len(columns)-1].image.Expectation(s.Hamiltonian)
	if err != nil {
		return sampling.Estimate{}, err
	}
	origin := num.Real(energy)
	set, err := s.gramsFrom(ctx, columns, origin)
	if err != nil {
		return sampling.Estimate{}, err
	}
	ritz, err := set.ritzValues()
	if err != nil {
		return sampling.Estimate{}, err
	}

	var unseen float64
	e, err := sampling.Sample(ctx, s.System, set, layout, beta, func(t *thermo.Traces) {
		unseen = unseenShare(set, layout)
		t.Origin = origin
		t.LogScale = set.logScale + beta*origin
		t.LevelError = num.Epsilon * s.H.Bound
		t.StrayShare = set.noise(s.Sites) + unseen
		t.StrayEnergy = s.LocalNorm() * math.Sqrt(float64(s.Sites)) // The sites' energies add in squares.
		t.Samples.Noise = t.StrayShare * math.Abs(t.Samples.Mean()[0])
	})
	if err != nil {
		return e, errors.Join(err, errors.New("the mpo backend has no such trouble"))
	}
	if unseen > mostUnseenShare {
		e.Point.Reliable = false
		e.Remarks = append(e.Remarks, "too many states matter for probes held as matrix product states, "+
			"so the result may be far too low; "+s.betterBackend())
	}
	e.Point.LogZLowerBound = new(s.ritzBound(ritz, origin, e.Point))
	return e, nil
}

// gramsFrom takes the overlaps for H − origin, its square, and the observables.
func (s *solver[T]) gramsFrom(ctx context.Context, columns []column[T], origin float64) (*grams[T], error) {
	excitation, err := traceless.MPO[T](s.H, -origin)
	if err != nil {
		return nil, err
	}
	square, err := excitation.MulExact(excitation)
	if err != nil {
		return nil, err
	}
	energies := []observable[T]{{operator: excitation, commutes: true}, {operator: square, commutes: true}}
	return newGrams(ctx, columns, append(energies, s.observables...))
}

// unseenShare returns the share of Z that the tests may have missed. Where the weights are heavy-tailed,
// they miss most of the remainder. Its median share of each weight has no such tail, and stands in as the error.
func unseenShare[T num.Scalar](set *grams[T], layout estimator.Layout) float64 {
	ofTested := stat.StdDev(set.logWeights[layout.FirstTested():], nil)
	ofAll := stat.StdDev(set.logWeights, nil)
	if max(ofTested, ofAll/2) > mostLogWeightDeviation {
		return slices.Sorted(slices.Values(set.remainders))[len(set.remainders)/2]
	}
	return 0
}

// ritzBound bounds ln Z from below, given Ritz values of H − origin. The k-th of them is at least
// the k-th level (Poincaré's separation theorem), so their Boltzmann weights add up to at most Z.
func (s *solver[T]) ritzBound(ritz []float64, origin float64, point thermo.Point) float64 {
	beta := point.Beta
	floats.Scale(-beta, ritz)
	bound := floats.LogSumExp(ritz) - beta*(origin+s.H.Constant)
	// The overlaps err by ε times the spread of the energy, and a weak direction magnifies that.
	magnified := math.Sqrt(float64(s.Sites)) * s.LocalNorm() / ritzCutoff
	ofLevels := beta * 8 * num.Epsilon * (s.H.Bound + magnified)
	ofSum := 4 * num.Epsilon * math.Abs(point.LogZ.Value)
	return bound - ofLevels - ofSum
}

func (s *solver[T]) betterBackend() string {
	if s.Space.States() <= choice.QuickStates {
		return "use the vector backend"
	}
	return "use the mpo backend"
}

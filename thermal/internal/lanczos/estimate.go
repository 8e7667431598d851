package lanczos

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// The traces of a sector are those of exp(−β·X) times 1, X, X² and each measured operator, for X = H − ground.
const firstMeasured = 3

// estimate is the traces of a sector at one temperature.
type estimate struct {
	ground float64
	mean   []float64
	strata []stratum
	noise  float64 // This is the rounding error of Z.

	// These are errors that no scatter shows. Z lacks up to the shortfall, in states down to the lowest.
	// The locked levels' vectors add an error to the trace of each operator of size 1.
	logShortfall, lowest, fromVectors float64
	dropped                           [firstMeasured]float64 // The first traces lack about this.
}

// stratum is the samples of one block, less their mean. They add to the traces with a weight.
type stratum struct {
	estimator.Samples[float64]
	weight float64
	probes string
}

// scatter returns the standard error of the sector's own Z.
func (e *estimate) scatter() float64 {
	var scatter thermo.Scatter
	for _, block := range e.strata {
		scatter = append(scatter, block.project([]float64{1}))
	}
	return scatter.Pool().StandardError()
}

// project returns the samples of the sum of the first traces, each with a weight.
func (s stratum) project(weights []float64) thermo.Stratum {
	project := func(traces []float64) float64 {
		count := min(len(traces), len(weights))
		return s.weight * floats.Dot(traces[:count], weights[:count])
	}
	projected := thermo.Stratum{Probes: s.probes}
	for _, sample := range s.Values {
		projected.Samples = append(projected.Samples, project(sample))
	}
	projected.Pairs, projected.Omitted = s.Project(project)
	return projected
}

// addMoments adds a state to the first traces.
func addMoments(traces []float64, weight, excitation float64) {
	traces[0] += weight
	traces[1] += weight * excitation
	traces[2] += weight * excitation * excitation
}

// estimate leaves the measured operators' traces at 0 until they have been measured.
func (s *solver[T]) estimate(ctx context.Context, c *sectorRun[T], at int) (estimate, error) {
	beta := s.job.Betas[at]
	e := estimate{ground: c.ground(), mean: make([]float64, firstMeasured+s.measured), logShortfall: math.Inf(-1)}
	if c.isSmall {
		for i, energy := range c.exact.Levels.Energies {
			weight := math.Exp(-beta * (energy - e.ground))
			addMoments(e.mean, weight, energy-e.ground)
			for o, averages := range c.exact.Levels.Expectations {
				e.mean[firstMeasured+o] += weight * averages[i]
			}
		}
		e.noise = 4 * num.Epsilon * e.mean[0]
		return e, nil
	}
	beta = c.resolved(beta)
	mean := s.weighBlocks(c, beta)
	e.logShortfall = mean.logShortfall
	for i, b := range c.blocks {
		share := mean.shares[i]
		if share == 0 {
			continue
		}
		e.lowest = min(e.lowest, b.shortfall.Floor-e.ground)
		e.logShortfall = logAdd(e.logShortfall, math.Log(share)+b.logLevelsError(beta, e.ground))
		for l, level := range b.locked.Levels {
			weight := share * math.Exp(-beta*(level.Energy-e.ground))
			addMoments(e.mean, weight, level.Energy-e.ground)
			if b.measured.Levels != nil {
				floats.AddScaled(e.mean[firstMeasured:], weight, b.measured.Levels[l])
			}
			if s.isPaired() {
				level.Drift = max(level.Drift, leastDrift)
			}
			e.fromVectors = math.Hypot(e.fromVectors, weight*level.Drift)
		}
		if weight := share * b.restWeight(beta, e.ground); weight > 0 {
			images, err := b.images(beta)
			if err != nil {
				return e, err
			}
			samples, err := b.sampleRest(ctx, images, e.ground, b.measured.Rest[at])
			if err != nil {
				return e, err
			}
			e.addSamples(stratum{samples, weight, s.key(c.Sector, b.index, b.layout)}, b.leastDeviation(beta, c.states))
			for i, dropped := range images.dropped {
				addMoments(e.dropped[:], weight*dropped, images.energies[i]-e.ground)
			}
		}
	}
	e.noise += 2 * num.Epsilon * e.mean[0]
	return e, nil
}

// restWeight returns the Boltzmann weight of the lowest state that is not locked, or 0 if it is negligible.
func (b *block[T]) restWeight(beta, ground float64) float64 {
	if b.locked.Rest == len(b.weights) {
		return 0
	}
	decay := beta * (b.ritz.Energies[b.locked.Rest] - ground)
	if decay > mostDecay && len(b.locked.Levels) > 0 {
		return 0
	}
	return math.Exp(-decay)
}

// sampleRest runs the estimator on the states that are not locked, in units of their restWeight.
func (b *block[T]) sampleRest(
	ctx context.Context, images images[T], ground float64, measured []formsRecord[T],
) (estimator.Samples[float64], error) {
	f := images.forms(ground)
	rank := images.q.Cols()
	for _, m := range measured {
		f.paired = append(f.paired, m.Paired.Matrix().Slice(0, rank, 0, rank))
		f.probed = append(f.probed, m.Probed.Matrix().Slice(0, b.layout.Probes, 0, rank))
	}
	samples, err := estimator.Sample(ctx, f, b.layout)
	if errors.Is(err, nystrom.ErrNotPSD) { // The core is positive but for rounding, so that is all there is.
		samples, err = estimator.Sample(ctx, f, estimator.Layout{Method: estimator.Hutchinson, Probes: b.layout.Probes})
	}
	return samples.Real(), err
}

// leastDeviation returns that of one sample of Z, in units of the restWeight. A test of a remainder R on n states has
// the variance 2·(‖R‖² − (tr R)²/n), or half that if it is complex. And no approximation of rank k leaves less of
// ‖R‖² than all but the first k states have (Eckart and Young). The weights count those only roughly.
func (b *block[T]) leastDeviation(beta float64, states int) float64 {
	rest := b.ritz.Energies[b.locked.Rest:]
	var count, trace, squares float64
	for i, energy := range rest {
		if beta*(energy-rest[0]) > mostDecay {
			break
		}
		weight, decay := b.weights[b.locked.Rest+i], math.Exp(-beta*(energy-rest[0]))
		count += weight
		beyond := max(0, min(weight, count-2*float64(b.layout.Probes)))
		trace += weight * decay
		squares += beyond * decay * decay
	}
	return math.Sqrt(max(0, squares-trace*trace/float64(states)) * 2 / float64(num.Width[T]()))
}

// addSamples spreads the samples out if their scatter is less than it can be. A few may agree by chance.
func (e *estimate) addSamples(samples stratum, leastDeviation float64) {
	const mostSpreading = 2
	mean := samples.Mean()
	vec.Axpy(samples.weight, mean, e.mean)
	var ofZ []float64
	for _, sample := range samples.Values {
		vec.Axpy(-1, mean, sample)
		ofZ = append(ofZ, sample[0])
	}
	if deviation := stat.StdDev(ofZ, nil); deviation < leastDeviation {
		for _, sample := range samples.Values {
			vec.ScaleReal(min(mostSpreading, leastDeviation/deviation), sample)
		}
	}
	e.noise += samples.weight * samples.Noise
	e.strata = append(e.strata, samples)
}

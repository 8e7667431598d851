package lanczos

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/linalg"
)

// Correlations are diagonal, so one vector gives them all. A block is run again, to sum up its locked levels
// and, for each β, exp(−βH/2) times the rest of each probe (Aichhorn and others, 2003; Sugiura and Shimizu, 2013).

// split parts a block's states into levels that count exactly, and a rest that is sampled.
type split[T num.Scalar] struct {
	krylov.Locked[T]
	restWeight float64 // This is that of the rest's lowest state, or 0 if it is negligible.
}

// splitAt takes out few levels, and only where they weigh much. Each blockful of them needs a sum over every step,
// and so does a rest that lacks them, whereas all states together need few steps at a high temperature.
func (b *block[T]) splitAt(beta, ground float64) split[T] {
	const mostSums, leastShare = 1, 0.25
	const mostLevelDecay = 36 // A state whose weight is below the exponential of this changes no digit.
	s := split[T]{Locked: b.locked}
	s.Limit(mostSums * b.layout.Probes)
	lowest := b.ritz.Energies[0]
	var weight float64
	for _, level := range s.Levels {
		weight += math.Exp(-beta * (level.Energy - lowest))
	}
	if s.Rest < len(b.weights) && math.Log(weight/leastShare) < b.logSum(beta, lowest, 0) {
		s.Levels, s.Rest = nil, 0
	}
	if s.Rest < len(b.weights) && beta*(b.ritz.Energies[s.Rest]-lowest) < mostLevelDecay {
		s.restWeight = math.Exp(-beta * (b.ritz.Energies[s.Rest] - ground))
	}
	return s
}

func (s *solver[T]) newPairTable(c *sectorRun[T]) (*pairs.Table, error) {
	basis, err := c.H.Basis()
	if err != nil {
		return nil, err
	}
	return pairs.NewTable(basis, s.job.Spins), nil
}

// planPairs measures the correlations. Each locked level has its [pairs.Sums], and at each β each probe
// has them in units of the split's restWeight.
func (s *solver[T]) planPairs(c *sectorRun[T], b *block[T], temperatures []int) measurement[T, pairs.Sums] {
	m := measurement[T, pairs.Sums]{kind: "pairs", evaluate: (*runner[T]).sumPairs, result: &b.pairs}
	m.detail = fmt.Sprint(b.history.Steps(), len(b.locked.Levels))
	var levels []krylov.Level[T]
	var rests []target[T]
	var levelsTail float64 // Levels are cut for the coldest β.
	for _, at := range temperatures {
		beta := c.resolved(s.job.Betas[at])
		parts := b.splitAt(beta, c.ground())
		if len(parts.Levels) > 0 {
			levels = parts.Levels
		}
		levelsTail = 0
		if parts.restWeight > 0 {
			t := target[T]{at: at, rest: func(dst linalg.Matrix[T]) error {
				b.writeRest(dst, parts, beta, stream.New(s.job.Seed, stream.Signs, b.index, 0))
				return nil
			}}
			levelsTail, t.tail = b.tails(parts, beta)
			rests = append(rests, t)
		}
		m.detail += fmt.Sprintf(" %d %x", at, s.job.Betas[at])
	}
	for some := range slices.Chunk(levels, b.layout.Probes) {
		m.targets = append(m.targets, target[T]{levels: some, tail: levelsTail})
	}
	m.targets = append(m.targets, rests...)
	return m
}

func (r *runner[T]) sumPairs(
	ctx context.Context, targets []target[T], vectors []krylov.Block[T], found *measurementRecord[pairs.Sums],
) error {
	table, err := r.newPairTable(r.sector)
	if err != nil {
		return err
	}
	sums := make([][]pairs.Sums, len(targets))
	err = parallel.Try(ctx, r.passes.Workers, len(targets), func(_, i int) error {
		sums[i] = table.Sum(vectors[i].Columns(), vectors[i].Squares)
		return nil
	})
	if err != nil {
		return err
	}
	for i, t := range targets {
		if t.levels == nil {
			found.Rest[t.at] = sums[i][:r.layout.Probes]
		}
		for j := range t.levels {
			found.Levels = append(found.Levels, sums[i][j])
		}
	}
	return nil
}

// tails returns the share of the levels' length that may be left out with the last steps, and that of the rest's.
// The rest's own scatter is far above what a tail adds, in first order or in second.
func (b *block[T]) tails(parts split[T], beta float64) (ofLevels, ofRest float64) {
	const mostTail, shareOfScatter, shareOfRest = 0.03, 0.02, 2e-3
	locked, origin := len(parts.Levels), b.ritz.Energies[parts.Rest]
	logRest := b.logSum(beta, origin, locked)
	scatter := math.Exp(b.logDeviation(beta, origin, locked, b.layout.Probes) - logRest)
	return shareOfRest * math.Exp(logRest-b.logSum(beta, origin, 0)), min(mostTail, math.Sqrt(shareOfScatter*scatter))
}

// writeRest writes a split's rest in terms of the Ritz vectors. A rest that lacks some levels gives each other
// locked level its exact weight and a random sign, since the probes' own weights for a few levels scatter widely.
func (b *block[T]) writeRest(dst linalg.Matrix[T], parts split[T], beta float64, signs *rand.Rand) {
	origin := b.ritz.Energies[parts.Rest]
	amplitude := func(energy float64) T { return num.FromReal[T](math.Exp(-min(mostDecay, beta*(energy-origin)) / 2)) }
	others, sampled := b.locked.Levels[len(parts.Levels):], b.locked.Rest
	if len(parts.Levels) == 0 {
		others, sampled = nil, 0
	}
	for j := range dst.Cols() {
		column := dst.Col(j)
		for _, level := range others {
			sign := num.FromReal[T](float64(2*signs.IntN(2) - 1))
			vec.Axpy(sign*amplitude(level.Energy), level.Combination, column[level.First:][:len(level.Combination)])
		}
		for i := sampled; i < len(column); i++ {
			column[i] = b.ritz.Overlaps.At(i, j) * amplitude(b.ritz.Energies[i])
		}
	}
}

// sectorPairs is the correlations within one sector at one temperature.
type sectorPairs struct {
	values []float64
	modes  [][]float64
}

// estimatePairs adds up a sector's blocks. The modes are those of a jackknife over each block's probes.
func (s *solver[T]) estimatePairs(c *sectorRun[T], at int) (p sectorPairs) {
	if c.isSmall {
		return sectorPairs{values: c.exact.Pairs[at].Averages()}
	}
	beta, ground := c.resolved(s.job.Betas[at]), c.ground()
	total := make(pairs.Sums, 1+pairs.Count(len(s.job.Spins)))
	var deviations [][]pairs.Sums
	var freedom float64
	for i, share := range s.weighBlocks(c, beta).shares {
		b := c.blocks[i]
		if share == 0 {
			continue
		}
		parts := b.splitAt(beta, ground)
		for l, level := range parts.Levels {
			sums := b.pairs.Levels[l]
			vec.Axpy(share*math.Exp(-beta*(level.Energy-ground))/sums[0], sums, total)
		}
		// Other probes than dense ones have heavy tails, which a few would not show.
		if samples := b.pairs.Rest[at]; samples != nil {
			if dense := s.dense(b.layout); dense > 1 {
				samples = samples[len(samples)-dense:]
			}
			deviations = append(deviations, addMean(total, share*parts.restWeight, samples))
			freedom += float64(len(samples) - 1)
		}
	}
	p.values = total.Averages()
	for _, ofBlock := range deviations {
		widening := estimator.StudentWidening(freedom)
		count := float64(len(ofBlock))
		for _, deviation := range ofBlock {
			without := slices.Clone(total)
			vec.Axpy(-1/(count-1), deviation, without)
			mode := without.Averages()
			vec.Axpy(-1, p.values, mode)
			vec.ScaleReal(widening*math.Sqrt((count-1)/count), mode)
			p.modes = append(p.modes, mode)
		}
	}
	return p
}

// addMean adds a multiple of the mean of some samples, and returns that multiple of each one's deviation.
func addMean(total pairs.Sums, weight float64, samples []pairs.Sums) (deviations []pairs.Sums) {
	mean := make(pairs.Sums, len(total))
	for _, sample := range samples {
		vec.Axpy(weight/float64(len(samples)), sample, mean)
	}
	vec.Axpy(1, mean, total)
	for _, sample := range samples {
		deviation := make(pairs.Sums, len(total))
		vec.Axpy(weight, sample, deviation)
		vec.Axpy(-1, mean, deviation)
		deviations = append(deviations, deviation)
	}
	return deviations
}

// correlations weighs the sectors as the partition function does. So they keep the sum rule of the susceptibility.
func (s *solver[T]) correlations(total sum, ofSectors []sectorPairs, o outcome) *pairs.Matrix {
	// A locked level's vector errs along far states, which a pair hardly connects it to. The share is measured.
	const leastShare, driftShare = 1e-12, 0.1
	weights := make([]float64, len(ofSectors))
	values := make([]float64, len(ofSectors[0].values))
	bias := o.shortfall + total.beta*o.levelError
	for i, terms := range total.terms {
		for _, t := range terms {
			weights[i] += math.Exp(t.logWeight) / total.z
		}
		vec.Axpy(weights[i]*terms[0].mean[0], ofSectors[i].values, values)
		bias += weights[i] * (driftShare*terms[0].fromVectors + terms[0].dropped[0])
	}
	m := s.job.Spins.NewMatrix(values, bias)
	for i, p := range ofSectors {
		own := total.terms[i][0].estimate
		if len(p.modes) == 0 || weights[i]*own.mean[0] < leastShare {
			continue
		}
		for _, mode := range p.modes {
			m.Modes = append(m.Modes, floats.ScaleTo(make([]float64, len(mode)), weights[i]*own.mean[0], mode))
		}
		// The error of the sector's weight moves the whole towards its own values.
		shift := slices.Clone(p.values)
		vec.Axpy(-1, values, shift)
		vec.ScaleReal(weights[i]*own.scatter(), shift)
		m.Modes = append(m.Modes, shift)
	}
	m.BackUpModes(s.job.Spins)
	return m
}

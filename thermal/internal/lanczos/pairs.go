package lanczos

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/linalg"
)

// Correlations are diagonal, so one vector gives them all. A block is run again, to sum up its locked levels
// and, for each β, exp(−βH/2) times the rest of each probe (Aichhorn and others, 2003; Sugiura and Shimizu, 2013).

// pairSums are what a block knows of the correlations.
type pairSums struct {
	Levels []pairs.Sums
	Rest   map[int][]pairs.Sums // For the index of a β, each probe has its sums in units of their split's restWeight.
}

// measurePairs runs the blocks that count at some temperature.
func (s *solver[T]) measurePairs(ctx context.Context) error {
	var small []task[T, []pairs.Sums]
	var sampled []task[T, pairSums]
	for _, c := range s.sectors {
		if c.isSmall {
			small = append(small, s.densePairsTask(c))
			continue
		}
		temperatures := s.temperaturesOfBlocks(c)
		for i, b := range c.blocks {
			if temperatures[i] != nil {
				sampled = append(sampled, s.pairsTask(c, b, temperatures[i]))
			}
		}
	}
	if err := runTasks(ctx, s, small); err != nil {
		return err
	}
	return runTasks(ctx, s, sampled)
}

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

// densePairsTask gives the sums of a small sector at each temperature.
func (s *solver[T]) densePairsTask(c *sectorRun[T]) task[T, []pairs.Sums] {
	run := func(ctx context.Context, _ []T, _ int) ([]pairs.Sums, error) {
		table, err := s.newPairTable(c)
		if err != nil {
			return nil, err
		}
		blocks, _ := dense.FindBlocks(c.H.Rows(), c.states, c.states) // No block is larger than the whole.
		system, err := dense.Decompose[T](ctx, blocks, nil, func(float64) {})
		if err != nil {
			return nil, err
		}
		return table.Thermal(system, system.Energies, s.job.Betas), nil
	}
	keep := func(sums []pairs.Sums) error {
		c.pairs = sums
		return nil
	}
	return task[T, []pairs.Sums]{cost: s.denseWork(c), bytes: denseBytes(c), run: run, keep: keep}
}

func (s *solver[T]) pairsTask(c *sectorRun[T], b *block[T], temperatures []int) task[T, pairSums] {
	var levels []krylov.Level[T]
	var rests []subject[T]
	detail := fmt.Sprint(b.history.Steps(), len(b.locked.Levels))
	for _, at := range temperatures {
		parts := b.splitAt(c.resolved(s.job.Betas[at]), c.ground())
		if len(parts.Levels) > 0 {
			levels = parts.Levels
		}
		if parts.restWeight > 0 {
			rests = append(rests, subject[T]{at: at})
		}
		detail += fmt.Sprintf(" %d %x", at, s.job.Betas[at])
	}
	var subjects []subject[T]
	for some := range slices.Chunk(levels, b.layout.Probes) {
		subjects = append(subjects, subject[T]{levels: some, at: temperatures[len(temperatures)-1]})
	}
	subjects = append(subjects, rests...)
	length := krylov.ShapeOf(c.states, b.layout.Probes).Len()
	held := s.images(c, b.layout.Probes, len(subjects))
	run := func(ctx context.Context, workspace []T, workers int) (pairSums, error) {
		r := s.newRunner(c, b.index, b.layout, workspace[:2*length], workers)
		return r.sumPairs(ctx, b, subjects, workspace[2*length:], r.pieceName("pairs", detail))
	}
	keep := func(sums pairSums) error {
		b.pairs = sums
		return nil
	}
	bytes := s.runBytes(c, b.layout.Probes) + float64(held)*blockBytes(c, b.layout.Probes)
	return task[T, pairSums]{float64(length) * float64(b.history.Steps()), (2 + held) * length, bytes, run, keep}
}

// sumPairs takes as many subjects a pass as some memory holds. The work folder keeps each pass.
func (r *runner[T]) sumPairs(
	ctx context.Context, b *block[T], subjects []subject[T], memory []T, piece string,
) (found pairSums, err error) {
	folder := r.job.Folder
	if folder != nil {
		stored, _ := workdir.Load[pairRecord](folder, piece, nil)
		found = pairSums(stored)
	}
	subjects = subjects[num.CeilDiv(len(found.Levels), b.layout.Probes)+len(found.Rest):]
	if found.Rest == nil {
		found.Rest = map[int][]pairs.Sums{}
	}
	table, err := r.newPairTable(r.sector)
	if err != nil || len(subjects) == 0 {
		return found, err
	}
	for some := range slices.Chunk(subjects, len(memory)/r.shape().Len()) {
		vectors, err := r.pairVectors(ctx, b, some, memory)
		if err != nil {
			return found, err
		}
		sums := make([][]pairs.Sums, len(some))
		err = parallel.Try(ctx, r.passes.Workers, len(some), func(_, i int) error {
			sums[i] = table.Sum(r.shape().Columns(), vectors[i].Squares)
			return nil
		})
		if err != nil {
			return found, err
		}
		for i, s := range some {
			if s.levels == nil {
				found.Rest[s.at] = sums[i][:b.layout.Probes]
			}
			found.Levels = append(found.Levels, sums[i][:len(s.levels)]...)
		}
		if folder != nil {
			if err := workdir.Save(folder, piece, pairRecord(found), nil); err != nil {
				return found, err
			}
		}
	}
	return found, nil
}

// pairVectors repeats the recurrence, and returns the vectors of some subjects.
func (r *runner[T]) pairVectors(
	ctx context.Context, b *block[T], subjects []subject[T], memory []T,
) (vectors []krylov.Block[T], err error) {
	probes := b.layout.Probes
	combinations := linalg.New[T](len(b.ritz.Energies), probes*len(subjects))
	for i, s := range subjects {
		signs := stream.New(r.job.Seed, stream.Signs, b.index, 0)
		b.combine(combinations.ColRange(i*probes, (i+1)*probes), s, r.sector.resolved(r.job.Betas[s.at]), signs)
	}
	all, err := b.history.Combine(combinations)
	if err != nil {
		return nil, err
	}
	vectors = make([]krylov.Block[T], len(subjects))
	coefficients := make([]linalg.Matrix[T], len(subjects))
	for i := range subjects {
		vectors[i], memory = krylov.NewBlock(r.shape(), memory)
		vectors[i].Clear()
		coefficients[i] = b.history.Trimmed(all.ColRange(i*probes, (i+1)*probes), r.tail(b, subjects[i]))
	}
	h, err := r.sector.operator(r.shape().Width)
	if err != nil {
		return nil, err
	}
	if err := r.start(ctx, h); err != nil {
		return nil, err
	}
	counted := func() { r.countProduct(r.sector.H, probes) }
	return vectors, r.recurrence.Repeat(ctx, b.history, vectors, coefficients, counted)
}

// tail returns the share of a subject's length that may be left out with the last steps. The rest's own scatter
// is far above what a tail adds, in first order or in second. Levels are cut for the coldest β.
func (r *runner[T]) tail(b *block[T], s subject[T]) float64 {
	const mostTail, shareOfScatter, shareOfRest = 0.03, 0.02, 2e-3
	beta := r.sector.resolved(r.job.Betas[s.at])
	parts := b.splitAt(beta, r.sector.ground())
	if parts.restWeight == 0 {
		return 0
	}
	locked, origin := len(parts.Levels), b.ritz.Energies[parts.Rest]
	if s.levels != nil {
		return shareOfRest * math.Exp(b.logSum(beta, origin, locked)-b.logSum(beta, origin, 0))
	}
	scatter := math.Exp(b.logDeviation(beta, origin, locked, b.layout.Probes) - b.logSum(beta, origin, locked))
	return min(mostTail, math.Sqrt(shareOfScatter*scatter))
}

// combine writes a subject's vectors in terms of the Ritz vectors. A rest that lacks some levels gives each other
// locked level its exact weight and a random sign, since the probes' own weights for a few levels scatter widely.
func (b *block[T]) combine(dst linalg.Matrix[T], s subject[T], beta float64, signs *rand.Rand) {
	for j, level := range s.levels {
		copy(dst.Col(j)[level.First:], level.Combination)
	}
	if s.levels != nil {
		return
	}
	parts := b.splitAt(beta, b.ritz.Energies[0])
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
		return sectorPairs{values: c.pairs[at].Averages()}
	}
	beta, ground := c.resolved(s.job.Betas[at]), c.ground()
	total := make(pairs.Sums, 1+pairs.Count(len(s.job.Spins)))
	var deviations [][]pairs.Sums
	for i, share := range s.blend(c, beta).shares {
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
		}
	}
	p.values = total.Averages()
	var freedom float64
	for _, ofBlock := range deviations {
		freedom += float64(len(ofBlock) - 1)
	}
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
			scaled := slices.Clone(mode)
			vec.ScaleReal(weights[i]*own.mean[0], scaled)
			m.Modes = append(m.Modes, scaled)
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

package lanczos

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
)

// sectorRun is what is known of a sector. It is either diagonalised or sampled.
type sectorRun[T num.Scalar] struct {
	space.Sector
	states int

	isSmall bool
	exact   smallResult

	width     int // Its blocks have at most so many probes, unless they have been widened.
	blocks    []*block[T]
	lockSteps int // A block has been run for up to so many steps, for the sake of its lowest levels.

	keepsOperator bool // Its tables are small enough to be kept from one block to the next.
	lock          sync.Mutex
	operators     map[int]func() (hilbert.BlockOperator, error)
}

// operator returns a function that compiles the Hamiltonian for panels of a width, when it is first called.
func (c *sectorRun[T]) operator(width int) func() (hilbert.BlockOperator, error) {
	compile := sync.OnceValues(func() (hilbert.BlockOperator, error) { return c.H.BlockOperator(width) })
	if !c.keepsOperator {
		return compile
	}
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.operators[width] == nil {
		c.operators[width] = compile
	}
	return c.operators[width]
}

func newSector[T num.Scalar](part space.Sector) *sectorRun[T] {
	operators := map[int]func() (hilbert.BlockOperator, error){}
	return &sectorRun[T]{Sector: part, states: int(part.H.Space.States()), operators: operators}
}

// block is some probes of a sector, and their model.
type block[T num.Scalar] struct {
	index  int
	layout estimator.Layout

	history   krylov.History[T]
	ritz      krylov.Ritz[T]
	weights   []float64
	locked    krylov.Locked[T]
	shortfall krylov.Shortfall
	measured  measurementRecord[formsRecord[T]]
	pairs     measurementRecord[pairs.Sums]
	isPaired  bool
}

// newBlock makes the model of a run.
func (s *solver[T]) newBlock(index int, l estimator.Layout, history krylov.History[T]) (b *block[T], err error) {
	b = &block[T]{index: index, layout: l, history: history, isPaired: s.isPaired()}
	b.ritz, err = history.Ritz()
	if err != nil {
		return nil, err
	}
	b.weights = b.ritz.Weights()
	b.shortfall = b.ritz.Shortfall(s.reach(s.grid.coldest()), s.dense(l))
	b.locked, err = b.ritz.Lock(s.locking(l))
	if s.isPaired() && !s.repeats {
		b.locked.Limit(s.steadyLevels(b))
	}
	return b, err
}

// reach returns the β at which quadratic forms must converge. A measured operator needs the vectors
// exp(−βH)·ω themselves, whose squared length is the form at 2β.
func (s *solver[T]) reach(beta float64) float64 {
	beta = min(beta, s.grid.resolved)
	if s.measured > 0 {
		return 2 * beta
	}
	return beta
}

// logShortfall bounds what a block lacks of Z, with energies counted from an origin.
//
// When very cold, the general bound feels each ghost eigenvalue that is about to appear. But then only locked
// levels matter, which have errors of their own, and all that is lacking beside them lies above the highest.
func (s *solver[T]) logShortfall(b *block[T], beta, origin float64) float64 {
	const warmDecay = 30
	ground, levels := b.ritz.Energies[0], b.locked.Levels
	bound := b.shortfall.Log(s.reach(beta), ground)
	if len(levels) > 0 {
		span := levels[len(levels)-1].Energy - ground
		if warm := warmDecay / span; warm < beta {
			rest := b.shortfall.Log(s.reach(warm), ground) - (beta-warm)*span
			bound = min(bound, logAdd(rest, b.logLevelsError(beta, ground)))
		}
	}
	return bound - beta*(ground-origin)
}

// logLevelsError returns the logarithm of what the locked levels' errors do to Z, beyond their rounding.
// A level that is δ too high lacks exp(βδ) − 1 times its weight, which may be far more than that weight.
func (b *block[T]) logLevelsError(beta, origin float64) float64 {
	const margin = 4 // A level's error is only an estimate, and falling short in the exponent would hide a sector.
	rounding := b.rounding()
	logError := math.Inf(-1)
	for _, level := range b.locked.Levels {
		if excess := beta * (level.Error - rounding); excess > 0 {
			logGain := margin*excess + math.Log(-math.Expm1(-excess))
			logError = logAdd(logError, logGain-beta*(level.Energy-origin))
		}
	}
	return logError
}

// rounding returns that of a Ritz value. It goes through rotations in proportion to the Lanczos vectors and the
// probes, whose errors add at random. The recurrence's own error shows in its defects.
func (b *block[T]) rounding() float64 {
	rotations := float64(len(b.weights) * max(kernel.MaxLineWidth, b.layout.Probes))
	roundings := tuned.RitzProduct.Value + tuned.RitzRotation.Times(math.Sqrt(rotations))
	return roundings*num.Epsilon*b.ritz.Scale() + tuned.RitzDefect.Times(slices.Max(b.history.Defects))
}

// isSettled reports whether a block's shortfall is below an allowed one, or lost in its own rounding.
func (s *solver[T]) isSettled(b *block[T], beta, origin, logAllowed float64) bool {
	const roundingShare = 0.1
	logRounding := math.Log(roundingShare*beta*b.rounding()) + b.logSum(beta, origin, 0)
	logAllowed -= s.logMagnification(beta)
	hasAllOfZ := s.logShortfall(b, beta, origin) <= max(logAllowed, logRounding)
	return hasAllOfZ && s.areVectorsSettled(b, beta, origin, logAllowed)
}

// logSum returns ln Σ exp(−β·(E − origin)) over the states, without so many of the lowest locked ones.
func (b *block[T]) logSum(beta, origin float64, skipped int) float64 {
	levels := b.locked.Levels[min(skipped, len(b.locked.Levels)):]
	rest := b.ritz.Energies[b.locked.Rest:]
	var lowest, sum float64
	switch {
	case len(levels) > 0:
		lowest = levels[0].Energy
	case len(rest) > 0:
		lowest = rest[0]
	}
	for _, level := range levels {
		sum += math.Exp(-beta * (level.Energy - lowest))
	}
	for i, energy := range rest {
		decay := beta * (energy - lowest)
		if decay > mostDecay {
			break
		}
		sum += b.weights[b.locked.Rest+i] * math.Exp(-decay)
	}
	return math.Log(sum) - beta*(lowest-origin)
}

// A state that has decayed by the exponential of this counts for nothing, even if it stands for very many.
const mostDecay = 100

// logDeviation returns the logarithm of about the standard error of Z, from so many tested probes and with so
// many levels locked. A Gaussian probe's test of the rest has the variance 2·Σ exp(−2βE).
func (b *block[T]) logDeviation(beta, origin float64, locked, tested int) float64 {
	logSquares := b.logSum(2*beta, origin, locked)
	if b.isPaired && locked > 0 {
		logSquares = logAdd(logSquares, 2*b.logLeak(beta, origin, locked))
	}
	return (logSquares + math.Log(2/float64(tested))) / 2
}

func (b *block[T]) tested() int { return b.layout.Probes - b.layout.FirstTested() }

// participation is a participation ratio: about how many states the variance comes from, of those that are not locked.
func (b *block[T]) participation(beta float64) float64 {
	if b.locked.Rest == len(b.weights) {
		return 0
	}
	locked, origin := len(b.locked.Levels), b.ritz.Energies[b.locked.Rest]
	return math.Exp(2*b.logSum(2*beta, origin, locked) - b.logSum(4*beta, origin, locked))
}

// rounding returns that of a sector's levels.
func (c *sectorRun[T]) rounding() float64 {
	if c.isSmall {
		return c.exact.Levels.LevelError(c.states)
	}
	return c.deepest().rounding()
}

// resolved returns β, or less where that is so cold that rounding would decide the weights. Such a point is marked.
func (c *sectorRun[T]) resolved(beta float64) float64 { return min(beta, 1/c.rounding()) }

// deepest returns the block that knows the lowest levels best.
func (c *sectorRun[T]) deepest() *block[T] {
	return slices.MaxFunc(c.blocks, func(a, b *block[T]) int {
		return cmp.Or(len(a.locked.Levels)-len(b.locked.Levels), a.history.Size()-b.history.Size())
	})
}

// ground returns the lowest level that is known.
func (c *sectorRun[T]) ground() float64 {
	if c.isSmall {
		return slices.Min(c.exact.Levels.Energies)
	}
	ground := math.Inf(1)
	for _, b := range c.blocks {
		ground = min(ground, b.ritz.Energies[0])
	}
	return ground
}

func (c *sectorRun[T]) probes() (probes, audit int) {
	for _, b := range c.blocks {
		probes += b.layout.Probes
		audit += b.layout.Audit
	}
	return probes, audit
}

// weighting is how a sector's blocks are averaged at one temperature. Energies count from its ground.
type weighting struct {
	shares                     []float64
	logDeviation, logShortfall float64
}

// weighBlocks weighs them by the inverse of their variance. That is taken from one model for all, and not from
// their own samples, since a block that comes out low by chance would then count for more.
func (s *solver[T]) weighBlocks(c *sectorRun[T], beta float64) weighting {
	// A shortfall does not average out, so it counts this many times. A block of a tiny share is left out.
	const shortfallWeight, leastShare = 10, 0.01
	const logTiny = -1e300 // This keeps differences of logarithms finite.
	deepest, origin := c.deepest(), c.ground()
	var deviations, shortfalls, precisions []float64
	known := map[[2]int]float64{}
	for _, b := range c.blocks {
		kind := [2]int{len(b.locked.Levels), b.tested()}
		if _, isKnown := known[kind]; !isKnown {
			known[kind] = max(logTiny, deepest.logDeviation(beta, origin, kind[0], kind[1]))
		}
		shortfall := max(logTiny, s.logShortfall(b, beta, origin))
		deviations = append(deviations, known[kind])
		shortfalls = append(shortfalls, shortfall)
		weighed := s.steadyShortfall(shortfall+math.Log(shortfallWeight), known[kind], beta)
		precisions = append(precisions, -2*logHypot(known[kind], weighed))
	}
	mean := weighting{shares: make([]float64, len(c.blocks)), logDeviation: math.Inf(-1), logShortfall: math.Inf(-1)}
	for i, precision := range precisions {
		if share := math.Exp(precision - floats.Max(precisions)); share >= leastShare {
			mean.shares[i] = share
		}
	}
	floats.Scale(1/floats.Sum(mean.shares), mean.shares)
	for i, share := range mean.shares {
		mean.logDeviation = logHypot(mean.logDeviation, math.Log(share)+deviations[i])
		mean.logShortfall = logAdd(mean.logShortfall, math.Log(share)+shortfalls[i])
	}
	return mean
}

// logAdd returns ln(exp(a) + exp(b)).
func logAdd(a, b float64) float64 { return floats.LogSumExp([]float64{a, b}) }

// logHypot returns ln √(exp(2a) + exp(2b)).
func logHypot(a, b float64) float64 { return logAdd(2*a, 2*b) / 2 }

package lanczos

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/krylov"
)

// A response is the small difference of two runs. The noise of their probes cancels in it, but what the recurrence
// has left unconverged need not, since rounding steers that. So a paired run converges further.

// A recurrence that is not reorthogonalised leaves its vectors off by about this, whatever their residuals.
const leastDrift = 1e-11

func (s *solver[T]) isPaired() bool { return s.job.PairedEnergy > 0 }

// logMagnification returns the logarithm of the factor by which the difference magnifies an error that does not cancel.
func (s *solver[T]) logMagnification(beta float64) float64 {
	if !s.isPaired() {
		return 0
	}
	return max(0, -math.Log(beta*s.job.PairedEnergy))
}

// steadyShortfall returns what a block's shortfall counts for beside its deviation, both as logarithms. The bound on
// it jitters from run to run, and the blocks' shares must not. So in a pair it is nothing, or rules a block out.
func (s *solver[T]) steadyShortfall(logShortfall, logDeviation, beta float64) float64 {
	const rulingOut = 100
	if !s.isPaired() {
		return logShortfall
	}
	logShortfall += s.logMagnification(beta)
	if logShortfall < logDeviation {
		return math.Inf(-1)
	}
	return logShortfall + math.Log(rulingOut)
}

// steadyLevels returns how many of a block's levels both runs can lock alike. Their vectors must be accurate,
// and a gap must follow that the field cannot close. Of the upper ones, the widest gap is best.
func (s *solver[T]) steadyLevels(b *block[T]) int {
	const driftShare, leastGap = 0.01, 300
	levels := b.locked.Levels
	mostDrift := driftShare * math.Exp(-s.logMagnification(s.grid.coldest()))
	count := slices.IndexFunc(levels, func(level krylov.Level[T]) bool { return level.Drift > mostDrift })
	if count < 0 {
		count = len(levels)
	}
	for count > 0 && b.gapAfter(count) < leastGap*s.job.PairedEnergy {
		count--
	}
	best := count
	for fewer := count - 1; 4*fewer >= 3*count && fewer > 0; fewer-- {
		if b.gapAfter(fewer) > b.gapAfter(best) {
			best = fewer
		}
	}
	return best
}

// gapAfter returns the distance from the last of so many locked levels to the next state.
func (b *block[T]) gapAfter(count int) float64 {
	levels, next := b.locked.Levels, b.locked.Rest
	if count < len(levels) {
		next = levels[count].First
	}
	if next == len(b.ritz.Energies) {
		return math.Inf(1)
	}
	return max(0, b.ritz.Energies[next]-levels[count-1].Energy)
}

// logLeak returns the logarithm of the weight with which the last of so many locked levels adds noise to a response.
// A field mixes it with the sampled states as 1/gap, where it moves their own weights as β.
func (b *block[T]) logLeak(beta, origin float64, count int) float64 {
	// The gap is rounded to a power of two, or the field would move the blocks' shares through it.
	gap := math.Exp2(math.Round(math.Log2(max(b.gapAfter(count), b.rounding()))))
	return -beta*(b.locked.Levels[count-1].Energy+gap/2-origin) - math.Log(beta*gap)
}

// areVectorsSettled reports whether the errors of the locked vectors are below an allowed part of Z, or near rounding.
// It asks that only of the coldest β, since at a hot one each further step would lock more levels to wait for.
func (s *solver[T]) areVectorsSettled(b *block[T], beta, origin, logAllowed float64) bool {
	if !s.isPaired() || beta < s.grid.coldest() {
		return true
	}
	logError := math.Inf(-1)
	for _, level := range b.locked.Levels {
		logError = logHypot(logError, math.Log(level.Drift)-beta*(level.Energy-origin))
	}
	return logError <= max(logAllowed, math.Log(leastDrift)+b.logSum(beta, origin, 0))
}

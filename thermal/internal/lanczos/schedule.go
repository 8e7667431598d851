package lanczos

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

const (
	// A first block takes at least so many steps unless it has converged, and at most the second.
	leastPilotSteps, mostPilotSteps = 16, 48
	// A block takes up to so many steps for the sake of locking levels, unless a tolerance asks for more.
	firstLockSteps = 140
	// Locking pays where the variance comes from fewer states than this. From the second on, any block serves.
	mostLockedParticipation, leastWarmParticipation = 50, 10

	// A block is widened for a level of up to about so many states, if it makes the error of ln Z larger than this.
	mostDegeneracy, leastWideningError = 28, 1e-3
)

// These are logarithms of shares of an error.
var (
	logShortfallShare = math.Log(0.03) // A shortfall may be this share of the statistical error.
	logMinorShare     = math.Log(0.1)  // A sector with this share of the error needs no more work.
	logLeadingShare   = math.Log(0.3)  // Sectors with this share of the largest error are worked on together.
	logUsefulShare    = math.Log(0.5)  // A block is of use if the sector's error is this share of its own.
)

type blockTasks[T num.Scalar] = []task[T, blockResult[T]]

// sample does the work that every job needs. A first block in each sector shows where the errors are. There a
// deep block then locks the lowest levels, and the other blocks go only as far as the temperatures that they help at.
func (s *solver[T]) sample(ctx context.Context) error {
	var small []task[T, smallResult]
	var pilots blockTasks[T]
	for _, c := range s.sectors {
		if c.isSmall {
			small = append(small, s.denseTask(c))
		} else {
			g := goal[T]{leastSteps, mostPilotSteps, s.isPilotDone}
			pilots = append(pilots, s.blockTask(c, 0, s.blockLayout(0, c.width), g))
		}
	}
	if err := runTasks(ctx, s, small); err != nil {
		return err
	}
	if s.repeats {
		return runTasks(ctx, s, s.chosenTasks())
	}
	for tasks := pilots; tasks != nil; tasks = s.deepTasks(s.errorBudget()) {
		if err := runTasks(ctx, s, tasks); err != nil {
			return err
		}
	}
	var counts []int
	for _, c := range s.sectors {
		counts = append(counts, s.startingBlocks(c))
	}
	return runTasks(ctx, s, s.followerTasks(s.errorBudget(), counts))
}

func (s *solver[T]) startingBlocks(c *sectorRun[T]) int {
	if c.isSmall {
		return 0
	}
	return num.CeilDiv(s.count, c.width)
}

// hasConverged reports whether a block's shortfall is small beside its own deviation, or an allowed error.
func (s *solver[T]) hasConverged(b *block[T], beta, origin, logAllowed float64) bool {
	deviation := b.logDeviation(beta, origin, len(b.locked.Levels), b.tested())
	return s.isSettled(b, beta, origin, logShortfallShare+max(deviation, logAllowed))
}

func (s *solver[T]) isPilotDone(b *block[T]) bool {
	steps, ground := b.history.Steps(), b.ritz.Energies[0]
	isOpen := func(beta float64) bool {
		if steps >= leastPilotSteps && b.participation(beta) < leastWarmParticipation {
			return false
		}
		return !s.hasConverged(b, beta, ground, s.logFloor(beta)+b.logSum(beta, ground, 0))
	}
	return steps >= mostPilotSteps || !slices.ContainsFunc(s.grid.betas, isOpen)
}

// mayLock reports whether more steps would lower a sector's deviation by locking levels.
func (s *solver[T]) mayLock(b *block[T], participation float64, lockSteps int) bool {
	mostParticipation := mostLockedParticipation * float64(lockSteps*lockSteps) / (firstLockSteps * firstLockSteps)
	return s.locking(b.layout) >= 2 && b.locked.Degeneracy == 0 && participation < mostParticipation
}

// deepTasks returns a deep block for those sectors that need one most, or else wider blocks, or else nil.
func (s *solver[T]) deepTasks(v errorBudget) (tasks blockTasks[T]) {
	isImprovable := func(b, i int) bool {
		c, own := s.sectors[i], v[b][i]
		if c.isSmall || c.lockSteps > 0 {
			return false
		}
		isUnconverged := own.logShortfall > logMinorShare+own.logDeviation
		return isUnconverged || s.mayLock(c.deepest(), own.participation, firstLockSteps)
	}
	allowed := v.allowance(func(b, f int) float64 {
		settled := v.logError(b, f, func(i int) bool { return !isImprovable(b, i) })
		return max(s.logFloor(s.grid.betas[b]), logMinorShare+settled)
	})
	isChosen := make([]bool, len(s.sectors))
	for b, contributions := range v {
		var needy []int
		for i, own := range contributions {
			if isImprovable(b, i) && max(own.logDeviation, own.logShortfall-logMinorShare) > allowed[i][b] {
				needy = append(needy, i)
			}
		}
		for f := range s.grid.fields {
			logError := func(i int) float64 { return contributions[i].logDeviation + contributions[i].logLeverage[f] }
			markLeading(isChosen, needy, logError)
		}
	}
	for i, c := range s.sectors {
		if isChosen[i] {
			index := min(1, s.startingBlocks(c)-1)
			probes := s.blockLayout(index, c.width).Probes
			tasks = append(tasks, s.deepTask(c, index, probes, firstLockSteps, allowed[i]))
		}
	}
	if tasks != nil {
		return tasks
	}
	return s.widerTasks(v, allowed)
}

// markLeading marks those of some sectors whose errors are near the largest.
func markLeading(marks []bool, sectors []int, logError func(sector int) float64) {
	largest := math.Inf(-1)
	for _, i := range sectors {
		largest = max(largest, logError(i))
	}
	for _, i := range sectors {
		marks[i] = marks[i] || logError(i) >= logLeadingShare+largest
	}
}

// deepTask runs a block until it has converged, and until locking has brought its deviation down to what is allowed.
func (s *solver[T]) deepTask(c *sectorRun[T], index, probes, lockSteps int, allowed []float64) task[T, blockResult[T]] {
	c.lockSteps = lockSteps
	origin := c.ground()
	isDone := func(b *block[T]) bool {
		for at, beta := range s.grid.betas {
			if !s.hasConverged(b, beta, origin, allowed[at]) {
				return false
			}
			isEnough := b.logDeviation(beta, origin, len(b.locked.Levels), b.tested()) <= allowed[at]
			if !isEnough && b.history.Steps() < lockSteps && s.mayLock(b, b.participation(beta), lockSteps) {
				return false
			}
		}
		return true
	}
	first := min(c.deepest().history.Steps(), mostPilotSteps)
	return s.blockTask(c, index, s.layout(probes), goal[T]{first, lockSteps, isDone})
}

// widerTasks returns a wider block for each sector whose error comes from a level that is too degenerate to lock.
func (s *solver[T]) widerTasks(v errorBudget, allowed [][]float64) (tasks blockTasks[T]) {
	for i, c := range s.sectors {
		probes := s.widerBlock(c)
		if probes == 0 {
			continue
		}
		least := math.Log(cmp.Or(s.job.Tolerance, leastWideningError))
		for b, contributions := range v {
			own := contributions[i]
			isDegenerate := own.participation < 2*c.deepest().locked.Degeneracy
			isLarge := own.logDeviation > allowed[i][b] && own.logDeviation+slices.Max(own.logLeverage) > least
			if isDegenerate && isLarge {
				lockSteps := max(firstLockSteps, c.lockSteps)
				tasks = append(tasks, s.deepTask(c, len(c.blocks), probes, lockSteps, allowed[i]))
				break
			}
		}
	}
	return tasks
}

// widerBlock returns the probes of a block that could count a sector's degenerate level, or 0 if there is to be none.
func (s *solver[T]) widerBlock(c *sectorRun[T]) int {
	const narrower, wider = 16, 32
	if c.isSmall || !s.sketch.Dense() || s.isAsked {
		return 0
	}
	degeneracy := c.deepest().locked.Degeneracy
	widest := slices.MaxFunc(c.blocks, func(a, b *block[T]) int { return a.layout.Probes - b.layout.Probes })
	probes := wider
	if degeneracy < narrower*0.7 && widest.layout.Probes < narrower { // The degeneracy is known only roughly.
		probes = narrower
	}
	taken, _ := c.probes()
	fits := s.runBytes(c, probes) <= s.memory.room && taken+probes <= s.most
	if degeneracy == 0 || degeneracy > mostDegeneracy || widest.layout.Probes >= probes || !fits {
		return 0
	}
	return probes
}

// isFollowerUseful reports whether a block that locks nothing would add to what a sector has at a planned β.
func (s *solver[T]) isFollowerUseful(c *sectorRun[T], own contribution, beta float64) bool {
	deepest, ground := c.deepest(), c.ground()
	best := deepest.logDeviation(beta, ground, len(deepest.locked.Levels), deepest.tested())
	plain := deepest.logDeviation(beta, ground, 0, c.blocks[0].tested())
	return best > logUsefulShare+plain && !math.IsInf(own.logDeviation, -1)
}

// followerTasks brings each sector to a number of blocks. By default it leaves out those that would be of no use.
func (s *solver[T]) followerTasks(v errorBudget, counts []int) (tasks blockTasks[T]) {
	growth := 1.0
	for i, c := range s.sectors {
		growth = max(growth, float64(counts[i])/float64(max(1, len(c.blocks))))
	}
	allowed := v.allowance(func(b, f int) float64 {
		expected := v.logError(b, f, func(int) bool { return true }) - math.Log(growth)/2
		return logShortfallShare + max(s.logFloor(s.grid.betas[b]), expected)
	})
	for i, c := range s.sectors {
		if len(c.blocks) >= counts[i] {
			continue
		}
		var useful []int
		for b, beta := range s.grid.betas {
			if s.isFollowerUseful(c, v[b][i], beta) {
				useful = append(useful, b)
			}
		}
		if useful == nil && !s.isAsked {
			continue
		}
		origin := c.ground()
		isDone := func(follower *block[T]) bool {
			return !slices.ContainsFunc(useful, func(b int) bool {
				return !s.isSettled(follower, s.grid.betas[b], origin, allowed[i][b])
			})
		}
		g := goal[T]{leastSteps, c.blocks[0].history.Steps(), isDone}
		for index := len(c.blocks); index < counts[i]; index++ {
			tasks = append(tasks, s.blockTask(c, index, s.blockLayout(index, c.width), g))
		}
	}
	return tasks
}

package lanczos

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// A tolerance may double a deep block's steps up to this.
const mostLockSteps = 4 * firstLockSteps

// meetTolerance adds work where the variance is, until every point meets the tolerance, and returns the outcomes.
// If it has to stop before that, it says what is in the way.
func (s *solver[T]) meetTolerance(ctx context.Context) (outcomes []outcome, obstacle string, err error) {
	for {
		outcomes, err = s.evaluate(ctx)
		if err != nil {
			return nil, "", err
		}
		excess := s.excess(outcomes)
		if len(excess) == 0 {
			return outcomes, backend.RoundingObstacle, nil
		}
		tasks := s.toleranceTasks(s.errorBudget(), excess)
		if tasks == nil {
			return outcomes, fmt.Sprintf("the limit of %d probes came first; raise it, or the tolerance", s.most), nil
		}
		if err := runTasks(ctx, s, tasks); err != nil {
			return nil, "", err
		}
	}
}

// place is a planned β and a planned field, by their indices.
type place struct{ b, f int }

// excess returns by what factor the errors are too large near each place, unless more probes would not help.
func (s *solver[T]) excess(outcomes []outcome) map[place]float64 {
	excess := map[place]float64{}
	for _, o := range outcomes {
		tolerance, total := s.job.Tolerance, o.point.LogZ.Error
		floor := math.Sqrt(max(0, total*total-o.scatter*o.scatter))
		if total <= tolerance || (floor > tolerance && total < 4*floor) {
			continue
		}
		at := place{nearest(s.grid.betas, o.point.Beta), nearest(s.grid.fields, o.field)}
		excess[at] = max(excess[at], total/tolerance)
	}
	return excess
}

// toleranceTasks deepens a sector where that lowers its variance, and elsewhere adds blocks.
func (s *solver[T]) toleranceTasks(v errorBudget, excess map[place]float64) (tasks blockTasks[T]) {
	followers := make([]int, len(s.sectors))
	deep := make([]int, len(s.sectors)) // These count the blocks that a sector needs at a β where only deep ones help.
	canDeepen := make([]bool, len(s.sectors))
	for at, factor := range excess {
		beta := s.grid.betas[at.b]
		for i, growth := range s.allocate(v, at, factor) {
			c, own := s.sectors[i], v[at.b][i]
			if growth <= 1 {
				continue
			}
			helping := helpingBlocks(own.shares)
			count := min(len(c.blocks)+int(math.Ceil(helping*(growth-1))), s.mostBlocks(c))
			lockSteps := max(firstLockSteps, 2*c.lockSteps)
			switch {
			case lockSteps <= mostLockSteps && s.mayLock(c.deepest(), own.participation, lockSteps):
				canDeepen[i] = true
			case s.isFollowerUseful(c, own, beta):
				followers[i] = max(followers[i], count)
			default:
				deep[i] = max(deep[i], count)
			}
		}
	}
	allowed := v.allowance(func(b, _ int) float64 { return logMinorShare + s.logFloor(s.grid.betas[b]) })
	if wider := s.widerTasks(v, allowed); wider != nil {
		return wider
	}
	for i, c := range s.sectors {
		if canDeepen[i] {
			deepest := c.deepest()
			lockSteps := max(firstLockSteps, 2*c.lockSteps)
			tasks = append(tasks, s.deepTask(c, deepest.index, deepest.layout.Probes, lockSteps, allowed[i]))
		}
		for index := len(c.blocks); index < deep[i]; index++ {
			tasks = append(tasks, s.deepTask(c, index, c.width, max(firstLockSteps, c.lockSteps), allowed[i]))
			followers[i] = 0 // The deep blocks help at every temperature.
		}
	}
	return append(tasks, s.followerTasks(v, followers)...)
}

func (s *solver[T]) mostBlocks(c *sectorRun[T]) int {
	taken, _ := c.probes()
	return len(c.blocks) + (s.most-taken)/c.width
}

// helpingBlocks returns how many equal blocks some shares amount to.
func helpingBlocks(shares []float64) float64 { return 1 / floats.Dot(shares, shares) }

// allocate returns the factor by which each sector's probes should grow to lower an error by a factor.
// It is Neyman's allocation: the probes go as the deviation of one, over the root of its cost.
func (s *solver[T]) allocate(v errorBudget, at place, excess float64) []float64 {
	const margin, mostGrowth = 1.15, 4
	total := v.logError(at.b, at.f, func(int) bool { return true })
	growths := make([]float64, len(s.sectors))
	var sum float64
	for i, c := range s.sectors {
		if own := v[at.b][i]; !c.isSmall && !math.IsInf(total, -1) {
			deviation := math.Exp(own.logDeviation + own.logLeverage[at.f] - total)
			rootCost := math.Sqrt(helpingBlocks(own.shares) * float64(c.states))
			growths[i] = deviation / rootCost
			sum += deviation * rootCost
		}
	}
	floats.Scale(sum*min(mostGrowth, margin*excess*excess), growths)
	return growths
}

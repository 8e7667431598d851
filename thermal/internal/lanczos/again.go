package lanczos

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// hasChoices reports whether an earlier job has left choices for just the sectors that this one samples.
func (s *solver[T]) hasChoices() bool {
	lacks := func(c *sectorRun[T]) bool { return s.job.Choices[c.Name()] == nil }
	return len(s.job.Choices) > 0 && !slices.ContainsFunc(s.sampled(), lacks)
}

// chosenTasks runs the same blocks as the earlier job, for the same steps.
func (s *solver[T]) chosenTasks() (tasks blockTasks[T]) {
	for _, c := range s.sampled() {
		for index, choice := range s.job.Choices[c.Name()] {
			g := goal[T]{choice.Steps, choice.Steps, func(*block[T]) bool { return true }}
			tasks = append(tasks, s.blockTask(c, index, choice.Layout, g))
		}
	}
	return tasks
}

// recordChoices keeps fewer levels locked than have converged, so that those converge for a nearby Hamiltonian too.
func (s *solver[T]) recordChoices() {
	lockedShare := 0.75
	if s.isPaired() { // It has locked only steady levels.
		lockedShare = 1
	}
	clear(s.job.Choices)
	for _, c := range s.sectors {
		for _, b := range c.blocks {
			locked := int(lockedShare*float64(len(b.locked.Levels)) + 0.5)
			choice := backend.BlockChoice{Layout: b.layout, Steps: b.history.Steps(), Locked: locked}
			s.job.Choices[c.Name()] = append(s.job.Choices[c.Name()], choice)
		}
	}
}

// limitLocking leaves the levels beyond the chosen number to the estimator.
func (s *solver[T]) limitLocking() {
	for _, c := range s.sectors {
		for index, b := range c.blocks {
			b.locked.Limit(s.job.Choices[c.Name()][index].Locked)
		}
	}
}

// again evaluates the blocks for another job. They have converged only for about the temperatures of their own.
func (s *solver[T]) again(ctx context.Context, job *backend.Job) (backend.Solution, error) {
	const mostCooling = 2
	if job.Coldest() > mostCooling*s.job.Coldest() {
		return backend.Solution{}, backend.ErrOutOfReach
	}
	other := &solver[T]{job: job, division: s.division, probing: s.probing, sectors: s.sectors, grid: s.grid}
	outcomes, err := other.evaluate(ctx)
	if err != nil {
		return backend.Solution{}, err
	}
	var solution backend.Solution
	for _, o := range outcomes {
		solution.Points = append(solution.Points, other.judge(o, backend.RoundingObstacle))
	}
	return solution, nil
}

package lanczos

import (
	"bytes"
	"cmp"
	"context"
	"encoding/gob"
	"runtime/debug"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// task is work that one rank does for all. Its result is of the type R.
type task[T num.Scalar, R any] struct {
	cost    float64
	scalars int     // It needs a workspace of so many.
	bytes   float64 // It takes this much memory in all.
	run     func(ctx context.Context, workspace []T, workers int) (R, error)
	// keep is called on every rank, in the order of the tasks.
	keep func(R) error
}

// runTasks shares tasks out among the ranks and their threads.
func runTasks[T num.Scalar, R any](ctx context.Context, s *solver[T], tasks []task[T, R]) error {
	world := s.job.World
	order := byCost(tasks)
	// Each task, from the dearest on, goes to the rank that has the least so far.
	owners, loads := make([]int, len(tasks)), make([]float64, world.Size())
	for _, i := range order {
		owners[i] = slices.Index(loads, slices.Min(loads))
		loads[owners[i]] += tasks[i].cost
	}
	var alone, together []int
	for _, i := range order {
		isSmall := tasks[i].bytes <= min(mostAloneBytes, (s.job.Memory-s.memory.bytes)/float64(s.job.Threads))
		// On one thread, such a task would keep the others waiting.
		isMostOfAll := tasks[i].scalars > 0 && tasks[i].cost > 1.3*loads[world.Rank()]/float64(s.job.Threads)
		switch {
		case owners[i] != world.Rank():
		case isSmall && !isMostOfAll:
			alone = append(alone, i)
		default:
			together = append(together, i)
		}
	}
	if 2*len(alone) <= s.job.Threads {
		alone, together = nil, append(together, alone...)
	}

	results := make([]R, len(tasks))
	for _, i := range together {
		var err error
		results[i], err = tasks[i].run(ctx, grow(&s.arena, tasks[i].scalars), s.job.Threads)
		if err != nil {
			return err
		}
	}
	workspaces := make([][]T, s.job.Threads)
	err := parallel.Try(ctx, s.job.Threads, len(alone), func(worker, at int) (err error) {
		i := alone[at]
		results[i], err = tasks[i].run(ctx, grow(&workspaces[worker], tasks[i].scalars), 1)
		return err
	})
	if err != nil {
		return err
	}
	for i, t := range tasks {
		result, err := share(world, owners[i], results[i])
		if err != nil {
			return err
		}
		if err := t.keep(result); err != nil {
			return err
		}
	}
	return nil
}

// grow returns so many scalars of a workspace. If that is too small, it is freed before a larger one is taken.
func grow[T num.Scalar](workspace *[]T, scalars int) []T {
	if len(*workspace) < scalars {
		isLarge := sysmem.Bytes[T](len(*workspace)) > mostAloneBytes
		*workspace = nil
		if isLarge {
			debug.FreeOSMemory()
		}
		*workspace = sysmem.Make[T](scalars)
	}
	return (*workspace)[:scalars]
}

// byCost returns the indices of the tasks, the dearest first.
func byCost[T num.Scalar, R any](tasks []task[T, R]) []int {
	order := make([]int, len(tasks))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(tasks[j].cost, tasks[i].cost) })
	return order
}

// share returns the result that one rank has.
func share[R any](world ranks.World, owner int, result R) (R, error) {
	if world.Size() == 1 {
		return result, nil
	}
	var encoded bytes.Buffer
	if world.Rank() == owner {
		if err := gob.NewEncoder(&encoded).Encode(result); err != nil {
			return result, err
		}
	}
	received := ranks.Broadcast(world, owner, encoded.Bytes())
	if world.Rank() == owner {
		return result, nil
	}
	err := gob.NewDecoder(bytes.NewReader(received)).Decode(&result)
	return result, err
}

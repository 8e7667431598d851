package lanczos

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/linalg"
)

// measurement is something that needs a block's vectors. Those are not kept, so the recurrence runs a second time
// and sums them up (two-pass Lanczos). What it finds at one temperature is a list of R.
type measurement[T num.Scalar, R any] struct {
	kind, detail string // They name it in a work folder.
	targets      []target[T]
	// evaluate adds what holds in the vectors of some targets to a record.
	evaluate func(*runner[T], context.Context, []target[T], []krylov.Block[T], *measurementRecord[R]) error
	result   *measurementRecord[R] // The whole record goes here, on every rank.
}

// target is a block of vectors to sum up: some locked levels, or else the other states at one temperature.
type target[T num.Scalar] struct {
	levels []krylov.Level[T]
	at     int                              // This is the index of that β.
	rest   func(dst linalg.Matrix[T]) error // It writes those states in terms of the Ritz vectors.
	tail   float64                          // This share of the length may be left out with the last steps.
}

// measure takes a measurement in each block that counts at some temperature. It tells plan the indices of those.
func measure[T num.Scalar, R any](
	ctx context.Context, s *solver[T], plan func(c *sectorRun[T], b *block[T], temperatures []int) measurement[T, R],
) error {
	var tasks []task[T, measurementRecord[R]]
	for _, c := range s.sampled() {
		temperatures := make([][]int, len(c.blocks))
		for at, beta := range s.job.Betas {
			for i, share := range s.weighBlocks(c, c.resolved(beta)).shares {
				if share > 0 {
					temperatures[i] = append(temperatures[i], at)
				}
			}
		}
		for i, b := range c.blocks {
			if temperatures[i] != nil {
				tasks = append(tasks, plan(c, b, temperatures[i]).task(s, c, b))
			}
		}
	}
	return runTasks(ctx, s, tasks)
}

func (m measurement[T, R]) task(s *solver[T], c *sectorRun[T], b *block[T]) task[T, measurementRecord[R]] {
	length := krylov.ShapeOf(c.states, b.layout.Probes).Len()
	held := s.images(c, b.layout.Probes, len(m.targets))
	return task[T, measurementRecord[R]]{
		cost:    float64(length) * float64(b.history.Steps()),
		scalars: (2 + held) * length,
		bytes:   s.runBytes(c, b.layout.Probes) + float64(held)*blockBytes(c, b.layout.Probes),
		run: func(ctx context.Context, workspace []T, workers int) (measurementRecord[R], error) {
			return m.run(ctx, s.newRunner(c, b.index, b.layout, workspace, workers), b)
		},
		keep: func(found measurementRecord[R]) error {
			*m.result = found
			return nil
		},
	}
}

// run takes as many targets a pass as the runner has room for. The work folder keeps each pass.
func (m measurement[T, R]) run(ctx context.Context, r *runner[T], b *block[T]) (found measurementRecord[R], err error) {
	folder, piece := r.job.Folder, r.pieceName(m.kind, m.detail)
	found, _ = workdir.Load[measurementRecord[R]](folder, piece, nil)
	if found.Rest == nil {
		found.Rest = map[int][]R{}
	}
	done := num.CeilDiv(len(found.Levels), b.layout.Probes) + len(found.Rest)
	for some := range slices.Chunk(m.targets[done:], max(1, len(r.sums))) {
		sums, err := r.sumUp(ctx, b.history, some)
		if err != nil {
			return found, err
		}
		if err := m.evaluate(r, ctx, some, sums, &found); err != nil {
			return found, err
		}
		if err := workdir.Save(folder, piece, found, nil); err != nil {
			return found, err
		}
	}
	return found, nil
}

// sumUp repeats the recurrence, and returns the vectors of some targets.
func (r *runner[T]) sumUp(
	ctx context.Context, history krylov.History[T], targets []target[T],
) ([]krylov.Block[T], error) {
	probes := r.layout.Probes
	combinations := linalg.New[T](history.Size(), probes*len(targets))
	for i, t := range targets {
		if err := t.write(combinations.ColRange(i*probes, (i+1)*probes)); err != nil {
			return nil, err
		}
	}
	all, err := history.Combine(combinations)
	if err != nil {
		return nil, err
	}
	sums := r.sums[:len(targets)]
	coefficients := make([]linalg.Matrix[T], len(targets))
	for i, t := range targets {
		sums[i].Clear()
		coefficients[i] = history.Trimmed(all.ColRange(i*probes, (i+1)*probes), t.tail)
	}
	if err := r.start(ctx); err != nil {
		return nil, err
	}
	return sums, r.recurrence.Repeat(ctx, history, sums, coefficients, r.countProduct)
}

// write writes the vectors in terms of the Ritz vectors.
func (t target[T]) write(dst linalg.Matrix[T]) error {
	if t.levels == nil {
		return t.rest(dst)
	}
	for j, level := range t.levels {
		copy(dst.Col(j)[level.First:], level.Combination)
	}
	return nil
}

package lanczos

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

const (
	leastSteps = 4
	// The model of a run takes a time that grows as the square of its Lanczos vectors, and with a measurement as
	// their cube. So they are limited.
	mostVectors, mostMeasuredVectors = 12288, 4096
)

// A run keeps its blocks in the work folder once it has gone on for this long, and for so many times as long as
// writing them takes.
var (
	leastCheckpointInterval = 10 * time.Second
	intervalPerByte         = 8 * time.Nanosecond
)

// runner takes one block of probes through the recurrence.
type runner[T num.Scalar] struct {
	*solver[T]
	sector *sectorRun[T]
	index  int
	layout estimator.Layout
	passes krylov.Passes[T]

	memory     []T // It holds the two blocks.
	recurrence *krylov.Recurrence[T]
	history    krylov.History[T] // It may come from the work folder, with no recurrence.
	saved      time.Time
}

// blockResult is what a run gives. Only its history goes to other ranks.
type blockResult[T num.Scalar] struct {
	History krylov.History[T]
	block   *block[T]
}

// goal says when a run ends.
type goal[T num.Scalar] struct {
	first, likely int // It is first looked at after so many steps, and in any case after the second.
	isDone        func(*block[T]) bool
}

// blockTask runs a block to a goal. It replaces any of the same index.
func (s *solver[T]) blockTask(c *sectorRun[T], index int, l estimator.Layout, g goal[T]) task[T, blockResult[T]] {
	run := func(ctx context.Context, workspace []T, workers int) (blockResult[T], error) {
		b, err := s.newRunner(c, index, l, workspace, workers).runTo(ctx, g)
		if err != nil {
			return blockResult[T]{}, err
		}
		return blockResult[T]{b.history, b}, nil
	}
	keep := func(result blockResult[T]) (err error) {
		if result.block == nil {
			result.block, err = s.newBlock(index, l, result.History)
		}
		if index == len(c.blocks) {
			c.blocks = append(c.blocks, nil)
		}
		c.blocks[index] = result.block
		return err
	}
	length := krylov.ShapeOf(c.states, l.Probes).Len()
	return task[T, blockResult[T]]{float64(length) * float64(g.likely), 2 * length, s.runBytes(c, l.Probes), run, keep}
}

func (s *solver[T]) newRunner(c *sectorRun[T], index int, l estimator.Layout, memory []T, workers int) *runner[T] {
	passes := krylov.Passes[T]{Workers: workers}
	return &runner[T]{solver: s, sector: c, index: index, layout: l, passes: passes, memory: memory}
}

func (r *runner[T]) shape() krylov.Shape { return krylov.ShapeOf(r.sector.states, r.layout.Probes) }

func (r *runner[T]) blocks() (blocks [2]krylov.Block[T]) {
	rest := r.memory
	for i := range blocks {
		blocks[i], rest = krylov.NewBlock(r.shape(), rest)
	}
	return blocks
}

// pieceName names something of this block in a work folder. A measurement repeats the run, and needs the same
// rounding for that, and so the same kernels.
func (r *runner[T]) pieceName(kind, detail string) string {
	key := fmt.Sprintf("%s %t %s", r.key(r.sector.Sector, r.index, r.layout), num.IsComplex[T](), detail)
	if r.needsVectors() {
		key += kernel.Best.String()
	}
	return piecePrefix + kind + "-" + workdir.Digest(key)
}

func (r *runner[T]) mostSteps() int {
	if r.needsVectors() {
		return mostMeasuredVectors / r.layout.Probes
	}
	return mostVectors / max(4, r.layout.Probes)
}

// runTo looks at the same steps whether they are stored or new, so that a resumed run ends where a whole one would.
func (r *runner[T]) runTo(ctx context.Context, g goal[T]) (*block[T], error) {
	folder := r.job.Folder
	if folder != nil {
		record, _ := workdir.Load[krylov.HistoryRecord[T]](folder, r.pieceName("run", ""), nil)
		r.history = record.Restore()
	}
	for steps := min(g.first, r.mostSteps()); ; steps = r.nextLook(steps, g) {
		if err := r.advance(ctx, steps); err != nil {
			return nil, err
		}
		history := r.history.Upto(min(steps, r.history.Steps()))
		b, err := r.newBlock(r.index, r.layout, history)
		if err != nil {
			return nil, err
		}
		if history.IsExhausted() || steps >= r.mostSteps() || g.isDone(b) {
			return b, r.finish()
		}
		if sysmem.Bytes[T](len(r.memory)) > mostAloneBytes {
			runtime.GC() // Otherwise the models' garbage would grow as large as the blocks.
		}
	}
}

// nextLook lets the steps between two looks take a few times as long as a look, without going far past the goal.
func (r *runner[T]) nextLook(steps int, g goal[T]) int {
	const lookPerSquare = 30 // A look takes as long as a step on this many amplitudes, for each squared Lanczos vector.
	probes := float64(r.layout.Probes)
	vectors := float64(steps) * probes
	affordable := 3 * lookPerSquare * vectors * vectors / (float64(r.sector.states) * probes)
	next := steps + int(max(1, min(affordable, 2+float64(steps)/2)))
	if steps < g.likely && next+(next-steps)/2 > g.likely {
		next = g.likely
	}
	return min(next, r.mostSteps())
}

// advance makes the history at least so long, unless it ends before.
func (r *runner[T]) advance(ctx context.Context, steps int) error {
	for r.history.Steps() < steps && !r.history.IsExhausted() {
		if r.recurrence == nil {
			if err := r.resumeOrStart(ctx); err != nil {
				return err
			}
		} else if err := r.step(ctx); err != nil {
			return err
		}
		r.history = r.recurrence.History
	}
	return ctx.Err()
}

func (r *runner[T]) step(ctx context.Context) error {
	if err := r.recurrence.Step(ctx); err != nil {
		return err
	}
	r.countProduct(r.sector.H, r.layout.Probes)
	data := num.Bytes(r.memory)
	interval := max(leastCheckpointInterval, intervalPerByte*time.Duration(len(data)))
	if !r.solver.memory.checkpoints || time.Since(r.saved) < interval {
		return nil
	}
	err := workdir.Save(r.job.Folder, r.pieceName("blocks", ""), r.recurrence.State.Record(), data)
	r.saved = time.Now()
	return err
}

func (r *runner[T]) resumeOrStart(ctx context.Context) error {
	h, err := r.sector.operator(r.shape().Width)
	if err != nil {
		return err
	}
	r.saved = time.Now()
	if folder := r.job.Folder; folder != nil {
		record, found := workdir.Load[krylov.StateRecord[T]](folder, r.pieceName("blocks", ""), num.Bytes(r.memory))
		if found {
			r.recurrence = krylov.Resume(r.passes, h, r.blocks(), record.Restore())
			return nil
		}
		clear(r.memory) // A damaged piece may have left NaN there.
	}
	return r.start(ctx, h)
}

func (r *runner[T]) start(ctx context.Context, h hilbert.BlockOperator) (err error) {
	blocks := r.blocks()
	if err := draw(ctx, r.probing, r.sector.Sector, r.index, r.layout, blocks[1], r.passes.Workers); err != nil {
		return err
	}
	r.recurrence, err = krylov.Start(ctx, r.passes, h, blocks, r.layout.Probes)
	return err
}

// finish keeps any new steps in the work folder.
func (r *runner[T]) finish() error {
	folder := r.job.Folder
	if folder == nil || r.recurrence == nil {
		return nil
	}
	if err := workdir.Save(folder, r.pieceName("run", ""), r.history.Record(), nil); err != nil {
		return err
	}
	folder.Remove(r.pieceName("blocks", ""))
	return nil
}

// denseTask diagonalises a small sector.
func (s *solver[T]) denseTask(c *sectorRun[T]) task[T, dense.Spectrum] {
	run := func(ctx context.Context, _ []T, _ int) (dense.Spectrum, error) {
		var operators []hilbert.Matrix
		for _, operator := range c.Measured {
			operators = append(operators, operator.Rows())
		}
		blocks, _ := dense.FindBlocks(c.H.Rows(), c.states, c.states) // No block is larger than the whole.
		return dense.Diagonalize[T](ctx, blocks, operators, func(float64) {})
	}
	keep := func(levels dense.Spectrum) error {
		c.levels = levels
		return nil
	}
	return task[T, dense.Spectrum]{cost: s.denseWork(c), bytes: denseBytes(c), run: run, keep: keep}
}

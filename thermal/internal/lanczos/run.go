package lanczos

import (
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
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

	h      func() (hilbert.BlockOperator, error)
	memory []T // It holds the two blocks.
	blocks [2]krylov.Block[T]
	sums   []krylov.Block[T] // A measurement has room for these beside them.

	recurrence *krylov.Recurrence[T]
	history    krylov.History[T] // It may come from the work folder, with no recurrence.
	saved      time.Time
}

// blockResult is what a run gives. Only its history goes to other ranks.
type blockResult[T num.Scalar] struct {
	History krylov.HistoryRecord[T]
	block   *block[T]
}

// goal says when a run ends.
type goal[T num.Scalar] struct {
	first, likely int // Convergence is first checked after so many steps, and in any case after the second.
	isDone        func(*block[T]) bool
}

// blockTask runs a block to a goal. It replaces any of the same index.
func (s *solver[T]) blockTask(c *sectorRun[T], index int, l estimator.Layout, g goal[T]) task[T, blockResult[T]] {
	run := func(ctx context.Context, workspace []T, workers int) (blockResult[T], error) {
		b, err := s.newRunner(c, index, l, workspace, workers).runTo(ctx, g)
		if err != nil {
			return blockResult[T]{}, err
		}
		return blockResult[T]{b.history.Record(), b}, nil
	}
	keep := func(result blockResult[T]) (err error) {
		if result.block == nil {
			result.block, err = s.newBlock(index, l, result.History.Restore())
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
	shape := krylov.ShapeOf(c.states, l.Probes)
	r := &runner[T]{solver: s, sector: c, index: index, layout: l, passes: krylov.Passes[T]{Workers: workers}}
	r.h, r.memory = c.operator(shape.Width), memory[:2*shape.Len()]
	all := make([]krylov.Block[T], len(memory)/shape.Len())
	for i := range all {
		all[i], memory = krylov.NewBlock(shape, memory)
	}
	r.blocks, r.sums = [2]krylov.Block[T](all), all[2:]
	return r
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

// runTo checks at the same steps whether they are stored or new, so that a resumed run ends where a whole one would.
func (r *runner[T]) runTo(ctx context.Context, g goal[T]) (*block[T], error) {
	record, _ := workdir.Load[krylov.HistoryRecord[T]](r.job.Folder, r.pieceName("run", ""), nil)
	r.history = record.Restore()
	for steps := min(g.first, r.mostSteps()); ; steps = r.nextCheck(steps, g) {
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

// nextCheck lets the steps between two checks take a few times as long as a check, without going far past the goal.
func (r *runner[T]) nextCheck(steps int, g goal[T]) int {
	const checkPerSquare = 30 // A check takes as long as a step on so many amplitudes, per squared Lanczos vector.
	probes := float64(r.layout.Probes)
	vectors := float64(steps) * probes
	affordable := 3 * checkPerSquare * vectors * vectors / (float64(r.sector.states) * probes)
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
	r.countProduct()
	data := num.Bytes(r.memory)
	interval := max(leastCheckpointInterval, intervalPerByte*time.Duration(len(data)))
	if !r.solver.memory.checkpoints || time.Since(r.saved) < interval {
		return nil
	}
	err := workdir.Save(r.job.Folder, r.pieceName("blocks", ""), r.recurrence.Record(), data)
	r.saved = time.Now()
	return err
}

func (r *runner[T]) resumeOrStart(ctx context.Context) error {
	r.saved = time.Now()
	if r.job.Folder == nil {
		return r.start(ctx)
	}
	record, found := workdir.Load[krylov.StateRecord[T]](r.job.Folder, r.pieceName("blocks", ""), num.Bytes(r.memory))
	if !found {
		clear(r.memory) // A damaged piece may have left NaN there.
		return r.start(ctx)
	}
	h, err := r.h()
	r.recurrence = krylov.Resume(r.passes, h, r.blocks, record.Restore())
	return err
}

func (r *runner[T]) start(ctx context.Context) error {
	h, err := r.h()
	if err != nil {
		return err
	}
	if err := r.drawProbes(ctx, r.blocks[1]); err != nil {
		return err
	}
	r.recurrence, err = krylov.Start(ctx, r.passes, h, r.blocks, r.layout.Probes)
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

// smallResult is what a small sector gives.
type smallResult struct {
	Levels dense.Spectrum
	Pairs  []pairs.Sums // There are some for each β, if the correlations are wanted.
}

// denseTask diagonalises a small sector.
func (s *solver[T]) denseTask(c *sectorRun[T]) task[T, smallResult] {
	run := func(ctx context.Context, _ []T, _ int) (smallResult, error) {
		var operators []hilbert.Matrix
		for _, operator := range c.Measured {
			operators = append(operators, operator.Rows())
		}
		blocks, _ := dense.FindBlocks(c.H.Rows(), c.states, c.states) // No block is larger than the whole.
		system, err := dense.Diagonalize[T](ctx, blocks, operators, s.job.Spins != nil, func(float64) {})
		if err != nil || s.job.Spins == nil {
			return smallResult{Levels: system.Spectrum}, err
		}
		table, err := s.newPairTable(c)
		if err != nil {
			return smallResult{}, err
		}
		return smallResult{system.Spectrum, table.Thermal(system.Occupations, system.Energies, s.job.Betas)}, nil
	}
	keep := func(result smallResult) error {
		c.exact = result
		return nil
	}
	return task[T, smallResult]{cost: s.denseWork(c), bytes: denseBytes(c), run: run, keep: keep}
}

package probes

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Overlaps returns X*·O·[X, ω…] for each operator, where X is Y·kets.
func (s Set[T]) Overlaps(ctx context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error) {
	// If the batch can hold X, that takes the place of the images and saves all further passes over them.
	batch := s.Scratch.Batch
	count := kets.Cols()
	spare := max(2, count/4)
	if len(s.Stored) > 0 {
		spare = 2 // Many passes over memory still beat a few over the disk.
	}
	if batch.Cols() >= count+spare {
		x := batch.ColRange(0, count)
		if err := s.combine(ctx, x, kets); err != nil {
			return nil, err
		}
		// The receiver is a copy, so the caller's set keeps its images.
		s.Blocks = []linalg.Matrix[T]{x}
		s.Stored = nil
		s.Scratch.Batch = batch.ColRange(count, batch.Cols())
		kets = linalg.Identity[T](count)
	}
	// These are Y*·O·[Y·kets, ω…], of which each rank finds its part.
	cols := 2 * count
	entries := make([][]T, s.operators())
	overlaps := make([]linalg.Matrix[T], len(entries))
	for o := range overlaps {
		entries[o] = make([]T, s.count()*cols)
		overlaps[o] = block.View(s.count(), cols, entries[o])
	}
	half := s.Scratch.Batch.Cols() / 2 // The other half takes the products with each operator.
	for from := 0; from < cols; from += half {
		width := min(half, cols-from)
		vectors := s.Scratch.Batch.ColRange(0, width)
		applied := s.Scratch.Batch.ColRange(half, half+width)
		if err := s.formColumns(ctx, vectors, from, kets, firstProbe); err != nil {
			return nil, err
		}
		if err := s.overlapBatch(ctx, overlaps, from, vectors, applied); err != nil {
			return nil, err
		}
	}
	s.sumOverRanks(entries)
	for o, overlap := range overlaps {
		overlaps[o] = block.Mul(kets.H(), overlap)
	}
	return overlaps, nil
}

// operators counts the identity, the observables, and those of their squares that are wanted.
func (s Set[T]) operators() int {
	count := 1 + len(s.Observables)
	for _, observable := range s.Observables {
		if observable.Squared {
			count++
		}
	}
	return count
}

// formColumns fills dst with the columns of [Y·kets, ω…] that start at from.
func (s Set[T]) formColumns(
	ctx context.Context, dst linalg.Matrix[T], from int, kets linalg.Matrix[T], firstProbe int,
) error {
	combined := min(dst.Cols(), max(0, kets.Cols()-from))
	if combined > 0 {
		if err := s.combine(ctx, dst.ColRange(0, combined), kets.ColRange(from, from+combined)); err != nil {
			return err
		}
	}
	nextProbe := firstProbe + from + combined - kets.Cols()
	return parallel.Try(ctx, parallel.Threads(), dst.Cols()-combined, func(_, j int) error {
		return s.Probe(dst.Col(combined+j), nextProbe+j)
	})
}

// overlapBatch fills the columns of the overlaps that start at left. It overwrites applied.
func (s Set[T]) overlapBatch(
	ctx context.Context, overlaps []linalg.Matrix[T], left int, vectors, applied linalg.Matrix[T],
) error {
	// record takes the products with the next operator.
	record := func(x linalg.Matrix[T]) error {
		dst := overlaps[0].ColRange(left, left+x.Cols())
		overlaps = overlaps[1:]
		return s.project(ctx, dst, x)
	}
	if err := record(vectors); err != nil {
		return err
	}
	for _, observable := range s.Observables {
		sources := []linalg.Matrix[T]{vectors}
		if observable.Squared {
			sources = append(sources, applied)
		}
		for _, src := range sources {
			if err := s.apply(ctx, observable, applied, src); err != nil {
				return err
			}
			if err := record(applied); err != nil {
				return err
			}
		}
	}
	return nil
}

// apply sets dst to O·src. The two may be the same.
func (s Set[T]) apply(ctx context.Context, observable Observable[T], dst, src linalg.Matrix[T]) error {
	return parallel.Try(ctx, s.Scratch.Workers(), src.Cols(), func(worker, j int) error {
		work, x := s.Scratch.Workspace(worker), src.Col(j)
		if num.Overlap(x, dst.Col(j)) {
			x = work.Vectors[0]
			copy(x, src.Col(j))
		}
		observable.Apply(dst.Col(j), x, work.Spread)
		return nil
	})
}

package probes

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Overlaps returns X*·O·[X, ω…] for each operator, where X is Y·kets.
func (s Set[T]) Overlaps(ctx context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error) {
	// If the batch can hold X, that takes the place of the images and saves all further passes over them.
	batch, count := s.Scratch.Batch, kets.Cols()
	spare := max(2, count/4)
	if len(s.Stored) > 0 {
		spare = 2 // Many passes over memory still beat a few over the disk.
	}
	if batch.Cols() >= count+spare {
		if err := s.combine(ctx, batch.ColRange(0, count), kets); err != nil {
			return nil, err
		}
		s.Blocks, s.Stored, s.Scratch.Batch = []linalg.Matrix[T]{batch.ColRange(0, count)}, nil, batch.ColRange(count, batch.Cols())
		kets = linalg.Identity[T](count)
	}
	overlaps, err := s.imageOverlaps(ctx, kets, firstProbe)
	for o := 0; o < len(overlaps) && err == nil; o++ {
		s.sumOverRanks(overlaps[o])
		overlaps[o], err = linalg.Mul(kets.H(), overlaps[o])
	}
	return overlaps, err
}

// imageOverlaps returns this rank's part of Y*·O·[Y·kets, ω…].
func (s Set[T]) imageOverlaps(ctx context.Context, kets linalg.Matrix[T], firstProbe int) ([]linalg.Matrix[T], error) {
	overlaps := []linalg.Matrix[T]{linalg.New[T](s.count(), 2*kets.Cols())}
	for _, observable := range s.Observables {
		if overlaps = append(overlaps, overlaps[0].Clone()); observable.Squared {
			overlaps = append(overlaps, overlaps[0].Clone())
		}
	}
	size := s.Scratch.Batch.Cols() / 2
	for from := 0; from < 2*kets.Cols(); from += size {
		to := min(2*kets.Cols(), from+size)
		combined := min(to, max(from, kets.Cols()))
		vectors := s.Scratch.Batch.ColRange(0, to-from)
		if combined > from {
			if err := s.combine(ctx, vectors.ColRange(0, combined-from), kets.ColRange(from, combined)); err != nil {
				return nil, err
			}
		}
		err := parallel.Try(ctx, parallel.Threads(), to-combined, func(_, j int) error {
			return s.Probe(vectors.Col(combined-from+j), firstProbe+combined+j-kets.Cols())
		})
		if err == nil {
			err = s.overlapBatch(ctx, overlaps, from, vectors, s.Scratch.Batch.ColRange(size, size+to-from))
		}
		if err != nil {
			return nil, err
		}
	}
	return overlaps, nil
}

// overlapBatch fills the columns of the overlaps that start at left.
func (s Set[T]) overlapBatch(ctx context.Context, overlaps []linalg.Matrix[T], left int, vectors, applied linalg.Matrix[T]) error {
	record := func(x linalg.Matrix[T]) error {
		dst := overlaps[0].ColRange(left, left+x.Cols())
		overlaps = overlaps[1:]
		return s.project(ctx, dst, x)
	}
	apply := func(observable Observable[T], again bool) error {
		err := parallel.Try(ctx, s.Scratch.Workers(), vectors.Cols(), func(worker, j int) error {
			work, src := s.Scratch.Workspace(worker), vectors.Col(j)
			if again {
				src = work.Vectors[0]
				copy(src, applied.Col(j))
			}
			observable.Apply(applied.Col(j), src, work.Spread)
			return nil
		})
		if err != nil {
			return err
		}
		return record(applied)
	}
	err := record(vectors)
	for _, observable := range s.Observables {
		if err == nil {
			err = apply(observable, false)
		}
		if err == nil && observable.Squared {
			err = apply(observable, true)
		}
	}
	return err
}

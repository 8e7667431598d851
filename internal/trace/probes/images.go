package probes

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// RowReader fills dst with an image that is kept on disk, from a row on. It is safe for concurrent use.
type RowReader[T linalg.Scalar] func(dst []T, top int) error

func (s Set[T]) count() int {
	count := len(s.Stored)
	for _, images := range s.Blocks {
		count += images.Cols()
	}
	return count
}

// tileVisitor is shown the part of Y whose first entry is in row top and column left.
type tileVisitor[T linalg.Scalar] func(top, left int, tile linalg.Matrix[T]) error

// eachTile shows visit the images from first to end: a block at a time from memory,
// or a panel of rows at a time from disk.
func (s Set[T]) eachTile(ctx context.Context, first, end int, visit tileVisitor[T]) error {
	left := 0
	for _, images := range s.Blocks {
		from := max(first, left)
		to := min(end, left+images.Cols())
		if from < to {
			if err := visit(0, from, images.ColRange(from-left, to-left)); err != nil {
				return err
			}
		}
		left += images.Cols()
	}
	if len(s.Stored) == 0 || first >= end {
		return ctx.Err()
	}
	rows := s.Scratch.Batch.Rows()
	height := len(s.Scratch.panel) / (end - first)
	for top := 0; top < rows; top += height {
		tile := block.View(min(height, rows-top), end-first, s.Scratch.panel)
		if err := s.read(ctx, tile, top, first); err != nil {
			return err
		}
		if err := visit(top, first, tile); err != nil {
			return err
		}
	}
	return nil
}

// eachBlock shows visit whole images. Those on disk pass through the batch.
func (s Set[T]) eachBlock(ctx context.Context, visit func(left int, images linalg.Matrix[T]) error) error {
	if len(s.Stored) == 0 {
		return s.eachTile(ctx, 0, s.count(), func(_, left int, images linalg.Matrix[T]) error {
			if err := ctx.Err(); err != nil {
				return err
			}
			return visit(left, images)
		})
	}
	width := s.Scratch.Batch.Cols()
	for left := 0; left < len(s.Stored); left += width {
		batch := s.Scratch.Batch.ColRange(0, min(width, len(s.Stored)-left))
		if err := s.read(ctx, batch, 0, left); err != nil {
			return err
		}
		if err := visit(left, batch); err != nil {
			return err
		}
	}
	return nil
}

// read fills dst from disk with the part of Y that starts in row top and column left.
func (s Set[T]) read(ctx context.Context, dst linalg.Matrix[T], top, left int) error {
	return parallel.Try(ctx, parallel.Threads(), dst.Cols(), func(_, j int) error {
		return s.Stored[left+j](dst.Col(j), top)
	})
}

// combine sets dst to Y·c, passing over the rows at either end of c that are zero.
func (s Set[T]) combine(ctx context.Context, dst, c linalg.Matrix[T]) error {
	first := 0
	end := c.Rows()
	for first < end && c.RowRange(first, first+1).Norm() == 0 {
		first++
	}
	for first < end && c.RowRange(end-1, end).Norm() == 0 {
		end--
	}
	if first == end {
		dst.Scale(0)
	}
	return s.eachTile(ctx, first, end, func(top, left int, tile linalg.Matrix[T]) error {
		var keep T // The first tile of these rows overwrites dst, and later ones add to it.
		if left > first {
			keep = 1
		}
		coefficients := c.RowRange(left, left+tile.Cols())
		return linalg.Gemm(dst.RowRange(top, top+tile.Rows()), 1, tile, coefficients, keep)
	})
}

// project adds this rank's part of Y*·x to dst.
func (s Set[T]) project(ctx context.Context, dst, x linalg.Matrix[T]) error {
	return s.eachTile(ctx, 0, s.count(), func(top, left int, tile linalg.Matrix[T]) error {
		return linalg.Gemm(dst.RowRange(left, left+tile.Cols()), 1, tile.H(), x.RowRange(top, top+tile.Rows()), 1)
	})
}

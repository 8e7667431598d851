package probes

import (
	"cmp"
	"context"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// RowReader fills dst with an image that is kept on disk, from a row on. It is safe for concurrent use.
type RowReader[T linalg.Scalar] func(dst []T, top int) error

func (s Set[T]) count() int {
	count := len(s.Stored)
	for _, block := range s.Blocks {
		count += block.Cols()
	}
	return count
}

// eachTile shows visit the images from first to end: a block at a time from memory, or a panel of rows at a time from disk.
func (s Set[T]) eachTile(ctx context.Context, first, end int, visit func(top, left int, tile linalg.Matrix[T]) error) error {
	left := 0
	for _, block := range s.Blocks {
		if from, to := max(first, left), min(end, left+block.Cols()); from < to {
			if err := visit(0, from, block.ColRange(from-left, to-left)); err != nil {
				return err
			}
		}
		left += block.Cols()
	}
	if len(s.Stored) == 0 || first >= end {
		return ctx.Err()
	}
	rows, height := s.Scratch.Batch.Rows(), len(s.Scratch.panel)/(end-first)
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
		return s.eachTile(ctx, 0, s.count(), func(_, left int, images linalg.Matrix[T]) error { return cmp.Or(ctx.Err(), visit(left, images)) })
	}
	for left, batch := 0, s.Scratch.Batch; left < len(s.Stored); left += batch.Cols() {
		batch = batch.ColRange(0, min(batch.Cols(), len(s.Stored)-left))
		if err := s.read(ctx, batch, 0, left); err != nil {
			return err
		}
		if err := visit(left, batch); err != nil {
			return err
		}
	}
	return nil
}

func (s Set[T]) read(ctx context.Context, dst linalg.Matrix[T], top, left int) error {
	return parallel.Try(ctx, parallel.Threads(), dst.Cols(), func(_, j int) error { return s.Stored[left+j](dst.Col(j), top) })
}

// combine sets dst to Y·c, passing over the rows at either end of c that are zero.
func (s Set[T]) combine(ctx context.Context, dst, c linalg.Matrix[T]) error {
	first, end := 0, c.Rows()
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
		var keep T
		if left > first {
			keep = 1
		}
		return linalg.Gemm(dst.RowRange(top, top+tile.Rows()), 1, tile, c.RowRange(left, left+tile.Cols()), keep)
	})
}

// project adds this rank's part of Y*·x to dst.
func (s Set[T]) project(ctx context.Context, dst, x linalg.Matrix[T]) error {
	return s.eachTile(ctx, 0, s.count(), func(top, left int, tile linalg.Matrix[T]) error {
		return linalg.Gemm(dst.RowRange(left, left+tile.Cols()), 1, tile.H(), x.RowRange(top, top+tile.Rows()), 1)
	})
}

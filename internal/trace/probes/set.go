// Package probes holds probes Ω and their images Y = A·Ω as vectors, in memory, on disk or split over ranks. It reduces
// them to the small matrices, such as Ω*·Y, that the trace estimators work on.
package probes

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/linalg"
)

// Observable is a Hermitian operator O whose tr(O·A) is wanted.
type Observable[T num.Scalar] struct {
	Apply   func(dst, src []T, spread bool)
	Squared bool // O² follows it as a further operator.
}

// Set is an estimator.Backend. The probes are those of the test matrices in turn, and
// their images are the columns of the blocks in turn.
type Set[T num.Scalar] struct {
	TestMatrices []TestMatrix[T]
	Blocks       []linalg.Matrix[T]
	Stored       []RowReader[T] // Images on disk take the place of the blocks.
	World        ranks.World    // This is nil if the vectors are whole.
	Observables  []Observable[T]
	Scratch      Scratch[T]
}

// Probe writes out probe j.
func (s Set[T]) Probe(dst []T, j int) error {
	for _, omega := range s.TestMatrices {
		_, cols := omega.Dims()
		if j < cols {
			return omega.Probe(dst, j)
		}
		j -= cols
	}
	return fmt.Errorf("the probe is %d past the last", j+1)
}

// sumOverRanks packs some lists into one message, and replaces each with its sum over the ranks.
func (s Set[T]) sumOverRanks(lists [][]T) {
	if s.World == nil || s.World.Size() == 1 {
		return
	}
	values := slices.Concat(lists...)
	s.World.Sum(num.Floats(values))
	for _, list := range lists {
		copy(list, values)
		values = values[len(list):]
	}
}

// Cross returns Ω*·Y.
func (s Set[T]) Cross(ctx context.Context) (linalg.Matrix[T], error) {
	entries := make([]T, s.count()*s.count())
	cross := block.View(s.count(), s.count(), entries)
	err := s.eachBlock(ctx, func(left int, images linalg.Matrix[T]) error {
		return s.addCross(cross.ColRange(left, left+images.Cols()), images)
	})
	if err != nil {
		return cross, err
	}
	s.sumOverRanks([][]T{entries})
	return cross, nil
}

// addCross adds this rank's part of Ω*·images to dst.
func (s Set[T]) addCross(dst, images linalg.Matrix[T]) error {
	top := 0
	for _, omega := range s.TestMatrices {
		part, err := omega.AdjointMul(images)
		if err != nil {
			return err
		}
		_, count := omega.Dims()
		scale := num.FromReal[T](math.Sqrt(float64(count))) // A test matrix is its k probes over √k.
		if err := dst.RowRange(top, top+count).AddScaled(scale, part); err != nil {
			return err
		}
		top += count
	}
	return nil
}

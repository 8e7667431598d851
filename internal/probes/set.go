// Package probes holds probes and their images as vectors in memory, and reduces
// them to the small quantities that the trace estimators work on.
package probes

import (
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/estimator"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/parallel"
	"github.com/kronsketch/kronsketch/internal/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Observable is a Hermitian operator O whose tr(O·A) is wanted.
type Observable[T num.Scalar] struct {
	Apply   func(dst, src []T, spread bool)
	Squared bool // O² follows it as a further operator.
}

// Set is an estimator.Backend. The probes are those of the families in turn, and
// their images are the columns of the blocks in turn.
type Set[T num.Scalar] struct {
	Families    []kron.TestMatrix[T]
	Blocks      []linalg.Matrix[T]
	Observables []Observable[T]
	Scratch     Scratch[T]
}

// Probe writes out probe j.
func (s Set[T]) Probe(dst []T, j int) error {
	for _, family := range s.Families {
		_, cols := family.Dims()
		if j < cols {
			return family.Probe(dst, j)
		}
		j -= cols
	}
	return fmt.Errorf("the probe is %d past the last", j+1)
}

func (s Set[T]) count() (count int) {
	for _, block := range s.Blocks {
		count += block.Cols()
	}
	return count
}

// Cross returns Ω*·Y.
func (s Set[T]) Cross(ctx context.Context) (linalg.Matrix[T], error) {
	cross, top := linalg.New[T](s.count(), s.count()), 0
	for _, family := range s.Families {
		_, cols := family.Dims()
		left := 0
		for _, block := range s.Blocks {
			if err := ctx.Err(); err != nil {
				return cross, err
			}
			part, err := family.AdjointMul(block)
			if err == nil {
				err = cross.Slice(top, top+cols, left, left+block.Cols()).AddScaled(num.FromReal[T](math.Sqrt(float64(cols))), part)
			}
			if err != nil {
				return cross, err
			}
			left += block.Cols()
		}
		top += cols
	}
	return cross, nil
}

// Measure forms the requested combinations of the images, a batch at a time.
func (s Set[T]) Measure(ctx context.Context, request estimator.Request[T]) ([]estimator.Forms[T], error) {
	forms := make([]estimator.Forms[T], request.Kets.Cols())
	bilinear, size := request.Bras.Cols() > 0, s.Scratch.Batch.Cols()
	if bilinear {
		size /= 2
	}
	for from := 0; from < len(forms); from += size {
		to := min(len(forms), from+size)
		kets := s.Scratch.Batch.ColRange(0, to-from)
		bras := kets
		err := s.combine(kets, request.Kets.ColRange(from, to))
		if err == nil && bilinear {
			bras = s.Scratch.Batch.ColRange(size, size+to-from)
			err = s.combine(bras, request.Bras.ColRange(from, to))
		}
		if err != nil {
			return nil, err
		}
		err = parallel.Try(ctx, s.Scratch.Workers(), to-from, func(worker, j int) (err error) {
			forms[from+j], err = s.measure(bras.Col(j), kets.Col(j), request.Probes[from+j], worker)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return forms, nil
}

// combine sets dst to Y·c, passing over the rows at either end of c that are zero.
func (s Set[T]) combine(dst, c linalg.Matrix[T]) error {
	first, end := 0, c.Rows()
	for first < end && c.RowRange(first, first+1).Norm() == 0 {
		first++
	}
	for first < end && c.RowRange(end-1, end).Norm() == 0 {
		end--
	}
	var keep T
	left := 0
	for _, block := range s.Blocks {
		if from, to := max(first, left), min(end, left+block.Cols()); from < to {
			if err := linalg.Gemm(dst, 1, block.ColRange(from-left, to-left), c.RowRange(from, to), keep); err != nil {
				return err
			}
			keep = 1
		}
		left += block.Cols()
	}
	if keep == 0 {
		dst.Scale(0)
	}
	return nil
}

func (s Set[T]) measure(bra, ket []T, probe, worker int) (forms estimator.Forms[T], err error) {
	work := s.Scratch.Workspace(worker)
	once, twice, omega := work.Vectors[0], work.Vectors[1], work.Vectors[2]
	probed := probe != estimator.NoProbe
	if probed {
		if err := s.Probe(omega, probe); err != nil {
			return forms, err
		}
	}
	record := func(left, right []T) {
		forms.Paired = append(forms.Paired, vec.Dot(left, right))
		if probed {
			forms.Probed = append(forms.Probed, vec.Dot(omega, right))
		}
	}
	record(bra, ket)
	for _, observable := range s.Observables {
		observable.Apply(once, ket, work.Spread)
		record(bra, once)
		switch {
		case !observable.Squared:
		case !probed && num.Overlap(bra, ket):
			record(once, once) // x*·O²·x needs no second product.
		default:
			observable.Apply(twice, once, work.Spread)
			record(bra, twice)
		}
	}
	return forms, nil
}

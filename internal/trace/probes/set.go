// Package probes holds probes and their images as vectors, in memory or on disk, and reduces
// them to the small quantities that the trace estimators work on.
package probes

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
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
	TestMatrices []TestMatrix[T]
	Blocks       []linalg.Matrix[T]
	Stored       []RowReader[T] // In place of the blocks.
	World        ranks.World    // Nil if the vectors are whole.
	Observables  []Observable[T]
	Scratch      Scratch[T]
}

// Probe writes out probe j.
func (s Set[T]) Probe(dst []T, j int) error {
	for _, family := range s.TestMatrices {
		_, cols := family.Dims()
		if j < cols {
			return family.Probe(dst, j)
		}
		j -= cols
	}
	return fmt.Errorf("the probe is %d past the last", j+1)
}

func (s Set[T]) world() ranks.World { return cmp.Or(s.World, ranks.Alone) }

// sumOverRanks replaces a matrix that [linalg.New] made with the sum of the ranks' matrices.
func (s Set[T]) sumOverRanks(m linalg.Matrix[T]) {
	if s.world().Size() == 1 {
		return
	}
	values := make([]T, 0, m.Rows()*m.Cols())
	for j := range m.Cols() {
		values = append(values, m.Col(j)...)
	}
	s.world().Sum(num.Floats(values))
	for j := range m.Cols() {
		m.SetCol(j, values[j*m.Rows():])
	}
}

// Cross returns Ω*·Y.
func (s Set[T]) Cross(ctx context.Context) (linalg.Matrix[T], error) {
	cross := linalg.New[T](s.count(), s.count())
	err := s.eachBlock(ctx, func(left int, images linalg.Matrix[T]) error {
		top := 0
		for _, family := range s.TestMatrices {
			_, cols := family.Dims()
			part, err := family.AdjointMul(images)
			if err == nil {
				err = cross.Slice(top, top+cols, left, left+images.Cols()).AddScaled(num.FromReal[T](math.Sqrt(float64(cols))), part)
			}
			if top += cols; err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		s.sumOverRanks(cross)
	}
	return cross, err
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
		err := s.combine(ctx, kets, request.Kets.ColRange(from, to))
		if err == nil && bilinear {
			bras = s.Scratch.Batch.ColRange(size, size+to-from)
			err = s.combine(ctx, bras, request.Bras.ColRange(from, to))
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
	var values []T
	for _, f := range forms {
		values = append(append(values, f.Paired...), f.Probed...)
	}
	s.world().Sum(num.Floats(values))
	for _, f := range forms {
		values = values[copy(f.Paired, values):]
		values = values[copy(f.Probed, values):]
	}
	return forms, nil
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

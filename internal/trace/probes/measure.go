package probes

import (
	"context"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
)

// Measure returns y*·O·x and ω*·O·x for the requested combinations x and y of the images, a batch at a time.
func (s Set[T]) Measure(ctx context.Context, request estimator.Request[T]) ([]estimator.Forms[T], error) {
	forms := make([]estimator.Forms[T], request.Kets.Cols())
	hasBras := request.Bras.Cols() > 0
	width := s.Scratch.Batch.Cols()
	if hasBras {
		width /= 2
	}
	for from := 0; from < len(forms); from += width {
		to := min(len(forms), from+width)
		kets := s.Scratch.Batch.ColRange(0, to-from)
		if err := s.combine(ctx, kets, request.Kets.ColRange(from, to)); err != nil {
			return nil, err
		}
		bras := kets
		if hasBras {
			bras = s.Scratch.Batch.ColRange(width, width+to-from)
			if err := s.combine(ctx, bras, request.Bras.ColRange(from, to)); err != nil {
				return nil, err
			}
		}
		err := parallel.Try(ctx, s.Scratch.Workers(), to-from, func(worker, j int) (err error) {
			forms[from+j], err = s.measureOne(bras.Col(j), kets.Col(j), request.Probes[from+j], worker)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	var lists [][]T
	for _, f := range forms {
		lists = append(lists, f.Paired, f.Probed)
	}
	s.sumOverRanks(lists)
	return forms, nil
}

// measureOne returns this rank's part of the forms of one column of a request.
func (s Set[T]) measureOne(bra, ket []T, probe, worker int) (forms estimator.Forms[T], err error) {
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
		if !observable.Squared {
			continue
		}
		if !probed && num.Overlap(bra, ket) {
			record(once, once) // x*·O²·x needs no second product.
		} else {
			observable.Apply(twice, once, work.Spread)
			record(bra, twice)
		}
	}
	return forms, nil
}

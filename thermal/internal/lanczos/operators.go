package lanczos

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	matrices "github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// planOperators measures the operators that are no numbers in a sector: their averages in each locked level,
// and their forms in the images at each β.
func (s *solver[T]) planOperators(c *sectorRun[T], b *block[T], temperatures []int) measurement[T, formsRecord[T]] {
	m := measurement[T, formsRecord[T]]{kind: "forms", evaluate: (*runner[T]).applyOperators, result: &b.measured}
	m.detail = fmt.Sprint(b.history.Steps(), len(b.locked.Levels), s.job.ObservableKey())
	for levels := range slices.Chunk(b.locked.Levels, b.layout.Probes) {
		m.targets = append(m.targets, target[T]{levels: levels})
	}
	for _, at := range temperatures {
		beta := c.resolved(s.job.Betas[at])
		basis := func(dst linalg.Matrix[T]) error {
			images, err := b.images(beta)
			if err != nil {
				return err
			}
			first := b.locked.Rest
			return dst.Slice(first, first+images.q.Rows(), 0, images.q.Cols()).CopyFrom(images.q)
		}
		if b.restWeight(beta, c.ground()) > 0 {
			m.targets = append(m.targets, target[T]{at: at, rest: basis})
			m.detail += fmt.Sprintf(" %d %x", at, s.job.Betas[at])
		}
	}
	return m
}

// applyOperators applies each to the targets' vectors. The recurrence's two blocks now hold the probes and a product.
func (r *runner[T]) applyOperators(
	ctx context.Context, targets []target[T], sums []krylov.Block[T], found *measurementRecord[formsRecord[T]],
) error {
	if err := r.start(ctx); err != nil {
		return err
	}
	// The recurrence starts from the probes, unless it has had to make them orthonormal first.
	probes, inverse := r.recurrence.Current()
	toProbes := matrices.Mul(inverse, r.recurrence.B[0])
	product := r.blocks[1]
	forms := make([][]formsRecord[T], len(targets))
	for _, measured := range r.sector.Measured {
		operator, err := measured.BlockOperator(product.Width)
		if err != nil {
			return err
		}
		for i, sum := range sums {
			paired, err := r.passes.Multiply(ctx, operator, product, sum, linalg.Matrix[T]{})
			if err != nil {
				return err
			}
			overlaps, err := r.passes.Gram(ctx, probes, product)
			if err != nil {
				return err
			}
			probed := matrices.Mul(toProbes.H(), overlaps.RowRange(0, toProbes.Rows()))
			forms[i] = append(forms[i], formsRecord[T]{krylov.RecordOf(paired), krylov.RecordOf(probed)})
		}
	}
	for i, t := range targets {
		if t.levels == nil {
			found.Rest[t.at] = forms[i]
			continue
		}
		// A ghost eigenvalue that is about to appear can move a level's squared length from 1.
		gram, err := r.passes.Gram(ctx, sums[i], sums[i])
		if err != nil {
			return err
		}
		for j := range t.levels {
			var averages []float64
			for _, f := range forms[i] {
				averages = append(averages, num.Real(f.Paired.Matrix().At(j, j))/num.Real(gram.At(j, j)))
			}
			found.Levels = append(found.Levels, averages)
		}
	}
	return nil
}

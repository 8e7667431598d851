package blocks

import (
	"cmp"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Gram matrices cannot tell what to discard at a tolerance below this.
const leastGramTolerance = 1e-7

// Split is a tensor as an isometry times a matrix for each block.
type Split[T num.Scalar] struct {
	Isometry  Tensor[T]
	Rest      []linalg.Matrix[T]
	Discarded Discarded
}

// part is a block as orthonormal vectors times the adjoint of some coefficients.
type part[T num.Scalar] struct {
	vectors, coefficients linalg.Matrix[T]
	order                 []int     // This lists the columns by their falling weights.
	weights               []float64 // They are in that order.
}

// Split truncates the bond after a tensor.
func (w *Workspace[T]) Split(t Tensor[T], truncation Truncation) (Split[T], error) {
	defer w.Rewind(w.Mark())
	parts := make([]part[T], len(t.Blocks))
	for i, b := range t.Blocks {
		rank := min(b.Rows(), b.Cols())
		parts[i].vectors, parts[i].coefficients = w.Matrix(b.Rows(), rank), w.Matrix(b.Cols(), rank)
	}
	useGram := truncation.Allowed(2*t.Bond().Dim()/3) >= leastGramTolerance
	failures := make([]error, len(t.Blocks))
	w.EachBlock(t, func(scratch *Arena[T], i int) { failures[i] = parts[i].factor(t.Blocks[i], useGram, scratch) })
	if err := errors.Join(failures...); err != nil {
		return Split[T]{}, err
	}

	weights := make([][]float64, len(parts))
	for i := range parts {
		weights[i] = parts[i].weights
	}
	ranks, discarded := truncation.keep(weights)
	s := Split[T]{Isometry: NewTensor[T](t.Fusion, ranks), Rest: make([]linalg.Matrix[T], len(parts))}
	s.Discarded = discarded
	for i, p := range parts {
		kept := w.Matrix(t.Blocks[i].Cols(), ranks[i])
		for k, j := range p.order[:ranks[i]] {
			copy(s.Isometry.Blocks[i].Col(k), p.vectors.Col(j))
			copy(kept.Col(k), p.coefficients.Col(j))
		}
		s.Rest[i] = kept.H().Clone()
	}
	return s, nil
}

func (p *part[T]) factor(m linalg.Matrix[T], useGram bool, scratch *Arena[T]) (err error) {
	if m.Cols() == 0 {
		return nil
	}
	var vectors linalg.Matrix[T]
	if useGram {
		vectors = scratch.leadingVectors(m)
	} else {
		vectors, _, _, err = linalg.SVD(m)
	}
	if err != nil {
		return err
	}
	rank := min(vectors.Cols(), p.vectors.Cols())
	p.vectors, p.coefficients = p.vectors.ColRange(0, rank), p.coefficients.ColRange(0, rank)
	block.Fits(p.vectors.CopyFrom(vectors.ColRange(0, rank)))
	block.Gemm(p.coefficients, 1, scratch.Adjoint(m), p.vectors, 0)
	p.order, p.weights = make([]int, rank), make([]float64, rank)
	for j := range rank {
		p.order[j] = j
		p.weights[j] = num.Real(vec.Dot(p.coefficients.Col(j), p.coefficients.Col(j)))
	}
	slices.SortStableFunc(p.order, func(i, j int) int { return cmp.Compare(p.weights[j], p.weights[i]) })
	slices.Sort(p.weights)
	slices.Reverse(p.weights)
	return nil
}

// Factor is [Workspace.Split] that discards nothing.
func (w *Workspace[T]) Factor(t Tensor[T]) (Split[T], error) {
	cols := t.Cols()
	for i, sector := range t.Out {
		cols[i] = min(cols[i], sector.Dim)
	}
	s := Split[T]{Isometry: NewTensor[T](t.Fusion, cols), Rest: make([]linalg.Matrix[T], len(cols))}
	failures := make([]error, len(cols))
	w.EachBlock(t, func(_ *Arena[T], i int) {
		if cols[i] == 0 {
			return
		}
		var q linalg.Matrix[T]
		q, s.Rest[i], failures[i] = linalg.QR(t.Blocks[i])
		if failures[i] == nil {
			block.Fits(s.Isometry.Blocks[i].CopyFrom(q))
		}
	})
	return s, errors.Join(failures...)
}

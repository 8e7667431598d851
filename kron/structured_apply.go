package kron

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// ApplyKron uses (A⊗B)·(x⊗y) = A·x ⊗ B·y, so that only each term's image is written out.
func (s structured[T]) ApplyKron(ctx context.Context, dst []T, v Vector[T]) error {
	if !slices.Equal(v.SiteDims(), s.colDims) {
		return ApplyExpanded(ctx, s, dst, v)
	}
	if err := checkKron(s, dst, v); err != nil {
		return err
	}
	v = v.apartFrom(dst)
	clear(dst)
	expanded := make([]T, len(dst))
	for _, term := range s.withoutIdentities() {
		image := slices.Clone(v)
		for _, factor := range term.factors {
			image[factor.site] = block.Mul(factor.matrix, linalg.FromVector(v[factor.site])).Col(0)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := image.Expand(expanded); err != nil {
			return err
		}
		vec.Axpy(term.coefficient, expanded, dst)
	}
	return nil
}

func (s structured[T]) Apply(ctx context.Context, dst, src linalg.Matrix[T]) error {
	terms := s.withoutIdentities()
	return block.EachColumn(ctx, s, dst, src, parallel.Threads(), func(_ int, out, in []T) error {
		clear(out)
		if len(in) == 0 || len(out) == 0 {
			return nil
		}
		var buffers [2][]T
		for _, term := range terms {
			if err := ctx.Err(); err != nil {
				return err
			}
			image := s.applyFactors(term.factors, in, &buffers)
			vec.Axpy(term.coefficient, image, out)
		}
		return nil
	})
}

// applyFactors returns the image of x under some factors, a site at a time.
// The partial products alternate between the two buffers, which grow as needed.
func (s structured[T]) applyFactors(factors []siteFactor[T], x []T, buffers *[2][]T) []T {
	dims := slices.Clone(s.colDims)
	for i, factor := range shrinkingFirst(factors) {
		size := len(x) / factor.matrix.Cols() * factor.matrix.Rows()
		image := slices.Grow(buffers[i%2][:0], size)[:size]
		buffers[i%2] = image
		inner := num.Product(dims[factor.site+1:]...)
		applyToSite(image, x, factor.matrix, inner)
		x = image
		dims[factor.site] = factor.matrix.Rows()
	}
	return x
}

// withoutIdentities returns the terms with only the factors that change a vector. Each product
// asks anew, since the factors are the caller's own, and may have changed.
func (s structured[T]) withoutIdentities() []sparseTerm[T] {
	terms := make([]sparseTerm[T], len(s.terms))
	for i, term := range s.terms {
		terms[i].coefficient = term.coefficient
		for _, factor := range term.factors {
			if !isIdentity(factor.matrix) {
				terms[i].factors = append(terms[i].factors, factor)
			}
		}
	}
	return terms
}

func isIdentity[T linalg.Scalar](a linalg.Matrix[T]) bool {
	if a.Rows() != a.Cols() {
		return false
	}
	for j := range a.Cols() {
		for i := range a.Rows() {
			var want T
			if i == j {
				want = 1
			}
			if a.At(i, j) != want {
				return false
			}
		}
	}
	return true
}

// shrinkingFirst orders factors so that no partial product outgrows both input and output.
func shrinkingFirst[T linalg.Scalar](factors []siteFactor[T]) []siteFactor[T] {
	return slices.SortedStableFunc(slices.Values(factors), func(a, b siteFactor[T]) int {
		return a.matrix.Rows()*b.matrix.Cols() - b.matrix.Rows()*a.matrix.Cols()
	})
}

// applyToSite sets out to (I⊗a⊗I)·x, where the second identity has size inner.
func applyToSite[T linalg.Scalar](out, x []T, a linalg.Matrix[T], inner int) {
	// Up to this many columns of a⊗I, one product with it is faster than many tiny ones with a.
	const mostWidenedCols = 64
	rows := a.Rows() * inner
	cols := a.Cols() * inner
	outer := len(x) / cols
	if inner == 1 || cols <= mostWidenedCols {
		block.Gemm(block.View(rows, outer, out), 1, widen(a, inner), block.View(cols, outer, x), 0)
		return
	}
	for i := range outer {
		to := block.View(inner, a.Rows(), out[i*rows:])
		from := block.View(inner, a.Cols(), x[i*cols:])
		block.Gemm(to, 1, from, a.T(), 0)
	}
}

// widen returns a⊗I, for an identity of size inner.
func widen[T linalg.Scalar](a linalg.Matrix[T], inner int) linalg.Matrix[T] {
	if inner == 1 {
		return a
	}
	widened := linalg.New[T](a.Rows()*inner, a.Cols()*inner)
	for i := range widened.Rows() {
		for j := range a.Cols() {
			widened.Set(i, j*inner+i%inner, a.At(i/inner, j))
		}
	}
	return widened
}

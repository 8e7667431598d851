package kron

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Term is Coefficient times the Kronecker product of Factors. A Coefficient that is left out is 0, not 1.
type Term[T linalg.Scalar] struct {
	Coefficient T
	Factors     []linalg.Matrix[T]
}

// Product returns A₁⊗A₂⊗…, which is the number 1 if there are no factors. Like [Sum] and [SumOfProducts]
// it keeps the factors without copying them, never forms the product, and returns an [Adjointer].
func Product[T linalg.Scalar](factors ...linalg.Matrix[T]) (Operator[T], error) {
	return SumOfProducts(Term[T]{1, factors})
}

// Sum returns the Kronecker sum A₁⊗I⊗… + I⊗A₂⊗… + … of square matrices.
func Sum[T linalg.Scalar](factors ...linalg.Matrix[T]) (Operator[T], error) {
	s, err := newStructured(factors)
	if err != nil {
		return nil, err
	}
	for site, factor := range factors {
		if factor.Rows() != factor.Cols() {
			return nil, fmt.Errorf("kron: a Kronecker sum needs square matrices, and factor %d is %d×%d",
				site, factor.Rows(), factor.Cols())
		}
		s.terms = append(s.terms, sparseTerm[T]{1, []siteFactor[T]{{site, factor}}})
	}
	return s, nil
}

// SumOfProducts returns the sum of terms whose factors have the same shapes. A factor that is the
// identity is not multiplied by. It refuses terms whose coefficients are all 0, as those left out are.
func SumOfProducts[T linalg.Scalar](terms ...Term[T]) (Operator[T], error) {
	if len(terms) == 0 {
		return nil, errors.New("kron: a sum of products needs at least one term")
	}
	s, err := newStructured(terms[0].Factors)
	if err != nil {
		return nil, err
	}
	for i, term := range terms {
		sameShape := func(a, b linalg.Matrix[T]) bool { return a.Rows() == b.Rows() && a.Cols() == b.Cols() }
		if !slices.EqualFunc(term.Factors, terms[0].Factors, sameShape) {
			return nil, fmt.Errorf("kron: the factors of term %d do not have the shapes of those of term 0", i)
		}
		if !num.Finite(term.Coefficient) {
			return nil, fmt.Errorf("kron: the coefficient of term %d is %v, not a finite number", i, term.Coefficient)
		}
		sparse := sparseTerm[T]{coefficient: term.Coefficient}
		for site, factor := range term.Factors {
			sparse.factors = append(sparse.factors, siteFactor[T]{site, factor})
		}
		s.terms = append(s.terms, sparse)
	}
	if !slices.ContainsFunc(terms, func(term Term[T]) bool { return term.Coefficient != 0 }) {
		return nil, errors.New("kron: every term's Coefficient is 0, so the sum is zero; use 1 for a plain product")
	}
	return s, nil
}

// structured is a sum of Kronecker products, each the identity on the sites it does not list.
type structured[T linalg.Scalar] struct {
	rowDims, colDims []int
	terms            []sparseTerm[T]
}

type sparseTerm[T linalg.Scalar] struct {
	coefficient T
	factors     []siteFactor[T]
}

type siteFactor[T linalg.Scalar] struct {
	site   int
	matrix linalg.Matrix[T]
}

func newStructured[T linalg.Scalar](factors []linalg.Matrix[T]) (structured[T], error) {
	var s structured[T]
	for _, factor := range factors {
		s.rowDims, s.colDims = append(s.rowDims, factor.Rows()), append(s.colDims, factor.Cols())
	}
	if rows, cols := s.Dims(); max(rows, cols) == math.MaxInt {
		return s, fmt.Errorf("kron: a product of these %d factors has more rows or columns than an int can count", len(factors))
	}
	return s, nil
}

func (s structured[T]) Dims() (rows, cols int) {
	return num.Product(s.rowDims...), num.Product(s.colDims...)
}

func (s structured[T]) Adjoint() Oracle[T] {
	adjoint := structured[T]{rowDims: s.colDims, colDims: s.rowDims}
	for _, term := range s.terms {
		factors := slices.Clone(term.factors)
		for i := range factors {
			factors[i].matrix = factors[i].matrix.H()
		}
		adjoint.terms = append(adjoint.terms, sparseTerm[T]{num.Conj(term.coefficient), factors})
	}
	return adjoint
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
			product, err := linalg.Mul(factor.matrix, linalg.FromVector(v[factor.site]))
			if err != nil {
				return err
			}
			image[factor.site] = product.Col(0)
		}
		if err := errors.Join(ctx.Err(), image.Expand(expanded)); err != nil {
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
			dims, x := slices.Clone(s.colDims), in
			for i, factor := range shrinkingFirst(term.factors) {
				size := len(x) / factor.matrix.Cols() * factor.matrix.Rows()
				buffers[i%2] = slices.Grow(buffers[i%2][:0], size)[:size]
				if err := applyToSite(buffers[i%2], x, factor.matrix, num.Product(dims[factor.site+1:]...)); err != nil {
					return err
				}
				x, dims[factor.site] = buffers[i%2], factor.matrix.Rows()
			}
			vec.Axpy(term.coefficient, x, out)
		}
		return nil
	})
}

// shrinkingFirst orders factors so that no partial product outgrows both input and output.
func shrinkingFirst[T linalg.Scalar](factors []siteFactor[T]) []siteFactor[T] {
	return slices.SortedStableFunc(slices.Values(factors), func(a, b siteFactor[T]) int {
		return a.matrix.Rows()*b.matrix.Cols() - b.matrix.Rows()*a.matrix.Cols()
	})
}

// applyToSite sets out to (I⊗a⊗I)·x, where the second identity has size inner.
func applyToSite[T linalg.Scalar](out, x []T, a linalg.Matrix[T], inner int) error {
	rows, cols := a.Rows()*inner, a.Cols()*inner
	outer := len(x) / cols
	if inner > 1 && cols > 64 {
		for i := range outer {
			to, from := block.View(inner, a.Rows(), out[i*rows:]), block.View(inner, a.Cols(), x[i*cols:])
			if err := linalg.Gemm(to, 1, from, a.T(), 0); err != nil {
				return err
			}
		}
		return nil
	}
	// One product with a⊗I is faster than many tiny ones.
	widened := a
	if inner > 1 {
		widened = linalg.New[T](rows, cols)
		for i := range rows {
			for j := range a.Cols() {
				widened.Set(i, j*inner+i%inner, a.At(i/inner, j))
			}
		}
	}
	return linalg.Gemm(block.View(rows, outer, out), 1, widened, block.View(cols, outer, x), 0)
}

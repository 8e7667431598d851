package kron

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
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
	sameShape := func(a, b linalg.Matrix[T]) bool { return a.Rows() == b.Rows() && a.Cols() == b.Cols() }
	for i, term := range terms {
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

// sparseTerm is a Term that lists only some sites.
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
		s.rowDims = append(s.rowDims, factor.Rows())
		s.colDims = append(s.colDims, factor.Cols())
	}
	if rows, cols := s.Dims(); max(rows, cols) == math.MaxInt {
		return s, fmt.Errorf("kron: a product of these %d factors has more rows or columns than an int can count",
			len(factors))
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

// Package halves multiplies by a Khatri–Rao matrix without forming it. Each column is split as head⊗tail, and the
// identity (a⊗b)ᵀ·vec(X) = bᵀ·X·a turns the product into one matrix product.
package halves

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Matrix has Kronecker vectors with the same sites as its probes, cut to their first Rows entries.
// Its columns are the probes over √Cols.
type Matrix[T linalg.Scalar] struct {
	Rows, Cols int
	Probe      func(j int) kron.Vector[T]
}

// halves writes column j of Ω as head[:, j]⊗tail[:, j]. Each half has about √n
// rows, and a vector of length n folds into a matrix with a side for each.
type halves[T linalg.Scalar] struct{ head, tail linalg.Matrix[T] }

func (m Matrix[T]) halves() halves[T] {
	rows, cols := m.Rows, m.Cols
	siteDims := m.Probe(0).SiteDims()
	// The tail takes as many of the last sites as give it at most √rows rows.
	cut, tailRows := len(siteDims), 1
	for cut > 0 {
		longer := num.Product(tailRows, siteDims[cut-1])
		if num.Product(longer, longer) > rows {
			break
		}
		tailRows = longer
		cut--
	}
	h := halves[T]{head: linalg.New[T](num.CeilDiv(rows, tailRows), cols), tail: linalg.New[T](tailRows, cols)}
	for j := range cols {
		probe := m.Probe(j)
		block.Fits(probe[:cut].Expand(h.head.Col(j)))
		block.Fits(probe[cut:].Expand(h.tail.Col(j)))
	}
	h.tail.Scale(num.FromReal[T](1 / math.Sqrt(float64(cols))))
	return h
}

// fold views x as its full columns of the tail's length, and what is left over.
func (h halves[T]) fold(x []T) (full, rest linalg.Matrix[T]) {
	count := len(x) / h.tail.Rows()
	return block.View(h.tail.Rows(), count, x), linalg.FromVector(x[count*h.tail.Rows():])
}

// Mul returns Ω·x.
func (m Matrix[T]) Mul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	return m.product(m.Rows, m.Cols, x, halves[T].mulColumn)
}

// mulColumn sets out to Ω·in, which folds into tail·diag(in)·headᵀ.
func (h halves[T]) mulColumn(work linalg.Matrix[T], out, in []T) {
	for j, weight := range in {
		vec.Scale(weight, h.tail.Col(j), work.Col(j))
	}
	full, rest := h.fold(out)
	block.Gemm(full, 1, work, h.head.RowRange(0, full.Cols()).T(), 0)
	if rest.Rows() > 0 {
		lastHead := h.head.RowRange(full.Cols(), h.head.Rows())
		block.Gemm(rest, 1, work.RowRange(0, rest.Rows()), lastHead.T(), 0)
	}
}

// AdjointMul returns Ω*·x.
func (m Matrix[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	return m.product(m.Cols, m.Rows, x, halves[T].adjointMulColumn)
}

// adjointMulColumn sets out to Ω*·in, which is the diagonal of tail*·X·conj(head) for the folded input X.
func (h halves[T]) adjointMulColumn(work linalg.Matrix[T], out, in []T) {
	full, rest := h.fold(in)
	block.Gemm(work, 1, full, h.head.RowRange(0, full.Cols()).Conj(), 0)
	if rest.Rows() > 0 {
		lastHead := h.head.RowRange(full.Cols(), h.head.Rows())
		block.Gemm(work.RowRange(0, rest.Rows()), 1, rest, lastHead.Conj(), 1)
	}
	for j := range out {
		out[j] = vec.Dot(h.tail.Col(j), work.Col(j))
	}
}

// product runs column on each column of x, with scratch space of the tail's shape.
func (m Matrix[T]) product(rows, cols int, x linalg.Matrix[T],
	column func(h halves[T], work linalg.Matrix[T], out, in []T),
) (linalg.Matrix[T], error) {
	out, err := block.NewProduct(rows, cols, x)
	if err != nil {
		return out, err
	}
	if rows == 0 || cols == 0 || x.Cols() == 0 {
		return out, nil
	}
	h := m.halves()
	group := 1
	if !x.IsColumnMajor() {
		group = 8 // Gather a cache line's worth of strided columns at once.
	}
	scratch := make([]linalg.Matrix[T], parallel.Threads())
	groups := num.CeilDiv(x.Cols(), group)
	parallel.Workers(len(scratch), groups, func(worker, g int) {
		if scratch[worker].Cols() == 0 {
			scratch[worker] = linalg.New[T](h.tail.Dims())
		}
		in := x.ColRange(g*group, min(x.Cols(), (g+1)*group))
		if group > 1 {
			in = in.Clone()
		}
		for j := range in.Cols() {
			column(h, scratch[worker], out.Col(g*group+j), in.Col(j))
		}
	})
	return out, nil
}

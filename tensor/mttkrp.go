package tensor

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// MTTKRP returns the unfolding of x along a mode, times the Khatri–Rao product of the other modes' factors.
// For mode 0 of three, entry (i, r) is Σ x[i, j, k]·factors[1][j, r]·factors[2][k, r]. Nothing is conjugated.
//
// There is a factor for each mode, all with the same number of columns. The mode's own is not read, and may be
// the zero Matrix unless it is the only one. Neither the unfolding nor the Khatri–Rao product is formed whole.
func MTTKRP[T linalg.Scalar](x Dense[T], factors []linalg.Matrix[T], mode int) (linalg.Matrix[T], error) {
	var none linalg.Matrix[T]
	dims := x.Dims()
	if len(factors) != len(dims) || mode < 0 || mode >= len(dims) {
		return none, fmt.Errorf("tensor: %d factors and the mode %d do not fit the shape %v", len(factors), mode, dims)
	}
	rank := factors[(mode+1)%len(dims)].Cols()
	plain := make([]linalg.Matrix[T], len(dims))
	for k, factor := range factors {
		if k == mode {
			continue
		}
		if factor.Rows() != dims[k] || factor.Cols() != rank {
			return none, fmt.Errorf("tensor: factor %d is %d×%d, not %d×%d",
				k, factor.Rows(), factor.Cols(), dims[k], rank)
		}
		plain[k] = factor.Clone()
	}
	if err := sysmem.Check("tensor: the product", sysmem.Bytes[T](2, dims[mode], rank)); err != nil {
		return none, err
	}
	if x.isReversed {
		mode = len(dims) - 1 - mode
	}
	return x.stored.mttkrp(inOrder(x.isReversed, plain), mode, rank), nil
}

// modeRange is the leading or the trailing modes, from one to before another. The array is then a matrix as it lies in
// memory: those modes number its rows, and the others its columns.
type modeRange struct{ from, to int }

func (a array[T]) rowsOf(s modeRange) int { return num.Product(a.dims[s.from:s.to]...) }

// balancedSplit cuts the modes where that matrix is closest to square, which leaves the least work after its product.
func (a array[T]) balancedSplit() (front, back modeRange) {
	order, best := len(a.dims), 1
	size := func(cut int) int { return a.rowsOf(modeRange{0, cut}) + a.rowsOf(modeRange{cut, order}) }
	for cut := 2; cut < order; cut++ {
		if size(cut) <= size(best) {
			best = cut
		}
	}
	return modeRange{0, best}, modeRange{best, order}
}

func (a array[T]) mttkrp(factors []linalg.Matrix[T], mode, rank int) linalg.Matrix[T] {
	const leastBatch, shareOfArray, enoughRows = 24, 8, 64
	own, back := a.balancedSplit()
	isOuter := mode == 0 || mode == len(a.dims)-1
	switch {
	case isOuter && a.dims[mode] >= enoughRows:
		own = modeRange{mode, mode + 1}
	case mode >= back.from:
		own = back
	}
	rows := a.rowsOf(own)
	batch := min(rank, max(leastBatch, len(a.data)/rows/shareOfArray))
	product, room := linalg.New[T](a.dims[mode], rank), linalg.New[T](rows, batch)
	some := make([]linalg.Matrix[T], len(factors))
	var spare []T
	for left := 0; left < rank; left += batch {
		right := min(rank, left+batch)
		for k := range factors {
			if k != mode {
				some[k] = factors[k].ColRange(left, right)
			}
		}
		partial := room.ColRange(0, right-left)
		a.contractOthers(partial, own, some, &spare)
		a.contractOwn(product.ColRange(left, right), partial, own, some, mode)
	}
	return product
}

// contractOthers sets dst to the partial MTTKRP: the array contracted with the factors of the modes outside a range.
// It grows some spare memory as it needs.
func (a array[T]) contractOthers(dst linalg.Matrix[T], own modeRange, factors []linalg.Matrix[T], spare *[]T) {
	const chunk = 4096 // So many rows of the Khatri–Rao product exist at a time.
	cols := len(a.data) / dst.Rows()
	matrix, others := block.View(dst.Rows(), cols, a.data), factors[own.to:]
	if own.from > 0 {
		matrix, others = block.View(cols, dst.Rows(), a.data).T(), factors[:own.from]
	}
	if len(others) == 1 {
		block.Gemm(dst, 1, matrix, others[0], 0)
		return
	}
	*spare = slices.Grow(*spare, min(chunk, cols)*dst.Cols())
	room := block.View(min(chunk, cols), dst.Cols(), (*spare)[:cap(*spare)])
	for first := 0; first < cols; first += chunk {
		rows := room.RowRange(0, min(chunk, cols-first))
		khatriRaoRows(rows, others, first)
		block.Gemm(dst, 1, matrix.ColRange(first, first+rows.Rows()), rows, num.FromReal[T](min(1, float64(first))))
	}
}

// contractOwn finishes the MTTKRP of a mode, by contracting a partial one with the other factors of the mode's range.
func (a array[T]) contractOwn(dst, partial linalg.Matrix[T], own modeRange, factors []linalg.Matrix[T], mode int) {
	before := linalg.New[T](a.rowsOf(modeRange{own.from, mode}), dst.Cols())
	after := linalg.New[T](a.rowsOf(modeRange{mode + 1, own.to}), dst.Cols())
	khatriRaoRows(before, factors[own.from:mode], 0)
	khatriRaoRows(after, factors[mode+1:own.to], 0)
	for c := range dst.Cols() {
		sums, weights, entries := dst.Col(c), before.Col(c), partial.Col(c)
		clear(sums)
		if len(weights) == 1 {
			for r, weight := range after.Col(c) {
				vec.Axpy(weight*weights[0], entries[r*len(sums):][:len(sums)], sums)
			}
			continue
		}
		vec.Conj(weights) // The inner product conjugates them again.
		for _, weight := range after.Col(c) {
			for i := range sums {
				sums[i] += weight * vec.Dot(weights, entries[:len(weights)])
				entries = entries[len(weights):]
			}
		}
	}
}

// khatriRaoRows writes the rows of a Khatri–Rao product from a first one on. The first factor's index runs fastest.
func khatriRaoRows[T linalg.Scalar](dst linalg.Matrix[T], factors []linalg.Matrix[T], first int) {
	for c := range dst.Cols() {
		column := dst.Col(c)
		if len(factors) == 0 {
			column[0] = 1
			continue
		}
		fastest := factors[0].Col(c)
		for row := first; len(column) > 0; {
			weight, rest := num.FromReal[T](1), row/len(fastest)
			for _, factor := range factors[1:] {
				weight, rest = weight*factor.At(rest%factor.Rows(), c), rest/factor.Rows()
			}
			run := fastest[row%len(fastest):]
			run = run[:min(len(run), len(column))]
			vec.Scale(weight, run, column[:len(run)])
			row, column = row+len(run), column[len(run):]
		}
	}
}

func without[V any](items []V, at int) []V { return slices.Delete(slices.Clone(items), at, at+1) }

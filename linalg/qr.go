package linalg

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// QR returns the thin factorization a = q·r. With k = min(rows, cols), q has k
// orthonormal columns, whatever the rank of a, and r is upper triangular with
// a real, non-negative diagonal.
//
// It uses Householder reflectors. A tall, skinny matrix is factored by row
// panels in parallel (TSQR, of Demmel, Grigori, Hoemmen and Langou).
func QR[T Scalar](a Matrix[T]) (q, r Matrix[T], err error) {
	room := newScratch()
	defer room.release()
	work, scale, err := workingCopy(room, a)
	if err != nil {
		return q, r, err
	}
	r, timesQ := factorQR(work)
	signs := makeDiagonalPositive(r)
	return timesQ(signs, true), r, unscale(r.data, scale)
}

// TriangularFactor returns the r of [QR] alone. It takes half the time, and for
// a tall, skinny matrix it makes no copy.
func TriangularFactor[T Scalar](a Matrix[T]) (Matrix[T], error) {
	scale, err := unitScale(a)
	if err != nil {
		return Matrix[T]{}, err
	}
	panels := panelCount(a)
	stack := New[T](panels*min(a.rows, a.cols), a.cols)
	parallel.For(panels, func(p int) {
		rows := panel(a, p, panels)
		room := newScratch()
		defer room.release()
		work := temporary[T](room, rows.rows, rows.cols)
		work.assign(rows)
		vec.ScaleReal(scale, work.data)
		r, _ := householderQR(work)
		panel(stack, p, panels).assign(r)
	})
	if panels > 1 {
		stack, _ = factorQR(stack)
	}
	makeDiagonalPositive(stack)
	return stack, unscale(stack.data, scale)
}

// makeDiagonalPositive negates rows of r, and returns the diagonal matrix that did it.
func makeDiagonalPositive[T Scalar](r Matrix[T]) Matrix[T] {
	signs := Identity[T](r.rows)
	for i := range r.rows {
		if num.Real(r.At(i, i)) < 0 {
			signs.Set(i, i, -1)
			for at := i*r.colStride + i; at < len(r.data); at += r.colStride {
				r.data[at] = -r.data[at]
			}
		}
	}
	return signs
}

// panelCount aims at panels that fit in cache and are at least 8 times as tall as wide.
func panelCount[T Scalar](a Matrix[T]) int {
	const (
		widestPanel = 256
		leastAspect = 8
		cacheValues = 1 << 15
	)
	if a.cols == 0 || a.cols > widestPanel {
		return 1
	}
	height := max(leastAspect*a.cols, cacheValues/num.Width[T]()/a.cols)
	return max(1, a.rows/height)
}

func panel[T Scalar](a Matrix[T], p, panels int) Matrix[T] {
	return a.RowRange(p*a.rows/panels, (p+1)*a.rows/panels)
}

// factorQR destroys a. It returns R and a function that multiplies the thin Q by
// a matrix, which may be declared upper triangular.
func factorQR[T Scalar](a Matrix[T]) (r Matrix[T], timesQ func(x Matrix[T], triangular bool) Matrix[T]) {
	panels := panelCount(a)
	if panels == 1 {
		r, q := householderQR(a)
		return r, q.times
	}
	local := make([]reflectors[T], panels)
	stack := New[T](panels*a.cols, a.cols) // It holds the panels' triangular factors.
	parallel.For(panels, func(p int) {
		var r Matrix[T]
		r, local[p] = householderQR(panel(a, p, panels))
		panel(stack, p, panels).assign(r)
	})
	r, timesStackQ := factorQR(stack)
	return r, func(x Matrix[T], triangular bool) Matrix[T] {
		tops := timesStackQ(x, triangular)
		out := New[T](a.rows, x.cols)
		parallel.For(panels, func(p int) {
			panel(out, p, panels).assign(local[p].times(panel(tops, p, panels), false))
		})
		return out
	}
}

// householderQR returns the factors R and Q of a. The reflectors of Q overwrite a.
func householderQR[T Scalar](a Matrix[T]) (Matrix[T], reflectors[T]) {
	k := min(a.rows, a.cols)
	q := reflectors[T]{v: a, tau: make([]T, k)}
	r := New[T](k, a.cols)
	for from := 0; from < k; from += reflectorGroup {
		to := min(k, from+reflectorGroup)
		for j := from; j < to; j++ {
			v := a.column(j)[j:]
			beta, tau := makeReflector(v)
			q.tau[j] = tau
			r.column(j)[j] = num.FromReal[T](beta)
			copy(r.column(j), a.column(j)[:j])
			reflect(a.Slice(j, a.rows, j+1, to), v, num.Conj(tau))
		}
		q.group(from, to).applyGroup(a.Slice(from, a.rows, to, a.cols), true)
	}
	r.ColRange(k, a.cols).assign(a.Slice(0, k, k, a.cols))
	return r, q
}

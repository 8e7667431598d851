package recovery

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/numeric/fft"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Toeplitz returns the matrices that are constant along each diagonal. Entry (i, j) is
// coefficient j − i + rows − 1, so the coefficients run from the bottom left to the top right.
func Toeplitz[T linalg.Scalar](rows, cols int) (Family[T], error) {
	return newShifts[T]("toeplitz", rows, cols)
}

// Hankel returns the matrices that are constant along each antidiagonal. Entry (i, j) is coefficient i + j.
func Hankel[T linalg.Scalar](rows, cols int) (Family[T], error) {
	return newShifts[T]("hankel", rows, cols)
}

// Circulant returns the matrices whose every column is the one before, rotated down by a place.
// Entry (i, j) is coefficient (i − j) mod rows, so the coefficients are the first column.
func Circulant[T linalg.Scalar](rows, cols int) (Family[T], error) {
	return newShifts[T]("circulant", rows, cols)
}

// shifts are families whose forms are the sums of a convolution of y, or its reverse, with x.
type shifts[T linalg.Scalar] struct {
	kind            string
	reversed, wraps bool
	rows, cols      int
	counts          []float64 // The entries of each matrix.
}

func newShifts[T linalg.Scalar](kind string, rows, cols int) (Family[T], error) {
	size := float64(rows) + float64(cols) - 1
	if kind == "circulant" {
		size = float64(rows)
	}
	if err := checkSize[T](rows, cols, size); err != nil {
		return Family[T]{}, err
	}
	s := shifts[T]{kind, kind != "hankel", kind == "circulant", rows, cols, make([]float64, int(size))}
	for sum := range rows + cols - 1 {
		s.counts[s.parameter(sum)] += float64(min(sum+1, rows, cols, rows+cols-1-sum))
	}
	return Family[T]{structure: s, kind: kind, rows: rows, cols: cols, size: len(s.counts)}, nil
}

// place returns where row i stands in the convolution.
func (s shifts[T]) place(i int) int {
	if s.reversed {
		return s.rows - 1 - i
	}
	return i
}

// parameter returns the coefficient of the entries whose place and column have a given sum.
func (s shifts[T]) parameter(sum int) int {
	if s.wraps {
		return s.rows - 1 - sum%s.rows
	}
	return sum
}

func (s shifts[T]) forms(ctx context.Context, dst, ys, xs linalg.Matrix[T]) error {
	length := fft.FastLength(s.rows + s.cols - 1)
	plan, buffers := fft.New(length), make([][]complex128, parallel.Threads())
	// Real queries go in pairs, whose convolutions come back as the two parts of one transform.
	step := 2 / num.Width[T]()
	return parallel.Try(ctx, len(buffers), num.CeilDiv(dst.Cols(), step), func(worker, task int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]complex128, 3*length)
		}
		clear(buffers[worker][:2*length])
		a, b, work := buffers[worker][:length], buffers[worker][length:2*length], buffers[worker][2*length:]
		first, count := task*step, min(step, dst.Cols()-task*step)
		lineA, lineB := num.FromFloats[T](num.Floats(a)), num.FromFloats[T](num.Floats(b))
		for v := range count {
			for j, value := range xs.Col(first + v) {
				lineA[j*step+v] = value
			}
			for i, value := range ys.Col(first + v) {
				lineB[s.place(i)*step+v] = value
			}
		}
		plan.Forward(a, work)
		plan.Forward(b, work)
		multiplySpectra(a, b, step == 2)
		plan.Backward(a, work)
		for v := range count {
			out := dst.Col(first + v)
			for sum := range s.rows + s.cols - 1 {
				out[s.parameter(sum)] += lineA[sum*step+v]
			}
			vec.ScaleReal(1/float64(length), out)
		}
		return nil
	})
}

// multiplySpectra sets a to a·b. If each holds two real signals, it multiplies those apart.
func multiplySpectra(a, b []complex128, paired bool) {
	for k := range a {
		if mirror := min(k, 1)*len(a) - k; !paired {
			a[k] *= b[k]
		} else if k <= mirror {
			conjA, conjB := cmplx.Conj(a[mirror]), cmplx.Conj(b[mirror])
			first, second := 0.25*(a[k]+conjA)*(b[k]+conjB), -0.25*(a[k]-conjA)*(b[k]-conjB)
			a[k], a[mirror] = first+1i*second, cmplx.Conj(first-1i*second)
		}
	}
}

func (s shifts[T]) label(k int) string {
	switch s.kind {
	case "toeplitz":
		return fmt.Sprint("offset ", k-s.rows+1)
	case "hankel":
		return fmt.Sprint("antidiagonal ", k)
	}
	return fmt.Sprint("shift ", k)
}

func (s shifts[T]) norm(k int) float64 { return math.Sqrt(s.counts[k]) }

func (s shifts[T]) operator(coefficients []T) (kron.Operator[T], error) {
	if err := sysmem.Check("the fitted matrix", sysmem.Bytes[T](s.rows, s.cols)); err != nil {
		return nil, err
	}
	a := linalg.New[T](s.rows, s.cols)
	for j := range s.cols {
		column := a.Col(j)
		for i := range column {
			column[i] = coefficients[s.parameter(s.place(i)+j)]
		}
	}
	return kron.FromMatrix(a), nil
}

func (shifts[T]) store(*npz.Writer) error { return nil }

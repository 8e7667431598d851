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
	return newShifts[T](kindToeplitz, rows, cols)
}

// Hankel returns the matrices that are constant along each antidiagonal. Entry (i, j) is coefficient i + j.
func Hankel[T linalg.Scalar](rows, cols int) (Family[T], error) {
	return newShifts[T](kindHankel, rows, cols)
}

// Circulant returns the matrices whose every column is the one before, rotated down by a place.
// Entry (i, j) is coefficient (i − j) mod rows, so the coefficients are the first column.
func Circulant[T linalg.Scalar](rows, cols int) (Family[T], error) {
	return newShifts[T](kindCirculant, rows, cols)
}

// shifts are families whose forms are the sums of a convolution of y, or its reverse, with x.
type shifts[T linalg.Scalar] struct {
	kind       string
	rows, cols int
	counts     []float64 // This is the number of ones in each matrix.
}

func newShifts[T linalg.Scalar](kind string, rows, cols int) (Family[T], error) {
	s := shifts[T]{kind: kind, rows: rows, cols: cols}
	size := float64(rows) + float64(cols) - 1
	if kind == kindCirculant {
		size = float64(rows)
	}
	if err := checkSize[T](rows, cols, size); err != nil {
		return Family[T]{}, err
	}
	s.counts = make([]float64, int(size))
	for sum := range s.diagonals() {
		diagonalLength := min(sum+1, rows, cols, s.diagonals()-sum)
		s.counts[s.parameter(sum)] += float64(diagonalLength)
	}
	return Family[T]{structure: s, kind: kind, rows: rows, cols: cols, size: len(s.counts)}, nil
}

// diagonals returns the number of a matrix's diagonals, which is the length of the convolution.
func (s shifts[T]) diagonals() int { return s.rows + s.cols - 1 }

// place returns where row i stands in the convolution.
func (s shifts[T]) place(i int) int {
	if s.kind != kindHankel { // The convolution takes y backwards.
		return s.rows - 1 - i
	}
	return i
}

// parameter returns the coefficient of the entries whose place and column have a given sum.
func (s shifts[T]) parameter(sum int) int {
	if s.kind == kindCirculant { // Sums that differ by a multiple of rows share a parameter.
		return s.rows - 1 - sum%s.rows
	}
	return sum
}

func (s shifts[T]) forms(ctx context.Context, dst, ys, xs linalg.Matrix[T]) error {
	length := fft.FastLength(s.diagonals())
	plan := fft.New(length)
	buffers := make([][]complex128, parallel.Threads())
	// Real queries go in pairs, whose convolutions come back as the two parts of one transform.
	perTransform := 2 / num.Width[T]()
	return parallel.Try(ctx, len(buffers), num.CeilDiv(dst.Cols(), perTransform), func(worker, task int) error {
		if buffers[worker] == nil {
			buffers[worker] = make([]complex128, 3*length)
		}
		a := buffers[worker][:length]
		b := buffers[worker][length : 2*length]
		work := buffers[worker][2*length:]
		clear(a)
		clear(b)
		// Seen as scalars, a and b hold their queries interleaved.
		scalarsA := num.FromFloats[T](num.Floats(a))
		scalarsB := num.FromFloats[T](num.Floats(b))
		first := task * perTransform
		count := min(perTransform, dst.Cols()-first)
		for q := range count {
			for j, value := range xs.Col(first + q) {
				scalarsA[j*perTransform+q] = value
			}
			for i, value := range ys.Col(first + q) {
				scalarsB[s.place(i)*perTransform+q] = value
			}
		}

		plan.Forward(a, work)
		plan.Forward(b, work)
		if num.IsComplex[T]() {
			multiplySpectra(a, b)
		} else {
			multiplyPairedSpectra(a, b)
		}
		plan.Backward(a, work)

		for q := range count {
			out := dst.Col(first + q)
			for sum := range s.diagonals() {
				out[s.parameter(sum)] += scalarsA[sum*perTransform+q]
			}
			vec.ScaleReal(1/float64(length), out)
		}
		return nil
	})
}

// multiplySpectra sets a to a·b.
func multiplySpectra(a, b []complex128) {
	for k := range a {
		a[k] *= b[k]
	}
}

// multiplyPairedSpectra is multiplySpectra for transforms that each hold two real signals, which it
// multiplies apart. The transform of f + i·g is A just if that of f is (Aₖ + conj A₋ₖ)/2,
// and that of g is (Aₖ − conj A₋ₖ)/2i.
func multiplyPairedSpectra(a, b []complex128) {
	for k := range len(a)/2 + 1 {
		mirror := len(a) - k
		if k == 0 {
			mirror = 0
		}
		conjA := cmplx.Conj(a[mirror])
		conjB := cmplx.Conj(b[mirror])
		first := 0.25 * (a[k] + conjA) * (b[k] + conjB)
		second := -0.25 * (a[k] - conjA) * (b[k] - conjB)
		a[k] = first + 1i*second
		a[mirror] = cmplx.Conj(first - 1i*second)
	}
}

func (s shifts[T]) label(k int) string {
	switch s.kind {
	case kindToeplitz:
		return fmt.Sprint("offset ", k-s.rows+1)
	case kindHankel:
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

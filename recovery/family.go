package recovery

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Family is the span of some matrices Mₖ, of which a fit Σ cₖ·Mₖ has the coefficients.
type Family[T linalg.Scalar] struct {
	structure  structure[T]
	kind       string // A plan file names the family by this.
	rows, cols int    // These are the stored lengths of y and x, which for qubits are those of all the factors.
	size       int    // This is the number of parameters.
	qubits     int    // This is 0 for all but a Pauli family.
}

// The kinds of family.
const (
	kindToeplitz  = "toeplitz"
	kindHankel    = "hankel"
	kindCirculant = "circulant"
	kindDiagonal  = "diagonal"
	kindBanded    = "banded"
	kindPattern   = "pattern"
	kindBasis     = "basis"
	kindPauli     = "pauli"
)

// structure is what a kind of family knows of its matrices.
type structure[T linalg.Scalar] interface {
	// forms sets entry (k, i) of dst to yᵀ·Mₖ·x, for column i of ys and xs.
	// All are column-major, and dst arrives zeroed.
	forms(ctx context.Context, dst, ys, xs linalg.Matrix[T]) error
	label(k int) string
	// norm returns ‖Mₖ‖ up to a common factor, or 0 if the matrices are not known to be orthogonal.
	norm(k int) float64
	operator(coefficients []T) (kron.Operator[T], error)
	// store writes what a plan needs beside the kind and the shape.
	store(archive *npz.Writer) error
}

// Len returns the number of parameters.
func (f Family[T]) Len() int { return f.size }

// Label names parameter k, as in "offset -2", "(3, 4)" or "X0 X1". It is "" if there is none.
func (f Family[T]) Label(k int) string {
	if k < 0 || k >= f.size {
		return ""
	}
	return f.structure.label(k)
}

// Dims returns the size of the matrices. It is math.MaxInt for too many qubits to count.
func (f Family[T]) Dims() (rows, cols int) {
	if f.qubits > 0 {
		n := num.Product(slices.Repeat([]int{2}, f.qubits)...)
		return n, n
	}
	return f.rows, f.cols
}

// Qubits returns the number of qubits of a [Pauli] family, and 0 for any other.
func (f Family[T]) Qubits() int { return f.qubits }

// String names the kind of family, as in "toeplitz".
func (f Family[T]) String() string { return f.kind }

// isOrthogonal reports whether the family's matrices are known to be orthogonal.
func (f Family[T]) isOrthogonal() bool { return f.structure.norm(0) > 0 }

func (f Family[T]) checkMemory(queries int) error {
	const copies = 4 // These are the system, its working copy, and room to grow and to factor it.
	entriesPerQuery := copies*float64(f.size) + float64(f.rows) + float64(f.cols)
	what := fmt.Sprintf("%d queries of %d parameters", queries, f.size)
	return sysmem.Check(what, sysmem.Bytes[T](queries)*entriesPerQuery)
}

// checkSize refuses a family that could not be fitted even with the fewest queries.
func checkSize[T linalg.Scalar](rows, cols int, size float64) error {
	if rows < 1 || cols < 1 || size < 1 {
		return fmt.Errorf("recovery: a family of %d×%d matrices with %.0f parameters is empty",
			rows, cols, max(0, size))
	}
	return wrap(sysmem.Check(fmt.Sprintf("a family of %d×%d matrices with %.0f parameters", rows, cols, size),
		sysmem.Bytes[T]()*size*(size+float64(rows)+float64(cols))))
}

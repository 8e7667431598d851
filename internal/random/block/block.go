// Package block holds what every operator and test matrix needs for products
// with blocks of vectors: checks of shape, and a loop over columns.
package block

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Shaped is anything with rows and columns.
type Shaped interface{ Dims() (rows, cols int) }

// Seal is embedded by the types that are Dense or Sparse. So a user's type whose method
// happens to have the same name is not taken for the matrix that the method returns.
type Seal struct{}

func (Seal) seal() {}

type sealed interface{ seal() }

var _ sealed = Seal{}

// Dense is an operator that holds all its entries.
type Dense[T num.Scalar] interface {
	sealed
	Matrix() linalg.Matrix[T]
}

// Sparse is an operator or a test matrix that holds its non-zero entries.
type Sparse[T num.Scalar] interface {
	sealed
	Sparse() linalg.Sparse[T]
}

// LightTails is embedded by the test matrices whose probes are independent and dense.
type LightTails struct{}

func (LightTails) lightTails() {}

// HasLightTails reports whether the scatter of a test matrix's probes is known to give a sound error bar.
func HasLightTails(omega Shaped) bool {
	_, known := omega.(interface{ lightTails() })
	return known
}

// CheckApply returns an error unless dst can hold a·src.
func CheckApply[T num.Scalar](a Shaped, dst, src linalg.Matrix[T]) error {
	rows, cols := a.Dims()
	if src.Rows() != cols || dst.Rows() != rows || dst.Cols() != src.Cols() {
		return fmt.Errorf("a %d×%d operator cannot take a %d×%d block to a %d×%d one",
			rows, cols, src.Rows(), src.Cols(), dst.Rows(), dst.Cols())
	}
	return nil
}

// CheckProbe returns an error unless dst can hold probe j of a test matrix.
func CheckProbe[T num.Scalar](omega Shaped, dst []T, j int) error {
	if rows, cols := omega.Dims(); len(dst) != rows || j < 0 || j >= cols {
		return fmt.Errorf("a %d×%d test matrix has no probe %d of length %d", rows, cols, j, len(dst))
	}
	return nil
}

// NewProduct allocates the product of a rows×cols matrix with x.
func NewProduct[T num.Scalar](rows, cols int, x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	if x.Rows() != cols {
		return linalg.Matrix[T]{}, fmt.Errorf("cannot multiply a %d×%d matrix by a %d×%d one", rows, cols, x.Rows(), x.Cols())
	}
	if err := sysmem.Check("the product", sysmem.Bytes[T](rows, x.Cols())); err != nil {
		return linalg.Matrix[T]{}, err
	}
	return linalg.New[T](rows, x.Cols()), nil
}

// EachColumn sets dst to a·src through a function of plain slices, on up to the
// given number of workers. The function's two slices never overlap.
func EachColumn[T num.Scalar](ctx context.Context, a Shaped, dst, src linalg.Matrix[T], workers int,
	apply func(worker int, out, in []T) error,
) error {
	if err := CheckApply(a, dst, src); err != nil {
		return err
	}
	return parallel.Try(ctx, workers, src.Cols(), func(worker, j int) error {
		out, in := dst.Col(j), src.Col(j)
		if num.Overlap(out, in) {
			in = append([]T(nil), in...)
		}
		if err := apply(worker, out, in); err != nil {
			return err
		}
		dst.SetCol(j, out)
		return nil
	})
}

// View returns the start of data as a column-major matrix.
func View[T num.Scalar](rows, cols int, data []T) linalg.Matrix[T] {
	m, _ := linalg.FromColumnMajor(rows, cols, data[:rows*cols]) // The length fits by construction.
	return m
}

// Applier is the part of an operator that takes blocks.
type Applier[T num.Scalar] interface {
	Shaped
	Apply(ctx context.Context, dst, src linalg.Matrix[T]) error
}

// ApplyToProbes sets dst to a times the vectors that probe writes, which pass through batch.
func ApplyToProbes[T num.Scalar](ctx context.Context, a Applier[T], dst, batch linalg.Matrix[T], probe func(dst []T, j int) error) error {
	for from := 0; from < dst.Cols(); from += batch.Cols() {
		batch = batch.ColRange(0, min(batch.Cols(), dst.Cols()-from))
		err := parallel.Try(ctx, parallel.Threads(), batch.Cols(), func(_, j int) error { return probe(batch.Col(j), from+j) })
		if err == nil {
			err = a.Apply(ctx, dst.ColRange(from, from+batch.Cols()), batch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Entries returns an operator as a dense matrix, which is its own if it has one.
func Entries[T num.Scalar](a Applier[T]) (linalg.Matrix[T], error) {
	switch stored := a.(type) {
	case Dense[T]:
		return stored.Matrix(), nil
	case Sparse[T]:
		return stored.Sparse().Dense()
	}
	rows, cols := a.Dims()
	if err := sysmem.Check(fmt.Sprintf("a dense %d×%d matrix", rows, cols), sysmem.Bytes[T](rows, cols)+sysmem.Bytes[T](cols, cols)); err != nil {
		return linalg.Matrix[T]{}, err
	}
	entries := linalg.New[T](rows, cols)
	return entries, a.Apply(context.Background(), entries, linalg.Identity[T](cols))
}

// EachEntry visits an operator's entries row by row: the stored ones if it is sparse, and else those that are not zero.
func EachEntry[T num.Scalar](a Applier[T], visit func(linalg.Entry[T])) error {
	if stored, ok := a.(Sparse[T]); ok {
		for e := range stored.Sparse().Entries {
			visit(e)
		}
		return nil
	}
	entries, err := Entries(a)
	for i := range entries.Rows() {
		for j, value := range entries.T().Col(i) {
			if value != 0 {
				visit(linalg.Entry[T]{Row: i, Col: j, Value: value})
			}
		}
	}
	return err
}

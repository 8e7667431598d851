package block

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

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

// Entries returns an operator as a dense matrix, which is its own if it has one.
func Entries[T num.Scalar](a Applier[T]) (linalg.Matrix[T], error) {
	switch stored := a.(type) {
	case Dense[T]:
		return stored.Matrix(), nil
	case Sparse[T]:
		return stored.Sparse().Dense()
	}
	rows, cols := a.Dims()
	withIdentity := sysmem.Bytes[T](rows, cols) + sysmem.Bytes[T](cols, cols)
	if err := sysmem.Check(fmt.Sprintf("a dense %d×%d matrix", rows, cols), withIdentity); err != nil {
		return linalg.Matrix[T]{}, err
	}
	entries := linalg.New[T](rows, cols)
	err := a.Apply(context.Background(), entries, linalg.Identity[T](cols))
	return entries, err
}

// EachEntry visits an operator's entries row by row: the stored ones if it is sparse,
// and else those that are not zero.
func EachEntry[T num.Scalar](a Applier[T], visit func(linalg.Entry[T])) error {
	if stored, ok := a.(Sparse[T]); ok {
		for e := range stored.Sparse().Entries {
			visit(e)
		}
		return nil
	}
	entries, err := Entries(a)
	if err != nil {
		return err
	}
	for i := range entries.Rows() {
		for j, value := range entries.T().Col(i) {
			if value != 0 {
				visit(linalg.Entry[T]{Row: i, Col: j, Value: value})
			}
		}
	}
	return nil
}

package krylov

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Work folders store these records in gob, which loads a renamed field as zero. So their fields must keep their names.

// MatrixRecord is a matrix in a work folder, by columns.
type MatrixRecord[T num.Scalar] struct {
	Rows, Cols int
	Data       []T
}

// HistoryRecord is a [History] in a work folder.
type HistoryRecord[T num.Scalar] struct {
	A, B    []MatrixRecord[T]
	Defects []float64
}

// StateRecord is a [State] in a work folder.
type StateRecord[T num.Scalar] struct {
	History                         HistoryRecord[T]
	Factor, Inverse, EarlierInverse MatrixRecord[T]
	Scale                           float64
}

// RecordOf copies a matrix.
func RecordOf[T num.Scalar](m linalg.Matrix[T]) MatrixRecord[T] {
	r := MatrixRecord[T]{m.Rows(), m.Cols(), make([]T, m.Rows()*m.Cols())}
	block.Fits(r.Matrix().CopyFrom(m))
	return r
}

// Matrix returns a view.
func (r MatrixRecord[T]) Matrix() linalg.Matrix[T] { return block.View(r.Rows, r.Cols, r.Data) }

// Record returns what a work folder keeps of a history.
func (h History[T]) Record() HistoryRecord[T] {
	return HistoryRecord[T]{convertAll(h.A, RecordOf), convertAll(h.B, RecordOf), h.Defects}
}

// Restore undoes [History.Record].
func (r HistoryRecord[T]) Restore() History[T] {
	return History[T]{convertAll(r.A, MatrixRecord[T].Matrix), convertAll(r.B, MatrixRecord[T].Matrix), r.Defects}
}

// Record returns what a work folder keeps of a state.
func (s State[T]) Record() StateRecord[T] {
	return StateRecord[T]{
		s.History.Record(), RecordOf(s.Factor), RecordOf(s.Inverse), RecordOf(s.EarlierInverse), s.Scale,
	}
}

// Restore undoes [State.Record].
func (r StateRecord[T]) Restore() State[T] {
	return State[T]{r.History.Restore(), r.Factor.Matrix(), r.Inverse.Matrix(), r.EarlierInverse.Matrix(), r.Scale}
}

func convertAll[From, To any](all []From, convert func(From) To) (converted []To) {
	for _, one := range all {
		converted = append(converted, convert(one))
	}
	return converted
}

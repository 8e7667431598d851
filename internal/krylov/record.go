package krylov

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Work folders store these records in gob, which loads a renamed field as zero. So their fields must keep their names.

// MatrixRecord is a [Small] in a work folder.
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

// Record returns what a work folder keeps of a history.
func (h History[T]) Record() HistoryRecord[T] {
	r := HistoryRecord[T]{Defects: h.Defects}
	for _, a := range h.A {
		r.A = append(r.A, MatrixRecord[T](a))
	}
	for _, b := range h.B {
		r.B = append(r.B, MatrixRecord[T](b))
	}
	return r
}

// Restore undoes [History.Record].
func (r HistoryRecord[T]) Restore() History[T] {
	h := History[T]{Defects: r.Defects}
	for _, a := range r.A {
		h.A = append(h.A, Small[T](a))
	}
	for _, b := range r.B {
		h.B = append(h.B, Small[T](b))
	}
	return h
}

// Record returns what a work folder keeps of a state.
func (s State[T]) Record() StateRecord[T] {
	return StateRecord[T]{
		s.History.Record(), MatrixRecord[T](s.Factor), MatrixRecord[T](s.Inverse), MatrixRecord[T](s.EarlierInverse), s.Scale,
	}
}

// Restore undoes [State.Record].
func (r StateRecord[T]) Restore() State[T] {
	return State[T]{r.History.Restore(), Small[T](r.Factor), Small[T](r.Inverse), Small[T](r.EarlierInverse), r.Scale}
}

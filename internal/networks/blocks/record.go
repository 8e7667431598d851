package blocks

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Record is a [State] or a [Bundle] in a work folder. Its fields are part of the folder's format.
type Record[T num.Scalar] struct {
	Symmetry symmetryRecord
	Total    Charge
	Cols     [][]int // A tensor's blocks are in the order that Fuse gives them.
	Data     [][]T
	Reversed bool
	LogNorm  float64
}

// symmetryRecord converts to a [Symmetry], so the compiler notices if that changes.
type symmetryRecord struct {
	Group  Group
	Levels [][]Charge
	Count  int
	AlongX bool
}

// Record returns what a work folder keeps of a bundle. It shares the entries.
func (b Bundle[T]) Record() Record[T] {
	r := Record[T]{Symmetry: symmetryRecord(b.Symmetry), Reversed: b.Reversed}
	for _, t := range b.Tensors {
		r.Cols = append(r.Cols, t.Cols())
		r.Data = append(r.Data, t.Data)
	}
	return r
}

// Record returns what a work folder keeps of a state. It shares the entries.
func (s State[T]) Record() Record[T] {
	r := s.Bundle.Record()
	r.Total, r.LogNorm = s.Total, s.LogNorm
	return r
}

// Bundle undoes [Bundle.Record].
func (r Record[T]) Bundle() Bundle[T] {
	b := Bundle[T]{Symmetry: Symmetry(r.Symmetry), Reversed: r.Reversed}
	bond := Edge()
	for place, cols := range r.Cols {
		t := tensorOn(Fuse(b.Group, bond, b.Levels[b.Site(place)]), cols, r.Data[place])
		b.Tensors = append(b.Tensors, t)
		bond = t.Bond()
	}
	return b
}

// State undoes [State.Record].
func (r Record[T]) State() State[T] { return State[T]{r.Bundle(), r.Total, r.LogNorm} }

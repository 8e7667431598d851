package blocks

import "github.com/kronsketch/kronsketch/internal/numeric/num"

// Record is a [State] in a work folder. Its fields are part of the folder's format.
type Record[T num.Scalar] struct {
	Symmetry Symmetry
	Total    Charge
	Cols     [][]int // A tensor's blocks are in the order that Fuse gives them.
	Data     [][]T
	Reversed bool
	LogNorm  float64
}

// Record returns what a work folder keeps of a state. It shares the entries.
func (s State[T]) Record() Record[T] {
	r := Record[T]{Symmetry: s.Symmetry, Total: s.Total, Reversed: s.Reversed, LogNorm: s.LogNorm}
	for _, t := range s.Tensors {
		r.Cols = append(r.Cols, t.Cols())
		r.Data = append(r.Data, t.Data)
	}
	return r
}

// State undoes [State.Record].
func (r Record[T]) State() State[T] {
	s := State[T]{Symmetry: r.Symmetry, Total: r.Total, Reversed: r.Reversed, LogNorm: r.LogNorm}
	bond := Edge()
	for place, cols := range r.Cols {
		t := tensorOn(Fuse(s.Group, bond, s.Levels[s.Site(place)]), cols, r.Data[place])
		s.Tensors = append(s.Tensors, t)
		bond = t.Bond()
	}
	return s
}

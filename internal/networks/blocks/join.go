package blocks

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// embedding holds one chain's values of a bond in terms of another's. It has a matrix for each of its own sectors,
// with no rows where the other lacks that.
type embedding[T num.Scalar] []linalg.Matrix[T]

// carry returns a chain's next tensor with the rows of the other's fusion.
func (e embedding[T]) carry(f *Fusion, t Tensor[T]) Tensor[T] {
	cols := make([]int, len(f.Out))
	for i, sector := range f.Out {
		if at := t.Out.Find(sector.Charge); at != Absent {
			cols[i] = t.Blocks[at].Cols()
		}
	}
	carried := NewTensor[T](f, cols)
	for own, m := range e {
		if m.Rows() == 0 || m.Cols() == 0 {
			continue
		}
		other := f.In.Find(t.In[own].Charge)
		for level := range f.Levels {
			block.Gemm(carried.Rows(f.Place(other, level)), 1, m, t.Rows(t.Place(own, level)), 0)
		}
	}
	return carried
}

// embed returns the embedding after a tensor, given that tensor with the rows of the other chain's isometry.
func embed[T num.Scalar](t, carried, isometry Tensor[T]) embedding[T] {
	e := make(embedding[T], len(t.Out))
	for own, sector := range t.Out {
		if other := isometry.Out.Find(sector.Charge); other != Absent {
			e[own] = block.Mul(isometry.Blocks[other].H(), carried.Blocks[other])
		}
	}
	return e
}

// Share returns the weight that a state of the same direction has in the bundle's states together.
func (b Bundle[T]) Share(s State[T]) (share float64) {
	e := embedding[T]{linalg.Identity[T](1)}
	for place, isometry := range b.Tensors {
		e = embed(s.Tensors[place], e.carry(isometry.Fusion, s.Tensors[place]), isometry)
	}
	for _, m := range e {
		share += math.Pow(m.Norm(), 2)
	}
	return share
}

// Join returns a bundle that spans its states and another of the same direction.
func (b Bundle[T]) Join(s State[T]) (Bundle[T], error) {
	joined := Bundle[T]{Symmetry: b.Symmetry, Reversed: b.Reversed}
	ours, theirs := embedding[T]{linalg.Identity[T](1)}, embedding[T]{linalg.Identity[T](1)}
	bond := Edge()
	var w Workspace[T]
	for place, t := range b.Tensors {
		f := Fuse(b.Group, bond, b.Levels[b.Site(place)])
		first, second := ours.carry(f, t), theirs.carry(f, s.Tensors[place])
		split, err := w.Split(w.Beside(first, second), Truncation{Tolerance: leastGramTolerance})
		if err != nil {
			return joined, err
		}
		ours, theirs = embed(t, first, split.Isometry), embed(s.Tensors[place], second, split.Isometry)
		joined.Tensors = append(joined.Tensors, split.Isometry)
		bond = split.Isometry.Bond()
		w.Rewind(0)
	}
	return joined, nil
}

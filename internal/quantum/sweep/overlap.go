package sweep

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/linalg"
)

// overlap holds the inner products of our values of a bond with those of another state. It has a matrix for each of
// the other's sectors, with no rows where we lack that.
type overlap[T num.Scalar] []linalg.Matrix[T]

// shadow is another state with the same total, which a sweep steers clear of.
type shadow[T num.Scalar] struct {
	// The tensors are the same in both directions, and are listed as ours are.
	tensors, mirrored []blocks.Tensor[T]
	overlaps          []overlap[T] // The k-th is over the first k tensors.
}

func edgeOverlap[T num.Scalar]() overlap[T] { return overlap[T]{linalg.Identity[T](1)} }

func newShadow[T num.Scalar](own, other blocks.State[T]) *shadow[T] {
	s := &shadow[T]{tensors: other.Tensors, mirrored: other.Mirror(), overlaps: []overlap[T]{edgeOverlap[T]()}}
	if other.Reversed != own.Reversed {
		s.tensors, s.mirrored = s.mirrored, s.tensors
	}
	for k, t := range own.Tensors {
		s.overlaps = append(s.overlaps, s.overlaps[k].extend(t, s.tensors[k]))
	}
	return s
}

// carry returns the other state's tensor with our rows. It has the other's columns.
func (o overlap[T]) carry(f *blocks.Fusion, other blocks.Tensor[T]) blocks.Tensor[T] {
	cols := make([]int, len(f.Out))
	for i, sector := range f.Out {
		if at := other.Out.Find(sector.Charge); at != blocks.Absent {
			cols[i] = other.Blocks[at].Cols()
		}
	}
	carried := blocks.NewTensor[T](f, cols)
	for theirs, m := range o {
		if m.Rows() == 0 || m.Cols() == 0 {
			continue
		}
		ours := f.In.Find(other.In[theirs].Charge)
		for level := range f.Levels {
			blocks.Gemm(carried.Rows(f.Place(ours, level)), 1, m, other.Rows(other.Place(theirs, level)), 0)
		}
	}
	return carried
}

// extend returns the overlap with one more site.
func (o overlap[T]) extend(isometry, other blocks.Tensor[T]) overlap[T] {
	carried := o.carry(isometry.Fusion, other)
	next := make(overlap[T], len(other.Out))
	for theirs, sector := range other.Out {
		if ours := isometry.Out.Find(sector.Charge); ours != blocks.Absent {
			next[theirs] = blocks.Mul(isometry.Blocks[ours].H(), carried.Blocks[ours])
		}
	}
	return next
}

// projections returns each shadow as a tensor of the centre's shape.
func (v *visit[T]) projections() (vectors [][]T) {
	for i, s := range v.shadows {
		ahead, theirBond := edgeOverlap[T](), blocks.Edge()
		if v.place > 0 { // The bond may have grown since the overlap was made.
			ahead = s.overlaps[v.place-1].extend(v.ahead.Tensors[v.place-1], s.tensors[v.place-1])
			theirBond = s.tensors[v.place-1].Bond()
		}
		behind := v.overlaps[i][len(v.overlaps[i])-1]
		carried := behind.carry(v.centre.Fusion, s.mirrored[len(s.mirrored)-1-v.place])
		projection := blocks.NewTensor[T](v.centre.Fusion, v.centre.Cols())
		for k, partner := range blocks.Facing(v.ahead.Group, v.ahead.Total, carried.Out, theirBond) {
			isEmpty := partner == blocks.Absent || ahead[partner].Rows() == 0 || carried.Blocks[k].Cols() == 0
			if !isEmpty {
				blocks.Gemm(projection.Blocks[k], 1, carried.Blocks[k], ahead[partner].T(), 0)
			}
		}
		vectors = append(vectors, projection.Data)
	}
	return vectors
}

// Avoid adds to the operator a penalty times the projector onto each of some states with the same total.
func (s *Sweeper[T]) Avoid(others []blocks.State[T], penalty float64) {
	s.shadows, s.penalty = nil, penalty
	for _, other := range others {
		s.shadows = append(s.shadows, newShadow(s.state, other))
	}
}

// Overlaps returns the size of the state's inner product with each state that it avoids.
func (s *Sweeper[T]) Overlaps() (sizes []float64) {
	for _, other := range s.shadows {
		var size float64
		for _, m := range other.overlaps[len(other.overlaps)-1] {
			size += m.Norm()
		}
		sizes = append(sizes, size)
	}
	return sizes
}

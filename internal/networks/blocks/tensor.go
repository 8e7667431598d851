package blocks

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Tensor is the tensor of one site. It has a block for each sector of its fusion, whose columns are the values of
// the next bond with that charge.
type Tensor[T num.Scalar] struct {
	*Fusion
	Blocks []linalg.Matrix[T]
	Data   []T // The blocks lie in it one after another.
}

// NewTensor returns a tensor of zeros, with so many columns in each block.
func NewTensor[T num.Scalar](f *Fusion, cols []int) Tensor[T] {
	return (*Arena[T])(nil).Tensor(f, cols)
}

// Tensor is [NewTensor] in the arena.
func (a *Arena[T]) Tensor(f *Fusion, cols []int) Tensor[T] {
	size := 0
	for i, sector := range f.Out {
		size += sector.Dim * cols[i]
	}
	return tensorOn(f, cols, a.Zeros(size))
}

// Holding returns a tensor of the same shape on other entries.
func (t Tensor[T]) Holding(data []T) Tensor[T] { return tensorOn(t.Fusion, t.Cols(), data) }

func tensorOn[T num.Scalar](f *Fusion, cols []int, data []T) Tensor[T] {
	t := Tensor[T]{Fusion: f, Blocks: make([]linalg.Matrix[T], len(f.Out)), Data: data}
	for i, sector := range f.Out {
		t.Blocks[i] = block.View(sector.Dim, cols[i], data)
		data = data[sector.Dim*cols[i]:]
	}
	return t
}

// Cols returns the number of columns of each block.
func (t Tensor[T]) Cols() []int {
	cols := make([]int, len(t.Blocks))
	for i, b := range t.Blocks {
		cols[i] = b.Cols()
	}
	return cols
}

// Bond returns the next bond. Its sectors are numbered as the blocks are.
func (t Tensor[T]) Bond() Bond {
	bond := make(Bond, len(t.Blocks))
	for i, b := range t.Blocks {
		bond[i] = BondSector{t.Out[i].Charge, b.Cols()}
	}
	return bond
}

// Rows returns the part of a block at a place.
func (t Tensor[T]) Rows(p Place) linalg.Matrix[T] {
	return t.Blocks[p.Sector].RowRange(p.Top, p.Bottom)
}

// Widened returns a copy with so many more columns of zeros in each block.
func (t Tensor[T]) Widened(more []int, memory *Arena[T]) Tensor[T] {
	cols := t.Cols()
	for i := range cols {
		cols[i] += more[i]
	}
	wide := memory.Tensor(t.Fusion, cols)
	for i, b := range t.Blocks {
		block.Fits(wide.Blocks[i].ColRange(0, b.Cols()).CopyFrom(b))
	}
	return wide
}

// Beside returns the columns of some tensors on one fusion side by side. It copies nothing for a single one.
func (a *Arena[T]) Beside(tensors ...Tensor[T]) Tensor[T] {
	if len(tensors) == 1 {
		return tensors[0]
	}
	cols := make([]int, len(tensors[0].Blocks))
	for _, t := range tensors {
		for i, b := range t.Blocks {
			cols[i] += b.Cols()
		}
	}
	joined := a.Tensor(tensors[0].Fusion, cols)
	for i, wide := range joined.Blocks {
		left := 0
		for _, t := range tensors {
			right := left + t.Blocks[i].Cols()
			block.Fits(wide.ColRange(left, right).CopyFrom(t.Blocks[i]))
			left = right
		}
	}
	return joined
}

// HermitianPart returns (m + m*)/2. A block that holds only rounding is far from Hermitian beside its own size.
func HermitianPart[T num.Scalar](m linalg.Matrix[T]) linalg.Matrix[T] {
	part := m.Clone()
	block.Fits(part.AddScaled(1, m.H()))
	part.Scale(0.5)
	return part
}

// Turn returns the tensor for the opposite direction, in a state of some total and on a fusion of the bond before its
// site. Each sector of that bond has a matrix, whose columns meet those of the tensor. Nil stands for identities.
func (t Tensor[T]) Turn(g Group, total Charge, f *Fusion, matrices []linalg.Matrix[T], memory *Arena[T]) Tensor[T] {
	near := Facing(g, total, f.In, t.Bond())
	far := Facing(g, total, f.Out, t.In)
	cols := make([]int, len(far))
	for i, partner := range far {
		if partner != Absent {
			cols[i] = t.In[partner].Dim
		}
	}
	turned := memory.Tensor(f, cols)
	for i := range f.In {
		for level := range f.Levels {
			place := f.Place(i, level)
			if place.Sector == Absent || near[i] == Absent || far[place.Sector] == Absent {
				continue
			}
			part := t.Rows(t.Place(far[place.Sector], level)).T()
			if matrices == nil {
				block.Fits(turned.Rows(place).CopyFrom(part))
			} else {
				block.Gemm(turned.Rows(place), 1, matrices[i], part, 0)
			}
		}
	}
	return turned
}

package band

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// recorder is told the plane rotations and phases that a diagonalisation applies. Their product is the eigenvectors.
type recorder[T num.Scalar] interface {
	// rotate takes the cosines and sines of rotations of neighbouring columns, from a first one on.
	rotate(first int, rotations []float64)
	scale(col int, factor T)
}

// tape stores those steps, so that they can be applied to a matrix on the right, in reverse order.
type tape[T num.Scalar] struct {
	steps     []step
	rotations []float64
	factors   []T
}

// step is so many rotations from a column on. With none, it scales that column.
type step struct{ first, count int32 }

func (t *tape[T]) rotate(first int, rotations []float64) {
	t.steps = append(t.steps, step{int32(first), int32(len(rotations) / 2)})
	t.rotations = append(t.rotations, rotations...)
}

func (t *tape[T]) scale(col int, factor T) {
	t.steps = append(t.steps, step{first: int32(col)})
	t.factors = append(t.factors, factor)
}

// Combine returns U·R for the matrix U of the eigenvectors of [Matrix.Diagonalize]. R has so many columns, and it and
// the result are stored by rows. With few columns that is far quicker than finding U. The matrix is destroyed.
func (m *Matrix[T]) Combine(right []T, cols int) (product []T, err error) {
	if m.size == 0 {
		return nil, nil
	}
	steps := &tape[T]{rotations: make([]float64, 0, 3*m.size*m.size)}
	_, order, err := m.diagonalize(steps)
	if err != nil {
		return nil, err
	}
	// The transpose of the product is that of R, times the transposed steps from the last to the first.
	unsorted := make([]T, len(right))
	for rank, i := range order {
		copy(unsorted[i*cols:][:cols], right[rank*cols:])
	}
	c := newColumns(unsorted, cols, m.size)
	for _, strip := range c.strips {
		steps.rewind(columns[T]{strips: [][]T{strip}})
	}
	for i := range m.size {
		product = c.appendTo(product, i)
	}
	return product, nil
}

func (t *tape[T]) rewind(c columns[T]) {
	rotations, factors := len(t.rotations), len(t.factors)
	reversed := make([]float64, 2)
	for _, s := range slices.Backward(t.steps) {
		if s.count == 0 {
			factors--
			c.scale(int(s.first), t.factors[factors])
		}
		for k := int(s.count) - 1; k >= 0; k-- {
			rotations -= 2
			reversed[0], reversed[1] = t.rotations[rotations], -t.rotations[rotations+1]
			c.rotate(int(s.first)+k, reversed)
		}
	}
}

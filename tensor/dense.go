package tensor

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Dense is a view of an array with one or more modes. No function of this package changes its entries.
type Dense[T linalg.Scalar] struct {
	stored     array[T]
	isReversed bool // The stored modes are the user's from the last to the first.
}

// array has its first index running fastest.
type array[T linalg.Scalar] struct {
	dims []int
	data []T
}

// FromColumnMajor returns a view of data whose first index runs fastest, as in Fortran.
func FromColumnMajor[T linalg.Scalar](dims []int, data []T) (Dense[T], error) {
	switch empty := slices.IndexFunc(dims, func(dim int) bool { return dim < 1 }); {
	case len(dims) == 0:
		return Dense[T]{}, errNoModes
	case empty >= 0:
		return Dense[T]{}, fmt.Errorf("tensor: mode %d of the shape %v is empty", empty, dims)
	case num.Product(dims...) != len(data):
		return Dense[T]{}, fmt.Errorf("tensor: %d entries do not have the shape %v", len(data), dims)
	}
	return Dense[T]{stored: array[T]{slices.Clone(dims), data}}, nil
}

// FromRowMajor returns a view of data whose last index runs fastest, as in C and by default in NumPy.
func FromRowMajor[T linalg.Scalar](dims []int, data []T) (Dense[T], error) {
	x, err := FromColumnMajor(dims, data)
	slices.Reverse(x.stored.dims)
	x.isReversed = err == nil
	return x, err
}

var errNoModes = errors.New("tensor: it has no modes")

// inOrder copies a list with an item for each mode or bond, from the user's order to the stored one or back.
func inOrder[V any](isReversed bool, items []V) []V {
	items = slices.Clone(items)
	if isReversed {
		slices.Reverse(items)
	}
	return items
}

// Dims returns the size of each mode.
func (x Dense[T]) Dims() []int { return inOrder(x.isReversed, x.stored.dims) }

// At returns an entry. Like a slice, it panics for an index that is out of range.
func (x Dense[T]) At(index ...int) T {
	if len(index) != len(x.stored.dims) {
		panic(fmt.Sprintf("tensor: the index %v does not fit the shape %v", index, x.Dims()))
	}
	offset := 0
	for mode, i := range slices.Backward(inOrder(x.isReversed, index)) {
		if i < 0 || i >= x.stored.dims[mode] {
			panic(fmt.Sprintf("tensor: the index %v is outside the shape %v", index, x.Dims()))
		}
		offset = offset*x.stored.dims[mode] + i
	}
	return x.stored.data[offset]
}

// RowMajor returns a copy of the entries, with the last index running fastest.
func (x Dense[T]) RowMajor() []T {
	if x.isReversed {
		return slices.Clone(x.stored.data)
	}
	dims, index := x.stored.dims, make([]int, len(x.stored.dims))
	strides := make([]int, len(dims))
	for mode := range dims {
		strides[mode] = num.Product(dims[mode+1:]...)
	}
	entries, offset := make([]T, len(x.stored.data)), 0
	for _, entry := range x.stored.data {
		entries[offset] = entry
		for mode := range index {
			index[mode]++
			offset += strides[mode]
			if index[mode] < dims[mode] {
				break
			}
			index[mode], offset = 0, offset-dims[mode]*strides[mode]
		}
	}
	return entries
}

func newArray[T linalg.Scalar](dims []int) (array[T], error) {
	what := fmt.Sprintf("tensor: an array of the shape %v", dims)
	if err := sysmem.Check(what, sysmem.Bytes[T](dims...)); err != nil {
		return array[T]{}, err
	}
	return array[T]{dims, sysmem.Make[T](num.Product(dims...))}, nil
}

func (a array[T]) norm() float64 {
	const chunk = 1 << 16
	parts := make([]float64, num.CeilDiv(len(a.data), chunk))
	parallel.Chunks(len(a.data), chunk, func(from, to int) { parts[from/chunk] = vec.Norm(a.data[from:to]) })
	return floats.Norm(parts, 2)
}

// input is a tensor whose squares neither overflow nor vanish.
type input[T linalg.Scalar] struct {
	array[T]
	isReversed bool
	norm       float64
	unit       float64 // The user's tensor is this multiple of the array.
}

// prepare refuses entries that are not finite. It copies only a tensor of an extreme size, to scale it.
func (x Dense[T]) prepare() (input[T], error) {
	const extreme = 1e70
	if x.stored.dims == nil {
		return input[T]{}, errNoModes
	}
	in := input[T]{x.stored, x.isReversed, x.stored.norm(), 1}
	if !num.Finite(in.norm) {
		return in, x.explainNorm()
	}
	if in.norm == 0 || (in.norm > 1/extreme && in.norm < extreme) {
		return in, nil
	}
	scaled, err := newArray[T](in.dims)
	if err != nil {
		return in, err
	}
	in.unit = math.Ldexp(1, max(-1000, math.Ilogb(in.norm)))
	vec.Scale(num.FromReal[T](1/in.unit), in.data, scaled.data)
	in.array, in.norm = scaled, scaled.norm()
	return in, nil
}

// explainNorm names the first entry that is not finite.
func (x Dense[T]) explainNorm() error {
	offset := slices.IndexFunc(x.stored.data, func(entry T) bool { return !num.Finite(entry) })
	if offset < 0 {
		return errors.New("tensor: its norm is beyond the largest float64; scale it down")
	}
	entry := x.stored.data[offset]
	var index []int
	for _, dim := range x.stored.dims {
		index, offset = append(index, offset%dim), offset/dim
	}
	return fmt.Errorf("tensor: the entry at %v is %v; every entry must be a finite number",
		inOrder(x.isReversed, index), entry)
}

// Package kron defines Kronecker vectors, and the interfaces through which the
// algorithms of kronsketch see operators and random test matrices.
//
// An [Oracle] answers only products with Kronecker vectors. An [Operator] also
// answers products with any block of vectors. A [TestMatrix] supplies the vectors.
//
// The first factor of a Kronecker product is the most significant: entry (i, j)
// of a⊗b has index i·len(b) + j. Sites may have different dimensions.
package kron

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Vector is the Kronecker product of its factors. With no factors it is the number 1.
type Vector[T linalg.Scalar] [][]T

// SiteDims returns the length of each factor.
func (v Vector[T]) SiteDims() []int {
	dims := make([]int, len(v))
	for i, factor := range v {
		dims[i] = len(factor)
	}
	return dims
}

// Len returns the number of entries, or math.MaxInt if an int cannot count them.
func (v Vector[T]) Len() int { return num.Product(v.SiteDims()...) }

// Dense returns all the entries.
func (v Vector[T]) Dense() ([]T, error) {
	if err := sysmem.Check("kron: expanding the vector", sysmem.Bytes[T](v.SiteDims()...)); err != nil {
		return nil, err
	}
	entries := sysmem.Make[T](v.Len())
	return entries, v.Expand(entries)
}

// Expand writes the first len(dst) entries to dst.
func (v Vector[T]) Expand(dst []T) error {
	if len(dst) > v.Len() {
		return fmt.Errorf("kron: a vector of %d entries cannot fill %d", v.Len(), len(dst))
	}
	if len(dst) == 0 {
		return nil
	}
	v = v.apartFrom(dst)
	dst[0] = 1
	filled := 1
	for _, factor := range slices.Backward(v) {
		// The leading part is the source of the others, so it is scaled last.
		for i := min(len(factor), num.CeilDiv(len(dst), filled)) - 1; i >= 0; i-- {
			vec.Scale(factor[i], dst[:min(filled, len(dst)-i*filled)], dst[i*filled:])
		}
		filled = min(len(dst), filled*len(factor))
	}
	return nil
}

// apartFrom returns v, or a copy if writing to dst would change it.
func (v Vector[T]) apartFrom(dst []T) Vector[T] {
	if !slices.ContainsFunc(v, func(factor []T) bool { return num.Overlap(factor, dst) }) {
		return v
	}
	copied := make(Vector[T], len(v))
	for i, factor := range v {
		copied[i] = slices.Clone(factor)
	}
	return copied
}

// Dot returns v*·w for two vectors with the same site dimensions.
func (v Vector[T]) Dot(w Vector[T]) (T, error) {
	if !slices.Equal(v.SiteDims(), w.SiteDims()) {
		return 0, fmt.Errorf("kron: site dimensions %v and %v differ", v.SiteDims(), w.SiteDims())
	}
	// The exponent travels apart, since partial products may leave the float64 range.
	product, exponent := T(1), 0
	for i := range v {
		dot, dotExponent := scaledDot(v[i], w[i])
		product *= dot
		_, shift := math.Frexp(num.Abs(product))
		product, exponent = num.Ldexp(product, -shift), exponent+dotExponent+shift
	}
	if product = num.Ldexp(product, exponent); !num.Finite(product) {
		return 0, fmt.Errorf("kron: the inner product of %d factors is not a finite number", len(v))
	}
	return product, nil
}

// scaledDot returns x*·y as dot·2^exponent, even if that is beyond the float64 range.
func scaledDot[T linalg.Scalar](x, y []T) (dot T, exponent int) {
	const smallest, largest = 1e-250, 1e250
	dot = vec.Dot(x, y)
	if size := num.Abs(dot); size > smallest && size < largest {
		return dot, 0
	}
	xScale, yScale := vec.UnitScale(vec.MaxAbs(x)), vec.UnitScale(vec.MaxAbs(y))
	x, y = slices.Clone(x), slices.Clone(y)
	vec.ScaleReal(xScale, x)
	vec.ScaleReal(yScale, y)
	return vec.Dot(x, y), -math.Ilogb(xScale) - math.Ilogb(yScale)
}

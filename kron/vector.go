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
	err := v.Expand(entries)
	return entries, err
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
		parts := min(len(factor), num.CeilDiv(len(dst), filled))
		for i := parts - 1; i >= 0; i-- {
			part := dst[i*filled:]
			vec.Scale(factor[i], dst[:min(filled, len(part))], part)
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
	product := T(1)
	exponent := 0
	for i := range v {
		dot, dotExponent := scaledDot(v[i], w[i])
		product *= dot
		_, shift := math.Frexp(num.Abs(product))
		product = num.Ldexp(product, -shift)
		exponent += dotExponent + shift
	}
	product = num.Ldexp(product, exponent)
	if !num.Finite(product) {
		return 0, fmt.Errorf("kron: the inner product of %d factors is not a finite number", len(v))
	}
	return product, nil
}

// scaledDot returns x*·y as dot·2^exponent, even if that is beyond the float64 range.
func scaledDot[T linalg.Scalar](x, y []T) (dot T, exponent int) {
	const smallest, largest = 1e-250, 1e250 // Between these, the plain product is far from underflow and overflow.
	dot = vec.Dot(x, y)
	if size := num.Abs(dot); size > smallest && size < largest {
		return dot, 0
	}
	x, xExponent := splitExponent(x)
	y, yExponent := splitExponent(y)
	return vec.Dot(x, y), xExponent + yExponent
}

// splitExponent writes x as scaled·2^exponent, where the largest entry of scaled is close to 1.
func splitExponent[T linalg.Scalar](x []T) (scaled []T, exponent int) {
	scale := vec.UnitScale(vec.MaxAbs(x))
	scaled = slices.Clone(x)
	vec.ScaleReal(scale, scaled)
	return scaled, -math.Ilogb(scale)
}

package sketch

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Options chooses the random draw. A family refuses an option that it has no use for.
type Options struct {
	Seed uint64

	// Sparsity is the number of non-zeros: in a row for [SparseStack], [SparseUniform] and
	// [SparseIID], where zero means 4, and in a column for [SparseCol] and [SparseRTT], where
	// zero means ⌈1.5·ln k⌉ for k columns. It is lowered to the length of that row or column.
	Sparsity int

	// Transform is that of [SparseRTT] and [SubsampledRTT].
	Transform Transform
}

// choices says which options a family has a use for.
type choices struct{ sparsity, transform bool }

func (o Options) check(rows, cols int, has choices) error {
	switch {
	case rows < 0 || cols < 0:
		return fmt.Errorf("sketch: negative size %d×%d", rows, cols)
	case o.Sparsity < 0:
		return fmt.Errorf("sketch: the sparsity must be positive, not %d", o.Sparsity)
	case o.Sparsity != 0 && !has.sparsity:
		return errors.New("sketch: this family has no sparsity to choose")
	case o.Transform != "" && !has.transform:
		return errors.New("sketch: this family has no transform to choose")
	}
	return nil
}

// phase returns a random sign, or a point on the unit circle, times a size.
func phase[T linalg.Scalar](rng *rand.Rand, size float64) T {
	if !num.IsComplex[T]() {
		return num.FromReal[T](size * float64(2*rng.IntN(2)-1))
	}
	sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
	return num.FromParts[T](size*cos, size*sin)
}

// appendSample appends count distinct numbers below n, rising, by Floyd's algorithm.
func appendSample(list []int, rng *rand.Rand, count, n int) []int {
	first := len(list)
	for limit := n - count; limit < n; limit++ {
		pick := rng.IntN(limit + 1)
		if at, taken := slices.BinarySearch(list[first:], pick); taken {
			list = append(list, limit)
		} else {
			list = slices.Insert(list, first+at, pick)
		}
	}
	return list
}

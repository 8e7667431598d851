package check

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
)

// State returns a random state. Each further channel of a bond is decay times as strong.
func State[T num.Scalar](rng *rand.Rand, siteDims []int, bond int, decay float64) mps.State[T] {
	return Must(mps.NewState(siteDims, cores[T](rng, siteDims, slices.Repeat([]int{1}, len(siteDims)), bond, decay)))
}

// Operator is State for an operator.
func Operator[T num.Scalar](rng *rand.Rand, rows, cols []int, bond int, decay float64) mps.Operator[T] {
	return Must(mps.NewOperator(rows, cols, cores[T](rng, rows, cols, bond, decay)))
}

func cores[T num.Scalar](rng *rand.Rand, rows, cols []int, bond int, decay float64) []mps.Core[T] {
	cores, left := make([]mps.Core[T], len(rows)), 1
	for j := range cores {
		if j == len(cores)-1 {
			bond = 1
		}
		size := left * rows[j] * cols[j]
		cores[j], left = mps.Core[T]{Left: left, Right: bond, Data: Vector[T](rng, size*bond)}, bond
		for at := range cores[j].Data {
			cores[j].Data[at] *= num.FromReal[T](math.Pow(decay, float64(at/size)))
		}
	}
	return cores
}

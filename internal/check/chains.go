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
	oneColumn := slices.Repeat([]int{1}, len(siteDims))
	return Must(mps.NewState(siteDims, cores[T](rng, siteDims, oneColumn, bond, decay)))
}

// Operator is State for an operator.
func Operator[T num.Scalar](rng *rand.Rand, rows, cols []int, bond int, decay float64) mps.Operator[T] {
	return Must(mps.NewOperator(rows, cols, cores[T](rng, rows, cols, bond, decay)))
}

func cores[T num.Scalar](rng *rand.Rand, rows, cols []int, bond int, decay float64) []mps.Core[T] {
	cores := make([]mps.Core[T], len(rows))
	left := 1
	for j := range cores {
		right := bond
		if j == len(cores)-1 {
			right = 1
		}
		perChannel := left * rows[j] * cols[j]
		data := Vector[T](rng, perChannel*right)
		for at := range data {
			channel := at / perChannel
			data[at] *= num.FromReal[T](math.Pow(decay, float64(channel)))
		}
		cores[j] = mps.Core[T]{Left: left, Right: right, Data: data}
		left = right
	}
	return cores
}

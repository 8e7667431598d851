package timing

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// SecondsPerCube times diagonalising, for each cube of a block's size. That takes so many multiplications,
// and passes over a matrix as large as the largest block.
func SecondsPerCube[T num.Scalar](largest int, multiplications float64) float64 {
	// Each reflection on the way to a tridiagonal matrix reads all that is left of the lower triangle.
	const entriesRead = 1.0 / 6
	perEntry := sysmem.Bytes[T]() * SecondsPerByte(sysmem.Bytes[T](largest, largest)/2)
	return entriesRead*perEntry + multiplications*SecondsPerMultiplication[T]()
}

// LanczosWork returns the cost of one amplitude in one step, in real multiplications of a dense product.
// The figures are measured, on panels of 8 vectors.
func LanczosWork[T num.Scalar](entriesPerRow float64) float64 {
	const perStep, perEntry, forComplex = 70, 5, 3
	work := perStep + perEntry*entriesPerRow
	if num.IsComplex[T]() {
		return forComplex * work
	}
	return work
}

// NarrowPanel returns how many times as much an amplitude costs in a panel of fewer vectors than 8.
func NarrowPanel(width int) float64 { return math.Sqrt(8 / float64(max(2, width))) }

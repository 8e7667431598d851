package lanczos

import (
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Work folders store these records in gob, which loads a renamed field as zero. So their fields must keep their names.

// measurementRecord is what a [measurement] has found in a block.
type measurementRecord[R any] struct {
	Levels [][]float64 // Each locked level has its values.
	Rest   map[int][]R // These are for the index of each β at which the other states count.
}

// formsRecord is Q*·O·Q and Ω*·O·Q, for an operator O and the basis Q of some [images].
type formsRecord[T num.Scalar] struct{ Paired, Probed krylov.MatrixRecord[T] }

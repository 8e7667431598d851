package lanczos

import (
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Work folders store these records in gob, which loads a renamed field as zero. So their fields must keep their names.

type measurementRecord[T num.Scalar] struct {
	Levels [][]float64
	Rest   map[int][]formsRecord[T]
}

type formsRecord[T num.Scalar] struct{ Paired, Probed krylov.MatrixRecord[T] }

// pairRecord has the fields of pairSums, so that one converts to the other.
type pairRecord struct {
	Levels []pairs.Sums
	Rest   map[int][]pairs.Sums
}

func (m measurements[T]) record() measurementRecord[T] {
	r := measurementRecord[T]{m.Levels, map[int][]formsRecord[T]{}}
	for at, all := range m.Rest {
		for _, f := range all {
			r.Rest[at] = append(r.Rest[at], formsRecord[T]{krylov.MatrixRecord[T](f.Paired), krylov.MatrixRecord[T](f.Probed)})
		}
	}
	return r
}

func (r measurementRecord[T]) restore() measurements[T] {
	m := measurements[T]{r.Levels, map[int][]operatorForms[T]{}}
	for at, all := range r.Rest {
		for _, f := range all {
			m.Rest[at] = append(m.Rest[at], operatorForms[T]{krylov.Small[T](f.Paired), krylov.Small[T](f.Probed)})
		}
	}
	return m
}

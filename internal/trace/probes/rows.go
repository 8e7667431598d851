package probes

import (
	"errors"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/halves"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// TestMatrix is what a Set needs of a test matrix, or of one rank's rows of it.
type TestMatrix[T num.Scalar] interface {
	Dims() (rows, cols int)
	Probe(dst []T, j int) error
	AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error)
}

// splittable is a test matrix that can draw one rank's rows by itself.
type splittable[T num.Scalar] interface {
	OwnRows(ranks.World) kron.TestMatrix[T]
}

// OwnRows returns a rank's rows of a dense test matrix, or of a factored one on qubits.
func OwnRows[T num.Scalar](omega kron.TestMatrix[T], w ranks.World) (TestMatrix[T], error) {
	if w.Size() == 1 {
		return omega, nil
	}
	if dense, ok := omega.(splittable[T]); ok {
		return dense.OwnRows(w), nil
	}
	factored, ok := omega.(kron.FactoredTestMatrix[T])
	if !ok {
		return nil, errors.New("this sketch cannot be split over ranks")
	}
	rows, cols := omega.Dims()
	own := factoredRows[T]{rows: rows / w.Size(), probes: make([]kron.Vector[T], cols)}
	for j := range own.probes {
		factors, err := factored.Factors(j)
		if err != nil {
			return nil, err
		}
		keepOwnBlock(factors, w)
		own.probes[j] = factors
	}
	return own, nil
}

// keepOwnBlock cuts a probe down to a rank's block. The sites' dimensions are powers of two. Each bit of
// the rank's number is the state of a leading qubit, and halves the factor of that qubit's site.
func keepOwnBlock[T num.Scalar](probe kron.Vector[T], w ranks.World) {
	site := 0
	for bit := w.Size() / 2; bit > 0; bit /= 2 {
		half := len(probe[site]) / 2
		state := w.Rank() / bit % 2
		probe[site] = probe[site][state*half:][:half]
		if half == 1 {
			site++
		}
	}
}

// factoredRows is one rank's rows of a Khatri–Rao test matrix.
type factoredRows[T num.Scalar] struct {
	rows   int
	probes []kron.Vector[T]
}

func (f factoredRows[T]) Dims() (rows, cols int) { return f.rows, len(f.probes) }

func (f factoredRows[T]) Probe(dst []T, j int) error {
	if err := block.CheckProbe(f, dst, j); err != nil {
		return err
	}
	return f.probes[j].Expand(dst)
}

func (f factoredRows[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	probe := func(j int) kron.Vector[T] { return f.probes[j] }
	return halves.Matrix[T]{Rows: f.rows, Cols: len(f.probes), Probe: probe}.AdjointMul(x)
}

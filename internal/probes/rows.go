package probes

import (
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/block"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/ranks"
	"github.com/kronsketch/kronsketch/internal/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Family is what a Set needs of a test matrix, or of one rank's rows of it.
type Family[T num.Scalar] interface {
	Dims() (rows, cols int)
	Probe(dst []T, j int) error
	AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error)
}

// OwnRows returns a rank's rows of a dense test matrix, or of a factored one on qubits.
func OwnRows[T num.Scalar](omega kron.TestMatrix[T], w ranks.World) (Family[T], error) {
	if w.Size() == 1 {
		return omega, nil
	}
	if dense, ok := omega.(interface {
		OwnRows(ranks.World) kron.TestMatrix[T]
	}); ok {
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
		// The rank's number fixes the leading qubits, whose factors shrink to one entry each.
		for site, bit := 0, w.Size()/2; bit > 0; site, bit = site+1, bit/2 {
			factors[site] = factors[site][w.Rank()/bit%2:][:1]
		}
		own.probes[j] = factors
	}
	return own, nil
}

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

// AdjointMul folds each column into a matrix, whose sides meet the last qubits and the rest.
func (f factoredRows[T]) AdjointMul(x linalg.Matrix[T]) (linalg.Matrix[T], error) {
	out, err := block.NewProduct(len(f.probes), f.rows, x)
	if err != nil || len(f.probes) == 0 {
		return out, err
	}
	cut := len(f.probes[0]) - int(math.Log2(float64(f.rows)))/2
	tailRows := f.probes[0][cut:].Len()
	head, tail, work := linalg.New[T](f.rows/tailRows, len(f.probes)), linalg.New[T](tailRows, len(f.probes)), linalg.New[T](tailRows, len(f.probes))
	for j, probe := range f.probes {
		err = errors.Join(err, probe[:cut].Expand(head.Col(j)), probe[cut:].Expand(tail.Col(j)))
	}
	for c := 0; c < x.Cols() && err == nil; c++ {
		err = linalg.Gemm(work, num.FromReal[T](1/math.Sqrt(float64(len(f.probes)))), block.View(tailRows, head.Rows(), x.Col(c)), head.Conj(), 0)
		for j := range f.probes {
			out.Set(j, c, vec.Dot(tail.Col(j), work.Col(j)))
		}
	}
	return out, err
}

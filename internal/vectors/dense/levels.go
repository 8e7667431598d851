package dense

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

// Spectrum holds every eigenvalue, and for each observable its expectation in each eigenvector. A level has the
// index of some state of its block.
type Spectrum struct {
	Energies     []float64
	Expectations [][]float64
}

// Larger blocks are diagonalised one at a time, each on all threads.
const smallBlock = 768

// BytesPerState is about what the lists of the states and the levels take for each.
const BytesPerState = 48

// Bytes returns about how much memory Diagonalize takes.
func (b Blocks) Bytes(scalarBytes float64, observables int) float64 {
	size := float64(b.Largest())
	copies := 2.0
	if observables > 0 {
		copies = 3
	}
	small := min(size, smallBlock)
	dense := copies * scalarBytes * max(size*size, small*small*float64(min(len(b.states), parallel.Threads())))
	return dense + float64(len(b.blockOf)*(BytesPerState+8*observables))
}

// Diagonalize finds the levels, in T's field. It notices ctx between blocks, and
// tells progress the fraction of the work that is done.
func Diagonalize[T num.Scalar](
	ctx context.Context, b Blocks, observables []hilbert.Matrix, keepsVectors bool, progress func(float64),
) (Eigensystem[T], error) {
	e := Eigensystem[T]{Spectrum: Spectrum{Energies: make([]float64, len(b.blockOf))}}
	if keepsVectors {
		e.blocks, e.vectors = b, make([]linalg.Matrix[T], len(b.states))
	}
	for range observables {
		e.Expectations = append(e.Expectations, make([]float64, len(b.blockOf)))
	}
	readers := make([][]hilbert.RowReader, parallel.Threads()) // Each worker reads H and then the observables.
	for worker := range readers {
		for _, matrix := range append([]hilbert.Matrix{b.matrix}, observables...) {
			readers[worker] = append(readers[worker], matrix())
		}
	}
	var lock sync.Mutex
	var done float64
	total := b.Work()
	run := func(workers, from, to int) error {
		return parallel.Try(ctx, workers, to-from, func(worker, i int) error {
			block := b.states[from+i]
			vectors, err := diagonalizeBlock[T](b, block, readers[worker], e.Spectrum, keepsVectors)
			if keepsVectors {
				e.vectors[from+i] = vectors
			}
			if len(block) > 32 {
				lock.Lock()
				defer lock.Unlock()
				done += cube(len(block))
				progress(done / total)
			}
			return err
		})
	}
	large := 0
	for large < len(b.states) && len(b.states[large]) > smallBlock {
		large++
	}
	if err := run(1, 0, large); err != nil {
		return e, err
	}
	return e, run(parallel.Threads(), large, len(b.states))
}

// diagonalizeBlock stores level i of a block at the index of its state i.
func diagonalizeBlock[T num.Scalar](
	b Blocks, block []uint32, readers []hilbert.RowReader, levels Spectrum, needsVectors bool,
) (vectors linalg.Matrix[T], err error) {
	var lists [][]entry[T]
	for _, read := range readers[1:] {
		list := entries[T](b, block, read)
		_, isNumber := asNumber(list, len(block))
		lists, needsVectors = append(lists, list), needsVectors || !isNumber
	}
	matrix := matrixOf[T](b, block, readers[0])
	var energies []float64
	if !needsVectors {
		energies, err = linalg.EigenvaluesHermitian(matrix)
	} else {
		energies, vectors, err = linalg.EigenHermitian(matrix)
	}
	if err != nil {
		return vectors, err
	}
	for i, state := range block {
		levels.Energies[state] = energies[i]
	}
	for o, list := range lists {
		if number, isNumber := asNumber(list, len(block)); isNumber {
			for _, state := range block {
				levels.Expectations[o][state] = number
			}
			continue
		}
		parallel.Chunks(len(block), 256, func(from, to int) {
			for i := from; i < to; i++ {
				levels.Expectations[o][block[i]] = expectation(list, vectors.Col(i))
			}
		})
	}
	return vectors, nil
}

// asNumber reports whether some entries are a multiple of the identity, as a conserved total is in each block.
func asNumber[T num.Scalar](list []entry[T], size int) (number float64, isNumber bool) {
	diagonal := make([]T, size)
	for _, e := range list {
		if e.row != e.col {
			return 0, false
		}
		diagonal[e.row] += e.value
	}
	return num.Real(diagonal[0]), !slices.ContainsFunc(diagonal, func(value T) bool { return value != diagonal[0] })
}

// LevelError returns the rounding of a level. The eigensolver is backward stable, so that is
// ε·‖H‖ times a slowly growing function of the size of the largest block.
func (s Spectrum) LevelError(largestBlock int) float64 {
	return num.Epsilon * vec.MaxAbs(s.Energies) * (1 + math.Log2(float64(largestBlock)))
}

// Eigenpair is a level, and the block that it belongs to.
type Eigenpair struct {
	Energy float64
	block  int
	rank   int
}

// Sorted returns all levels, the lowest first.
func Sorted[T num.Scalar](ctx context.Context, b Blocks) ([]Eigenpair, Spectrum, error) {
	levels, err := Diagonalize[T](ctx, b, nil, false, func(float64) {})
	pairs := make([]Eigenpair, 0, len(b.blockOf))
	for i, block := range b.states {
		for rank, state := range block {
			pairs = append(pairs, Eigenpair{levels.Energies[state], i, rank})
		}
	}
	slices.SortFunc(pairs, func(x, y Eigenpair) int {
		return cmp.Or(cmp.Compare(x.Energy, y.Energy), x.block-y.block, x.rank-y.rank)
	})
	return pairs, levels.Spectrum, err
}

// Vectors returns the eigenvectors of some levels, over all basis states.
func Vectors[T num.Scalar](b Blocks, pairs []Eigenpair) ([][]T, error) {
	ofBlock := map[int]linalg.Matrix[T]{}
	var vectors [][]T
	for _, pair := range pairs {
		block := b.states[pair.block]
		if _, isKnown := ofBlock[pair.block]; !isKnown {
			_, all, err := linalg.EigenHermitian(matrixOf[T](b, block, b.matrix()))
			if err != nil {
				return nil, err
			}
			ofBlock[pair.block] = all
		}
		vector := make([]T, len(b.blockOf))
		for i, amplitude := range ofBlock[pair.block].Col(pair.rank) {
			vector[block[i]] = amplitude
		}
		vectors = append(vectors, vector)
	}
	return vectors, nil
}

func matrixOf[T num.Scalar](b Blocks, block []uint32, read hilbert.RowReader) linalg.Matrix[T] {
	matrix := linalg.New[T](len(block), len(block))
	for _, e := range entries[T](b, block, read) {
		matrix.Set(int(e.row), int(e.col), e.value)
	}
	return matrix
}

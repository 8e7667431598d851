package spectrum

import (
	"context"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// Levels holds every eigenvalue, in no order, and for each observable its
// expectation in each eigenvector.
type Levels struct {
	Energies     []float64
	Expectations [][]float64
}

// Larger blocks are diagonalised one at a time, each on all threads.
const smallBlock = 768

// Bytes returns about how much memory Diagonalize takes.
func (b Blocks) Bytes(scalarBytes float64, observables int) float64 {
	size, copies := float64(b.Largest()), 2.0
	if observables > 0 {
		copies = 3
	}
	small := min(size, smallBlock)
	dense := copies * scalarBytes * max(size*size, small*small*float64(min(len(b.states), parallel.Threads())))
	return dense + float64(len(b.blockOf)*(48+8*observables))
}

// Diagonalize finds the levels, in T's field. It notices ctx between blocks, and
// tells progress the fraction of the work that is done.
func Diagonalize[T num.Scalar](ctx context.Context, b Blocks, observables [][]pauli.Mask, progress func(float64)) (Levels, error) {
	levels := Levels{Energies: make([]float64, len(b.blockOf))}
	var groups [][][]pauli.Mask
	for _, masks := range observables {
		groups, levels.Expectations = append(groups, pauli.Groups(masks)), append(levels.Expectations, make([]float64, len(b.blockOf)))
	}
	var lock sync.Mutex
	done, total := 0.0, b.Work()
	run := func(workers int, blocks [][]uint32) error {
		return parallel.Try(ctx, workers, len(blocks), func(_, i int) error {
			err := diagonalizeBlock[T](b, blocks[i], groups, levels)
			if len(blocks[i]) > 32 {
				lock.Lock()
				defer lock.Unlock()
				done += cube(len(blocks[i]))
				progress(done / total)
			}
			return err
		})
	}
	large := 0
	for large < len(b.states) && len(b.states[large]) > smallBlock {
		large++
	}
	if err := run(1, b.states[:large]); err != nil {
		return levels, err
	}
	return levels, run(parallel.Threads(), b.states[large:])
}

// diagonalizeBlock stores level i of a block at the index of its state i.
func diagonalizeBlock[T num.Scalar](b Blocks, block []uint32, observables [][][]pauli.Mask, levels Levels) error {
	matrix := linalg.New[T](len(block), len(block))
	for _, e := range entries[T](b, block, b.groups) {
		matrix.Set(int(e.row), int(e.col), e.value)
	}
	var energies []float64
	var vectors linalg.Matrix[T]
	var err error
	if len(observables) == 0 {
		energies, err = linalg.EigenvaluesHermitian(matrix)
	} else {
		energies, vectors, err = linalg.EigenHermitian(matrix)
	}
	if err != nil {
		return err
	}
	for i, state := range block {
		levels.Energies[state] = energies[i]
	}
	for o, groups := range observables {
		list := entries[T](b, block, groups)
		parallel.Chunks(len(block), 256, func(from, to int) {
			for i := from; i < to; i++ {
				var sum T
				vector := vectors.Col(i)
				for _, e := range list {
					sum += num.Conj(vector[e.row]) * e.value * vector[e.col]
				}
				levels.Expectations[o][block[i]] = num.Real(sum)
			}
		})
	}
	return nil
}

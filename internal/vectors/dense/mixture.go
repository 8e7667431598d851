package dense

import (
	"context"
	"maps"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

// Mixture is the mean over some eigenvectors.
type Mixture struct {
	Expectations  []float64 // Each observable has one.
	Probabilities []float64 // Each basis state has one.
}

// Mix averages over some levels. It holds the vectors of one block at a time, so they may be very many.
func Mix[T num.Scalar](
	ctx context.Context, b Blocks, pairs []Eigenpair, observables []hilbert.Matrix,
) (Mixture, error) {
	m := Mixture{make([]float64, len(observables)), make([]float64, len(b.blockOf))}
	ranks := map[int][]int{}
	for _, pair := range pairs {
		ranks[pair.block] = append(ranks[pair.block], pair.rank)
	}
	readH := b.matrix()
	var readers []hilbert.RowReader
	for _, observable := range observables {
		readers = append(readers, observable())
	}
	share := 1 / float64(len(pairs))
	for _, index := range slices.Sorted(maps.Keys(ranks)) {
		if err := ctx.Err(); err != nil {
			return m, err
		}
		block := b.states[index]
		_, vectors, err := linalg.EigenHermitian(matrixOf[T](b, block, readH))
		if err != nil {
			return m, err
		}
		for o, read := range readers {
			list := entries[T](b, block, read)
			for _, rank := range ranks[index] {
				m.Expectations[o] += share * expectation(list, vectors.Col(rank))
			}
		}
		for _, rank := range ranks[index] {
			for i, amplitude := range vectors.Col(rank) {
				m.Probabilities[block[i]] += share * num.Abs2(amplitude)
			}
		}
	}
	return m, nil
}

// expectation returns the average of a block's entries in one of its vectors.
func expectation[T num.Scalar](list []entry[T], vector []T) float64 {
	var sum T
	for _, e := range list {
		sum += num.Conj(vector[e.row]) * e.value * vector[e.col]
	}
	return num.Real(sum)
}

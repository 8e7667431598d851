package blocks_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

func amplitudesOf[T num.Scalar](s blocks.State[T]) linalg.Matrix[T] {
	return linalg.FromVector(check.Must(check.Must(blocks.Dense[T](s)).Amplitudes()))
}

func TestStringsJoinsAndSharesMatchDenseVectors(t *testing.T) {
	check.Fields(t, testJoin[float64], testJoin[complex128])
}

func testJoin[T num.Scalar](t *testing.T) {
	dims, rng := []int{2, 2, 2, 2, 2}, check.Rand(3)
	matrices := [][]T{{1, 0, 0, 1}, {0, 1, 1, 0}, {1, 0, 0, -1}, {0, -1, 1, 0}}
	for _, y := range []blocks.Symmetry{blocks.NoSymmetry(dims), levelSum(dims, 2)} {
		state, _, err := blocks.FromDense(check.State[T](rng, dims, 3, 1), y, blocks.Truncation{})
		check.OK(t, err)
		state.LogNorm = 0
		bundle := state.Bundle
		for states := 1; states < 6; states++ {
			var paulis []blocks.Pauli
			var factors []linalg.Matrix[T]
			for range dims {
				paulis = append(paulis, blocks.Pauli(rng.IntN(blocks.Paulis)))
				factors = append(factors, check.Must(linalg.FromRowMajor(2, 2, matrices[paulis[len(paulis)-1]])))
			}
			product := state.Times(paulis)
			want := check.Mul(check.Kron(factors...), amplitudesOf(state))
			check.Close(t, "the product", amplitudesOf(product), want, 1e-13)

			var share float64
			for k := range bundle.Totals() {
				share += math.Pow(check.Mul(amplitudesOf(bundle.State(k)).H(), want).Norm(), 2)
			}
			check.Near(t, "its share", bundle.Share(product), share, 1e-12)
			bundle = check.Must(bundle.Join(product))
			check.Near(t, "the states", float64(len(bundle.Totals())), float64(states+1), 0)
			check.Near(t, "its share once joined", bundle.Share(product), 1, 1e-11)
			check.Near(t, "that of the first state", bundle.Share(state), 1, 1e-11)
		}
	}
}

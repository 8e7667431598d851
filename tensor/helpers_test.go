package tensor_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tensor"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

// entries lists a function of every index, with the last running fastest.
func entries[T linalg.Scalar](dims []int, of func(index []int) T) []T {
	all, index := make([]T, num.Product(dims...)), make([]int, len(dims))
	for at := range all {
		all[at] = of(index)
		for mode, dim := range slices.Backward(dims) {
			index[mode]++
			if index[mode] < dim {
				break
			}
			index[mode] = 0
		}
	}
	return all
}

// bothOrders returns a tensor in row-major and in column-major storage.
func bothOrders[T linalg.Scalar](dims []int, data []T) []tensor.Dense[T] {
	x, reversed := check.Must(tensor.FromRowMajor(dims, data)), slices.Clone(dims)
	slices.Reverse(reversed)
	return []tensor.Dense[T]{x, check.Must(tensor.FromColumnMajor(dims, entries(reversed, func(index []int) T {
		at := 0
		for mode, i := range slices.Backward(index) {
			at = at*reversed[mode] + i
		}
		return data[at]
	})))}
}

func randomFactors[T linalg.Scalar](rng *rand.Rand, dims []int, rank int) (factors []linalg.Matrix[T]) {
	for _, dim := range dims {
		factors = append(factors, check.Matrix[T](rng, dim, rank))
	}
	return factors
}

func sumOfProducts[T linalg.Scalar](weights []float64, factors []linalg.Matrix[T]) (sum []T) {
	for r, weight := range weights {
		var columns kron.Vector[T]
		for _, factor := range factors {
			columns = append(columns, factor.Col(r))
		}
		if r == 0 {
			sum = make([]T, columns.Len())
		}
		vec.Axpy(num.FromReal[T](weight), check.Must(columns.Dense()), sum)
	}
	return sum
}

// decaying returns a sum of random products whose weights fall by a ratio.
func decaying[T linalg.Scalar](seed uint64, dims []int, rank int, ratio float64) []T {
	weights := make([]float64, rank)
	for r := range weights {
		weights[r] = math.Pow(ratio, float64(r))
	}
	return sumOfProducts(weights, randomFactors[T](check.Rand(seed), dims, rank))
}

func withNoise[T linalg.Scalar](data []T, share float64) []T {
	noise := check.Vector[T](check.Rand(99), len(data))
	vec.ScaleReal(share*vec.Norm(data)/vec.Norm(noise), noise)
	vec.Axpy(1, data, noise)
	return noise
}

// expandTucker multiplies the first mode by its factor and moves it last, once for each mode.
func expandTucker[T linalg.Scalar](r tensor.TuckerResult[T]) []T {
	data := r.Core.RowMajor()
	for _, factor := range r.Factors {
		unfolding := check.Must(linalg.FromRowMajor(factor.Cols(), len(data)/factor.Cols(), data))
		data = make([]T, factor.Rows()*unfolding.Cols())
		product := check.Must(linalg.FromColumnMajor(factor.Rows(), unfolding.Cols(), data))
		if err := linalg.Gemm(product, 1, factor, unfolding, 0); err != nil {
			panic(err)
		}
	}
	return data
}

func relativeDistance[T linalg.Scalar](got, want []T) float64 {
	difference := slices.Clone(got)
	vec.Axpy(-1, want, difference)
	return vec.Norm(difference) / max(vec.Norm(want), math.SmallestNonzeroFloat64)
}

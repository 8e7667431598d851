package check

import (
	"cmp"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Rand returns a seeded generator.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// SweepSeed returns KRONSKETCH_SEED, and logs it. Without that, a long test draws a fresh seed from the clock.
func SweepSeed(t testing.TB) uint64 {
	t.Helper()
	fallback := Size(1, time.Now().Unix())
	seed, err := strconv.ParseUint(cmp.Or(os.Getenv("KRONSKETCH_SEED"), strconv.FormatInt(fallback, 10)), 10, 64)
	OK(t, err)
	t.Logf("KRONSKETCH_SEED=%d", seed)
	return seed
}

// SweepCases returns the numbers of so many cases, or those that KRONSKETCH_CASE lists with commas.
func SweepCases(t testing.TB, count int) (cases []int) {
	t.Helper()
	for field := range strings.FieldsFuncSeq(os.Getenv("KRONSKETCH_CASE"), func(r rune) bool { return r == ',' }) {
		number, err := strconv.Atoi(field)
		OK(t, err)
		cases = append(cases, number)
	}
	if cases != nil {
		return cases
	}
	for number := range count {
		cases = append(cases, number)
	}
	return cases
}

// Vector returns n normal values.
func Vector[T num.Scalar](rng *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = num.FromParts[T](rng.NormFloat64(), rng.NormFloat64())
	}
	return x
}

// Matrix returns a matrix of normal values.
func Matrix[T num.Scalar](rng *rand.Rand, rows, cols int) linalg.Matrix[T] {
	return Must(linalg.FromColumnMajor(rows, cols, Vector[T](rng, rows*cols)))
}

// Sparse returns a matrix with normal values in about the given share of its places, in both forms.
func Sparse[T num.Scalar](rng *rand.Rand, rows, cols int, share float64) (linalg.Sparse[T], linalg.Matrix[T]) {
	dense := linalg.New[T](rows, cols)
	var entries []linalg.Entry[T]
	for _, value := range Vector[T](rng, int(share*float64(rows*cols)+0.5)) {
		i := rng.IntN(rows)
		j := rng.IntN(cols)
		entries = append(entries, linalg.Entry[T]{Row: i, Col: j, Value: value})
		dense.Set(i, j, dense.At(i, j)+value)
	}
	return Must(linalg.NewSparse(rows, cols, entries)), dense
}

// WithSpectrum returns a matrix with the given singular values and random singular vectors.
// If it is to be Hermitian, they are its eigenvalues.
func WithSpectrum[T num.Scalar](rng *rand.Rand, rows, cols int, values []float64, hermitian bool) linalg.Matrix[T] {
	basis := func(n int) linalg.Matrix[T] {
		q, _, err := linalg.QR(Matrix[T](rng, n, len(values)))
		return Must(q, err)
	}
	u := basis(rows)
	v := u
	if !hermitian {
		v = basis(cols)
	}
	scaled := Must(linalg.Mul(u, Diagonal[T](values)))
	return Must(linalg.Mul(scaled, v.H()))
}

// Package check gives the project's tests random inputs, brute-force
// references and comparisons.
package check

import (
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Must returns value, and panics on an error.
func Must[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// OK fails the test on an error.
func OK(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Fails requires an error whose message holds every one of the phrases.
func Fails(t testing.TB, err error, phrases ...string) {
	t.Helper()
	if err == nil {
		t.Errorf("no error; want one that says %q", phrases)
		return
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("error %q does not say %q", err, phrase)
		}
	}
}

// Fields runs the real and the complex form of a generic test.
func Fields(t *testing.T, realTest, complexTest func(*testing.T)) {
	t.Run("real", realTest)
	t.Run("complex", complexTest)
}

// Size returns quick in the ordinary suite, and long under the long build tag.
func Size[V any](quick, long V) V {
	if Long {
		return long
	}
	return quick
}

// OnThreads returns what run gives when GOMAXPROCS is threads.
func OnThreads[V any](threads int, run func() V) V {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
	return run()
}

// Rand returns a seeded generator.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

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

// Build returns the matrix with the given entries.
func Build[T num.Scalar](rows, cols int, entry func(i, j int) T) linalg.Matrix[T] {
	m := linalg.New[T](rows, cols)
	for j := range cols {
		for i := range rows {
			m.Set(i, j, entry(i, j))
		}
	}
	return m
}

// Mul multiplies by the definition.
func Mul[T num.Scalar](a, b linalg.Matrix[T]) linalg.Matrix[T] {
	rows, cols := a.T().Clone(), b.Clone()
	return Build(a.Rows(), b.Cols(), func(i, j int) (sum T) {
		column := cols.Col(j)
		for p, value := range rows.Col(i) {
			sum += value * column[p]
		}
		return sum
	})
}

// Kron returns the Kronecker product by the definition.
func Kron[T num.Scalar](factors ...linalg.Matrix[T]) linalg.Matrix[T] {
	product := linalg.Identity[T](1)
	for _, b := range factors {
		a := product
		product = Build(a.Rows()*b.Rows(), a.Cols()*b.Cols(), func(i, j int) T {
			return a.At(i/b.Rows(), j/b.Cols()) * b.At(i%b.Rows(), j%b.Cols())
		})
	}
	return product
}

// Diagonal returns the diagonal matrix of the values.
func Diagonal[T num.Scalar](values []float64) linalg.Matrix[T] {
	m := linalg.New[T](len(values), len(values))
	for i, value := range values {
		m.Set(i, i, num.FromReal[T](value))
	}
	return m
}

// Close requires two matrices of one shape whose entries differ by at most tolerance.
func Close[T num.Scalar](t testing.TB, what string, got, want linalg.Matrix[T], tolerance float64) {
	t.Helper()
	requireFinite(t, what, tolerance)
	if got.Rows() != want.Rows() || got.Cols() != want.Cols() {
		t.Fatalf("%s is %d×%d, want %d×%d", what, got.Rows(), got.Cols(), want.Rows(), want.Cols())
	}
	for j := range got.Cols() {
		for i := range got.Rows() {
			if !(num.Abs(got.At(i, j)-want.At(i, j)) <= tolerance) {
				t.Fatalf("%s (%d×%d): entry (%d, %d) is %v, want %v", what, got.Rows(), got.Cols(), i, j, got.At(i, j), want.At(i, j))
			}
		}
	}
}

// Near requires two numbers that differ by at most tolerance.
func Near[T num.Scalar](t testing.TB, what string, got, want T, tolerance float64) {
	t.Helper()
	requireFinite(t, what, tolerance)
	if !(num.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v ± %.3g (off by %.3g)", what, got, want, tolerance, num.Abs(got-want))
	}
}

// Sparse returns a matrix with normal values in about the given share of its places, in both forms.
func Sparse[T num.Scalar](rng *rand.Rand, rows, cols int, share float64) (linalg.Sparse[T], linalg.Matrix[T]) {
	dense := linalg.New[T](rows, cols)
	var entries []linalg.Entry[T]
	for _, value := range Vector[T](rng, int(share*float64(rows*cols)+0.5)) {
		i, j := rng.IntN(rows), rng.IntN(cols)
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
	return Must(linalg.Mul(Must(linalg.Mul(u, Diagonal[T](values))), v.H()))
}

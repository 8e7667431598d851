package check

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// Probes writes out every probe of a test matrix.
func Probes[T num.Scalar](omega kron.TestMatrix[T]) linalg.Matrix[T] {
	probes := linalg.New[T](omega.Dims())
	for j := range probes.Cols() {
		if err := omega.Probe(probes.Col(j), j); err != nil {
			panic(err)
		}
	}
	return probes
}

// Products compares a test matrix's own products with those of its probes.
func Products[T num.Scalar](t *testing.T, omega kron.TestMatrix[T], widths ...int) {
	t.Helper()
	rows, cols := omega.Dims()
	rng := Rand(1)
	explicit := Probes(omega)
	explicit.Scale(num.FromReal[T](1 / math.Sqrt(float64(max(1, cols)))))
	tolerance := 1e-14 * (1 + explicit.Norm()) * math.Sqrt(float64(rows+cols))
	for _, width := range widths {
		small := Matrix[T](rng, cols, width)
		tall := Matrix[T](rng, width, rows).H()
		Close(t, "Ω·x", Must(omega.Mul(small)), Mul(explicit, small), tolerance)
		want := Mul(explicit.H(), tall)
		Close(t, "Ω*·x for a strided x", Must(omega.AdjointMul(tall)), want, tolerance)
		Close(t, "Ω*·x", Must(omega.AdjointMul(tall.Clone())), want, tolerance)
	}
	_, err := omega.Mul(linalg.New[T](cols+1, 1))
	Fails(t, err, "cannot multiply")
	_, err = omega.AdjointMul(linalg.New[T](rows+1, 1))
	Fails(t, err, "cannot multiply")
	Fails(t, omega.Probe(make([]T, rows), cols), "no probe")
}

// Isotropic requires each entry of ΩΩ* to lie within 5 standard errors of the
// identity. A sound generator fails that for under one seed in a million an entry.
func Isotropic[T num.Scalar](t *testing.T, omega kron.TestMatrix[T]) {
	t.Helper()
	probes := Probes(omega).T().Clone()
	count := float64(probes.Rows())
	for i := range probes.Cols() {
		for j := range i + 1 {
			var mean T
			var squares float64
			other := probes.Col(j)
			for p, value := range probes.Col(i) {
				product := value * num.Conj(other[p])
				mean += product / num.FromReal[T](count)
				squares += num.Abs2(product) / count
			}
			var want T
			if i == j {
				want = 1
			}
			variance := max(0, squares-num.Abs2(mean))
			standardError := math.Sqrt(variance / count)
			Near(t, "an entry of E ωω*", mean, want, 1e-9+5*standardError)
		}
	}
}

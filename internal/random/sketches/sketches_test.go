package sketches_test

import (
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

func families[T num.Scalar]() []sketches.Kind {
	all := []sketches.Kind{{Name: sketches.SparseRTT, Transform: sketch.WHT}, {Name: sketches.SubsampledRTT, Transform: sketch.WHT}}
	if num.IsComplex[T]() {
		all = append(all, sketches.Kind{Name: sketches.SparseRTT, Transform: sketch.DCT, Sparsity: 3})
	}
	for _, name := range sketches.Names() {
		all = append(all, sketches.Kind{Name: name})
	}
	return all
}

func TestProductsMatchTheProbes(t *testing.T) {
	check.Fields(t, testProducts[float64], testProducts[complex128])
}

func testProducts[T num.Scalar](t *testing.T) {
	for _, family := range families[T]() {
		t.Run(family.Name, func(t *testing.T) {
			for _, size := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {2, 7}, {37, 11}, {60, 3}} {
				rows, cols := size[0], size[1]
				omega := check.Must(sketches.Draw[T](family, rows, cols, 5))
				check.Products(t, omega, 0, 1, 35)
				explicit := check.Probes(omega)
				explicit.Scale(num.FromReal[T](1 / math.Sqrt(float64(cols))))
				sparse, dense := check.Sparse[T](check.Rand(2), 9, rows, 0.3)
				want := check.Mul(dense, explicit)
				for _, a := range []kron.Operator[T]{kron.FromMatrix(dense), kron.FromSparse(sparse), check.Must(kron.Product(dense))} {
					check.Close(t, "A·Ω", check.Must(kron.SketchRight(t.Context(), a, omega)), want, 1e-12)
					check.Close(t, "Ω*·A*", check.Must(kron.SketchLeft(t.Context(), omega, a.(kron.Adjointer[T]).Adjoint())), want.H(), 1e-12)
				}
			}
		})
	}
}

// redrawn holds one probe from each of many draws.
type redrawn[T num.Scalar] struct {
	kron.TestMatrix[T]
	family sketches.Kind
	column int
}

func (redrawn[T]) Dims() (rows, cols int) { return 7, 2500 }

func (r redrawn[T]) Probe(dst []T, seed int) error {
	return check.Must(sketches.Draw[T](r.family, 7, 6, uint64(seed))).Probe(dst, r.column)
}

// With 6 columns, a SparseStack's first probe has a block to itself, and its last shares one.
func TestEachProbeIsIsotropic(t *testing.T) {
	check.Fields(t, testIsotropy[float64], testIsotropy[complex128])
}

func testIsotropy[T num.Scalar](t *testing.T) {
	for _, family := range families[T]() {
		t.Run(family.Name, func(t *testing.T) {
			check.Isotropic[T](t, redrawn[T]{family: family, column: 0})
			check.Isotropic[T](t, redrawn[T]{family: family, column: 5})
		})
	}
}

func TestProductsAreTheSameOnAnyThreads(t *testing.T) {
	x := check.Matrix[float64](check.Rand(1), 70, 301).T()
	for _, family := range families[float64]() {
		product := func() linalg.Matrix[float64] {
			return check.Must(check.Must(sketches.Draw[float64](family, 301, 20, 1)).AdjointMul(x))
		}
		check.Close(t, family.Name, check.OnThreads(3, product), check.OnThreads(1, product), 0)
	}
}

func TestOptionsThatDoNotBelongAreRefused(t *testing.T) {
	for phrase, family := range map[string]sketches.Kind{
		"unknown sketch": {Name: "fast"}, "unknown base": {Base: "x"}, "have a base": {Name: sketches.Gaussian, Base: "steinhaus"},
		"no sparsity or": {Sparsity: 2}, "no sparsity to": {Name: sketches.CountSketch, Sparsity: 2}, "positive": {Name: sketches.SparseCol, Sparsity: -1},
		"no transform": {Name: sketches.SparseStack, Transform: sketch.DCT}, "unknown transform": {Name: sketches.SparseRTT, Transform: "fft"},
	} {
		check.Fails(t, family.Check(), phrase)
	}
	for _, name := range sketches.Names()[3:] {
		_, err := sketches.Draw[float64](sketches.Kind{Name: name}, 1<<50, 8, 1)
		check.Fails(t, err, "memory")
	}
}

func TestEverySeedColumnAndPartHasItsOwnStream(t *testing.T) {
	firsts := map[uint64]bool{}
	for i := range 1000 {
		firsts[stream.New(uint64(i/100), stream.Dense, i/10%10, i%10).Uint64()] = true
	}
	check.Near(t, "the distinct streams", float64(len(firsts)), 1000, 0)
}

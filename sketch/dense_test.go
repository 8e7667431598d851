package sketch_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/sketch"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

func TestFamilies(t *testing.T) { check.Fields(t, testFamilies[float64], testFamilies[complex128]) }

func testFamilies[T linalg.Scalar](t *testing.T) {
	opts := sketch.Options{Seed: 1}
	for _, family := range []func(int, int, sketch.Options) (kron.TestMatrix[T], error){sketch.Gaussian[T], sketch.Spherical[T]} {
		for _, size := range [][2]int{{0, 0}, {0, 2}, {3, 0}, {1, 1}, {1501, 7}} {
			check.Products(t, check.Must(family(size[0], size[1], opts)), 0, 3)
		}
		check.Isotropic(t, check.Must(family(5, 20000, opts)))

		const rows = 70001
		stored := check.Must(family(rows, 2, opts))
		redrawn := check.Must(family(rows, 62/num.Width[T](), opts)) // This is just over 32 MiB.
		check.Products(t, redrawn, 1)
		second := make([]T, rows)
		check.OK(t, redrawn.Probe(second, 1))
		check.Close(t, "a probe", linalg.FromVector(second), check.Probes(stored).ColRange(1, 2), 0)

		_, err := family(-1, 2, opts)
		check.Fails(t, err, "negative")
	}
}

func TestSeededOutputIsPinned(t *testing.T) {
	probes := check.Probes(check.Must(sketch.Gaussian[float64](2000, 2, sketch.Options{Seed: 1})))
	check.Near(t, "the pinned draw", probes.At(1999, 1), 1.0049132711659592, 1e-15)
}

func ExampleSpherical() {
	omega, err := sketch.Spherical[complex128](100, 4, sketch.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	probe := make([]complex128, 100)
	if err := omega.Probe(probe, 0); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("squared length %.6f\n", math.Pow(linalg.FromVector(probe).Norm(), 2))
	// Output: squared length 100.000000
}

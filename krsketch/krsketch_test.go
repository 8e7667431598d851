package krsketch_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestProducts(t *testing.T) { check.Fields(t, testProducts[float64], testProducts[complex128]) }

func testProducts[T linalg.Scalar](t *testing.T) {
	for _, cols := range []int{0, 1, 7} {
		for _, dims := range [][]int{{}, {1}, {7}, {2, 3, 1, 5}, {50, 2}, {2, 50}, slices.Repeat([]int{2}, 9)} {
			m := check.Must(krsketch.New[T](dims, cols, krsketch.Options{}))
			check.Products(t, m, 0, 1, 11)
			for j := range cols {
				var factors []linalg.Matrix[T]
				for _, factor := range check.Must(m.Factors(j)) {
					factors = append(factors, linalg.FromVector(factor))
				}
				check.Close(t, "probe", check.Probes(m).ColRange(j, j+1), check.Kron(factors...), 1e-13)
			}
		}
		for _, rows := range []int{0, 1, 2, 3, 37, 64, 1000} {
			for _, siteDim := range []int{2, 3, 10} {
				check.Products(t, check.Must(krsketch.NewWithRows[T](rows, cols, siteDim, krsketch.Options{})), 3)
			}
		}
	}
}

func TestIsotropy(t *testing.T) {
	for _, base := range krsketch.Bases() {
		t.Run(string(base), func(t *testing.T) {
			opts := krsketch.Options{Base: base, Seed: 5}
			check.Isotropic(t, check.Must(krsketch.New[complex128]([]int{3, 2}, 20000, opts)))
			check.Isotropic(t, check.Must(krsketch.NewWithRows[complex128](5, 20000, 2, opts)))
		})
	}
}

// The constants are from Meyer and Avron. A flat unit vector attains each.
func TestFourthMoments(t *testing.T) {
	probes := check.Size(25000, 100000)
	for _, d := range []float64{2, 5} {
		for base, constant := range map[krsketch.Base]float64{
			krsketch.RealGaussian:      3,
			krsketch.RealRademacher:    3 - 2/d,
			krsketch.RealSpherical:     3 - 6/(d+2),
			krsketch.ComplexGaussian:   2,
			krsketch.ComplexRademacher: 2 - 1/d,
			krsketch.Steinhaus:         2 - 1/d,
			krsketch.ComplexSpherical:  2 - 2/(d+1),
		} {
			for order := 1; order <= 2; order++ {
				m := check.Must(krsketch.New[complex128](slices.Repeat([]int{int(d)}, order), probes, krsketch.Options{Base: base, Seed: 3}))
				rows, _ := m.Dims()
				entry := complex(math.Sqrt(float64(probes)/float64(rows)), 0)
				flat := check.Build(rows, 1, func(int, int) complex128 { return entry })
				var powers []float64
				for _, overlap := range check.Must(m.AdjointMul(flat)).Col(0) {
					powers = append(powers, math.Pow(cmplx.Abs(overlap), 4))
				}
				mean, deviation := stat.MeanStdDev(powers, nil)
				standardError, want := deviation/math.Sqrt(float64(probes)), math.Pow(constant, float64(order))
				check.Near(t, string(base), mean, want, 4.5*standardError)
				check.AtMost(t, string(base)+": the standard error", standardError, 0.1*want)
			}
		}
	}
}

func TestProbesDependOnSeedAndIndexAlone(t *testing.T) {
	draw := func(cols int, seed uint64) linalg.Matrix[float64] {
		return check.Probes(check.Must(krsketch.New[float64]([]int{2, 3}, cols, krsketch.Options{Seed: seed})))
	}
	check.Close(t, "first probes", draw(9, 1).ColRange(0, 4), draw(4, 1), 0)
	check.Near(t, "the pinned draw", draw(4, 1).At(5, 3), -1.8566062204765563, 1e-14)
	if draw(1, 1).At(0, 0) == draw(1, 2).At(0, 0) {
		t.Error("two seeds give the same probe")
	}
}

func TestAThousandSitesStayInFactors(t *testing.T) {
	m := check.Must(krsketch.New[float64](slices.Repeat([]int{2}, 1000), 3, krsketch.Options{}))
	probe := check.Must(m.Factors(2))
	check.Near(t, "log₂ of the squared norm", math.Log2(check.Must(probe.Dot(probe))), 1000, 1e-10)
	_, err := m.Mul(linalg.New[float64](3, 1))
	check.Fails(t, err, "memory")
}

func TestBadOptions(t *testing.T) {
	_, err := krsketch.New[float64]([]int{2}, 1, krsketch.Options{Base: krsketch.Steinhaus})
	check.Fails(t, err, "complex128")
	_, err = krsketch.New[float64]([]int{2}, 1, krsketch.Options{Base: "cauchy"})
	check.Fails(t, err, "cauchy", "real-spherical")
	_, err = krsketch.New[float64]([]int{2, 0}, 1, krsketch.Options{})
	check.Fails(t, err, "site 1")
	_, err = krsketch.New[float64]([]int{math.MaxInt, math.MaxInt}, 0, krsketch.Options{})
	check.Fails(t, err, "memory")
	_, err = krsketch.NewWithRows[float64](5, 1, 1, krsketch.Options{})
	check.Fails(t, err, "dimension 1")
}

package kron_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestIdentityFactors(t *testing.T) {
	check.Fields(t, testIdentityFactors[float64], testIdentityFactors[complex128])
}

func testIdentityFactors[T linalg.Scalar](t *testing.T) {
	rng, dims := check.Rand(1), []int{2, 1, 3, 2}
	almost := linalg.Identity[T](3)
	almost.Set(0, 2, 1e-9)
	one, two, three := linalg.Identity[T](1), linalg.Identity[T](2), linalg.Identity[T](3)
	terms := []kron.Term[T]{
		{Coefficient: 2, Factors: []linalg.Matrix[T]{two, one, three, two}},
		{Coefficient: 0, Factors: []linalg.Matrix[T]{two, one, check.Matrix[T](rng, 3, 3), two}},
		{Coefficient: -3, Factors: []linalg.Matrix[T]{check.Matrix[T](rng, 2, 2), one, almost, two}},
		{Coefficient: 0.5, Factors: []linalg.Matrix[T]{two, one, three, check.Diagonal[T]([]float64{1, -1})}},
	}
	sum := check.Must(kron.SumOfProducts(terms...))
	compare := func() {
		want := linalg.New[T](12, 12)
		for _, term := range terms {
			check.OK(t, want.AddScaled(term.Coefficient, check.Kron(term.Factors...)))
		}
		assertActsAs(t, sum, want, dims)
	}
	compare()
	three.Set(1, 0, 4) // The sum keeps its factors without copying them, so it must follow.
	compare()

	wide := linalg.Identity[T](3).RowRange(0, 2)
	assertActsAs(t, check.Must(kron.Product(wide, two)), check.Kron(wide, two), []int{3, 2})
}

func TestCoefficientsLeftOutAreRefused(t *testing.T) {
	factors := []linalg.Matrix[float64]{linalg.Identity[float64](2)}
	_, err := kron.SumOfProducts(kron.Term[float64]{Factors: factors}, kron.Term[float64]{Factors: factors})
	check.Fails(t, err, "Coefficient is 0")
	_, err = kron.SumOfProducts(kron.Term[float64]{Coefficient: math.NaN(), Factors: factors})
	check.Fails(t, err, "term 0", "finite")
}

// BenchmarkSumOfProducts applies one operator on 18 sites, written with its identities and without them.
func BenchmarkSumOfProducts(b *testing.B) {
	const sites = 18
	field := check.Matrix[float64](check.Rand(1), 2, 2)
	var terms []kron.Term[float64]
	for site := range sites {
		factors := slices.Repeat([]linalg.Matrix[float64]{linalg.Identity[float64](2)}, sites)
		factors[site] = field
		terms = append(terms, kron.Term[float64]{Coefficient: 1, Factors: factors})
	}
	x, y := check.Matrix[float64](check.Rand(2), 1<<sites, 1), linalg.New[float64](1<<sites, 1)
	measure := func(name string, a kron.Operator[float64]) (seconds float64) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check.OK(b, a.Apply(b.Context(), y, x))
			}
			seconds = b.Elapsed().Seconds() / float64(b.N)
		})
		return seconds
	}
	without := measure("Sum", check.Must(kron.Sum(slices.Repeat([]linalg.Matrix[float64]{field}, sites)...)))
	with := measure("SumOfProducts", check.Must(kron.SumOfProducts(terms...)))
	b.Logf("SumOfProducts takes %.2f times as long as Sum", with/without)
}

package sweep

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// halfFilled returns an operator in its best blocks, and a random state in their middle sector.
func halfFilled[T num.Scalar](given mps.Operator[T]) (*Operator[T], blocks.State[T]) {
	regular := check.Must(blocks.NewRegular(given))
	y, h := regular.Best(blocks.Guesses(regular.SiteDims()))
	_, most := y.Span()
	middle := y.Group.Add(blocks.Charge{most[len(y.Levels)][0] / 2}, blocks.Charge{})
	state := blocks.RandomStart[T](y, []blocks.Charge{middle}, check.Rand(1)).State(0)
	return NewOperator(h), state
}

func heisenberg(lattice hamiltonian.Lattice, spin float64) mps.Operator[float64] {
	magnet := hamiltonian.Magnet{Spins: []float64{spin}, Exchange: hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}}
	return check.Must(hamiltonian.NewModelMPO[float64](check.Must(hamiltonian.NewMagnet(lattice, magnet))))
}

func openChain(sites int) hamiltonian.Lattice {
	return check.Must(hamiltonian.Chain(sites, hamiltonian.Open))
}

func Example() {
	h, start := halfFilled(heisenberg(openChain(4), 0.5))
	s := New(h, start, 1)
	for range 4 {
		_, _ = s.Lower(context.Background(), Bonds{Growth: 1}, Effort{Steps: 8})
	}
	fmt.Printf("%.8f is −3/4 − √3/2\n", s.Energy())
	// Output: -1.61602540 is −3/4 − √3/2
}

func randomModel[T num.Scalar](names []string, conserving bool) mps.Operator[T] {
	var sites []hamiltonian.Site
	for _, name := range names {
		sites = append(sites, check.Must(hamiltonian.ParseSite(name)))
	}
	kind := check.ModelKind{Hermitian: true, Conserving: conserving, Real: !num.IsComplex[T]()}
	terms := check.Interactions[hamiltonian.Interaction](check.Rand(4), names, 6*len(names), kind)
	return check.Must(hamiltonian.NewModelMPO[T](check.Must(hamiltonian.NewModel(sites, terms...))))
}

func vectorOf[T num.Scalar](s blocks.State[T]) linalg.Matrix[T] {
	return linalg.FromVector(check.Must(check.Must(blocks.Dense[T](s)).Amplitudes()))
}

func TestEnergyAndVarianceMatchTheDenseMatrix(t *testing.T) {
	check.Fields(t, testVariance[float64], testVariance[complex128])
}

func testVariance[T num.Scalar](t *testing.T) {
	for _, conserving := range []bool{false, true} {
		given := randomModel[T]([]string{"0.5", "1", "0.5", "0.5", "1", "0.5", "0.5"}, conserving)
		h, start := halfFilled(given)
		s := New(h, start, 1)
		check.Must(s.Lower(t.Context(), Bonds{Growth: 1, Truncation: blocks.Truncation{MaxBond: 3}}, Effort{Steps: 2}))
		x := vectorOf(s.State())
		image := check.Mul(check.Must(given.Dense()), x)
		mean := check.Mul(x.H(), image).At(0, 0)
		check.Near(t, "the mean", h.Mean(s.State()), mean, 1e-11)
		check.Near(t, "the energy", s.Energy(), num.Real(mean-h.Constant), 1e-11)

		const draws = 400
		var outer float64
		for range draws {
			_, own, err := s.Variance(t.Context())
			check.OK(t, err)
			outer += own / draws
		}
		check.OK(t, image.AddScaled(-mean, x))
		want := math.Pow(image.Norm(), 2) - check.Must(s.TangentVariance(t.Context()))
		check.Between(t, "the outer variance", want, 0.05, math.Inf(1))
		check.Near(t, "its estimate", outer, want, 0.05*want)
		check.Close(t, "the state after all that", vectorOf(s.State()), x, 1e-11)
	}
}

func TestAStepOfTDVPIsOfSecondOrder(t *testing.T) {
	chain := check.Must(hamiltonian.Heisenberg(openChain(8), hamiltonian.Exchange{Coupling: 1, Anisotropy: 0.6}))
	h, start := halfFilled(check.Must(hamiltonian.NewMPO[complex128](chain)))
	grown := New(h, start, 1)
	for range 2 {
		check.Must(grown.Evolve(t.Context(), Bonds{Growth: 1, Truncation: blocks.Truncation{MaxBond: 6}}, 0.5i, 1e-12))
	}
	after := func(steps int) linalg.Matrix[complex128] {
		s := New(h, grown.State(), 1)
		for range 2 * steps {
			check.Must(s.Evolve(t.Context(), Bonds{}, complex(0.1, 0.1)/complex(float64(steps), 0), 1e-13))
		}
		return vectorOf(s.State())
	}
	var errors []float64
	for _, steps := range []int{4, 8} {
		difference := after(steps)
		check.OK(t, difference.AddScaled(-1, after(64)))
		errors = append(errors, difference.Norm())
	}
	check.Between(t, "the gain from half the step", errors[0]/errors[1], 3.5, 4.6)
}

func TestASearchFindsTheLowestStatesOfAllTotals(t *testing.T) {
	check.Fields(t, testSearch[float64], testSearch[complex128])
}

func testSearch[T num.Scalar](t *testing.T) {
	const states = 7
	for _, conserving := range []bool{false, true} {
		given := randomModel[T]([]string{"1", "0.5", "0.5", "1", "0.5"}, conserving)
		matrix := check.Must(given.Dense())
		want := check.Must(linalg.EigenvaluesHermitian(matrix))[:states]
		h, start := halfFilled(given)
		s := New(h, start, 1)
		quota := Quota{States: states, Admits: func(blocks.Charge) bool { return true }, Newcomers: 2, Responses: 4, Noise: 8}
		bonds := Bonds{Growth: 1, Mixing: 1, Truncation: blocks.Truncation{Tolerance: 1e-7, MaxBond: 100}}
		for range 5 {
			check.Must(s.Search(t.Context(), bonds, Effort{Steps: 4}, quota))
		}
		for _, isPreconditioned := range []bool{false, true} { // So the block ends in both directions.
			check.Must(s.Lower(t.Context(), Bonds{Growth: 1}, Effort{Steps: 20, Preconditioned: isPreconditioned}))
			vectors := linalg.New[T](matrix.Rows(), states)
			for k := range states {
				vectors.SetCol(k, vectorOf(s.Bundle().State(k)).Col(0))
				check.Near(t, "a state alone", s.Only(k).Energy(), s.Energies()[k], 1e-12)
			}
			check.Close(t, "the overlaps", check.Mul(vectors.H(), vectors), linalg.Identity[T](states), 1e-12)
			energies := s.Energies()
			for k := range energies {
				energies[k] += num.Real(h.Constant)
			}
			check.Close(t, "H between the states", check.Mul(vectors.H(), check.Mul(matrix, vectors)), check.Diagonal[T](energies), 1e-10)
			for k, energy := range slices.Sorted(slices.Values(energies)) {
				check.Near(t, "a level", energy, want[k], 1e-10)
			}
		}
	}
}

func TestSweepsDoNotDependOnThreads(t *testing.T) {
	h, start := halfFilled(heisenberg(check.Must(hamiltonian.Grid(hamiltonian.Square, 4, 4, hamiltonian.Cylinder)), 0.5))
	run := func() blocks.Record[float64] {
		s := New(h, start, 1)
		for range 7 {
			check.Must(s.Lower(t.Context(), Bonds{Growth: 1, Mixing: 1e-3, Truncation: blocks.Truncation{Tolerance: 1e-5}}, Effort{Steps: 3}))
		}
		check.Between(t, "the bond", float64(s.State().LargestBond()), 150, 256) // Smaller ones would take one thread.
		return s.State().Record()
	}
	if !reflect.DeepEqual(check.OnThreads(1, run), check.OnThreads(5, run)) {
		t.Error("they do")
	}
}

package expm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// A Néel state of 24 spins melts under the XY chain. That is a chain of free fermions, so far from its ends
// ⟨Z⟩ follows the Bessel function J₀(2t).
func ExampleEvolve() {
	const sites = 24
	chain, _ := hamiltonian.Chain(sites, hamiltonian.Open)
	xy, _ := hamiltonian.Heisenberg(chain, hamiltonian.Exchange{Coupling: 1})
	h, _ := hamiltonian.NewMPO[complex128](xy)
	z, _ := hamiltonian.New(sites, hamiltonian.Term{Coefficient: 1, Paulis: "Z", Qubits: []int{sites / 2}})
	middle, _ := hamiltonian.NewMPO[complex128](z)
	state, _ := mps.FromKron(slices.Repeat(kron.Vector[complex128]{{1, 0}, {0, 1}}, sites/2))

	for _, t := range []float64{1, 2} {
		var err error
		state, _, err = expm.Evolve(context.Background(), h, state, 1, mps.Truncation{Tolerance: 1e-4})
		if err != nil {
			log.Fatal(err)
		}
		mean, _ := state.Expectation(middle)
		fmt.Printf("t = %v: %.3f, and free fermions give %.3f\n", t, real(mean), math.J0(2*t))
	}
	// Output:
	// t = 1: 0.224, and free fermions give 0.224
	// t = 2: -0.397, and free fermions give -0.397
}

// evolved returns exp(−z·h)·s by diagonalising.
func evolved[T linalg.Scalar](h mps.Operator[T], s mps.State[T], z complex128) linalg.Matrix[T] {
	energies, vectors, _ := linalg.EigenHermitian(check.Must(h.Dense()))
	weights := check.Mul(vectors.H(), linalg.FromVector(check.Must(s.Amplitudes())))
	for i, energy := range energies {
		factor := cmplx.Exp(-z * complex(energy, 0))
		weights.Set(i, 0, weights.At(i, 0)*num.FromParts[T](real(factor), imag(factor)))
	}
	return check.Mul(vectors, weights)
}

func distance[T linalg.Scalar](got mps.State[T], want linalg.Matrix[T]) float64 {
	difference := linalg.FromVector(check.Must(got.Amplitudes()))
	_ = difference.AddScaled(-1, want)
	return difference.Norm() / want.Norm()
}

func TestEvolutionMatchesDiagonalisationWithinItsReport(t *testing.T) {
	t.Parallel()
	sites := check.Size(7, 10)
	sum := func(format string, distance int) (text string) {
		for i := range sites - distance {
			text += fmt.Sprintf(format, i, i+distance) + "\n"
		}
		return text
	}
	const exchange = "0.3 X%[1]d X%[2]d + 0.3 Y%[1]d Y%[2]d + 0.2 Z%[1]d Z%[2]d"
	dims := slices.Repeat([]int{2}, sites)
	neel := check.Must(mps.FromKron(slices.Repeat(kron.Vector[complex128]{{1, 0}, {0, 2i}}, sites)[:sites]))
	var ratios []float64
	for name, text := range map[string]string{
		"neighbours":     sum(exchange, 1) + "3",
		"only far bonds": sum(exchange, 3),
		"Ising":          sum("-1 Z%[1]d Z%[2]d - 0.8 X%[1]d", 1),
		"complex":        sum("0.4 X%[1]d Y%[2]d + 0.2 Z%[1]d", 1) + sum("0.1 Z%[1]d X%[2]d", 2),
	} {
		h := check.Must(hamiltonian.NewMPO[complex128](check.Must(hamiltonian.Parse(text))))
		for _, s := range []mps.State[complex128]{neel, check.Must(mps.RandomState[complex128](dims, 3, 1))} {
			for _, truncation := range check.Size([]mps.Truncation{{}, {MaxBond: 5}}, []mps.Truncation{{}, {MaxBond: 8}, {Tolerance: 1e-2}, {Tolerance: 1e-7}}) {
				for _, z := range []complex128{-1.5i, 1.2} {
					got, report, err := expm.Evolve(t.Context(), h, s, imag(z), truncation)
					if imag(z) == 0 {
						got, report, err = expm.Cool(t.Context(), h, s, real(z), truncation)
					}
					check.OK(t, err)
					what, missed := fmt.Sprintf("%s, %+v, z = %v", name, truncation, z), distance(got, evolved(h, s, z))
					check.AtMost(t, what+": the error", missed, 3*report.RelativeError+1e-11)
					if truncation.MaxBond == 0 {
						check.AtMost(t, what+": the report", report.RelativeError, max(truncation.Tolerance, 1e-4*(1-math.Ceil(truncation.Tolerance))))
					} else if slices.Max(got.BondDims()) > truncation.MaxBond {
						t.Errorf("%s: the bonds are %v", what, got.BondDims())
					}
					ratios = append(ratios, report.RelativeError/missed)
				}
			}
		}
	}
	slices.Sort(ratios)
	check.Between(t, "the median report over the error", ratios[len(ratios)/2], 1, 5)
}

func TestEvolutionOfEdgeCases(t *testing.T) {
	t.Parallel()
	one := check.Must(mps.Product(check.Diagonal[float64]([]float64{1, 2, -400})))
	s := check.Must(mps.FromKron(kron.Vector[float64]{{1, 1, 1e-3}}))
	cooled, _, err := expm.Cool(t.Context(), one, s, 3, mps.Truncation{Tolerance: 1e-7})
	check.OK(t, err)
	check.Near(t, "the logarithm of the length", check.Must(cooled.Norm()).Log(), 1200+math.Log(1e-3), 1e-6)

	zero := check.Must(s.Scale(mps.Scaled[float64]{}))
	for beta, state := range map[float64]mps.State[float64]{0: s, 1: zero} {
		same, _, err := expm.Cool(t.Context(), one, state, beta, mps.Truncation{})
		if check.OK(t, err); !slices.Equal(check.Must(same.Amplitudes()), check.Must(state.Amplitudes())) {
			t.Errorf("at β = %v the state has changed", beta)
		}
	}
	skew := check.Must(mps.Product(check.Matrix[float64](check.Rand(1), 3, 3)))
	other := check.Must(mps.FromKron(kron.Vector[float64]{{1, 1}}))
	for phrase, c := range map[string]struct {
		h          mps.Operator[float64]
		s          mps.State[float64]
		beta       float64
		truncation mps.Truncation
	}{
		"not Hermitian": {skew, s, 1, mps.Truncation{}},
		"same sites":    {one, other, 1, mps.Truncation{}},
		"finite":        {one, s, math.NaN(), mps.Truncation{}},
		"steps":         {one, s, 1e300, mps.Truncation{}},
		"tolerance":     {one, s, 1, mps.Truncation{Tolerance: -1}},
		"one site":      {mps.Operator[float64]{}, s, 1, mps.Truncation{}},
	} {
		_, _, err := expm.Cool(t.Context(), c.h, c.s, c.beta, c.truncation)
		check.Fails(t, err, phrase)
	}
}

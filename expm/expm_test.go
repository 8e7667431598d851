package expm_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/tracest"
)

var methods = []expm.Method{expm.Auto, expm.Taylor, expm.Chebyshev}

func TestMatchesDiagonalisation(t *testing.T) {
	check.Fields(t, testDense[float64], testDense[complex128])
}

func testDense[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for _, qubits := range []int{0, 1, 3, 7} {
		h := check.Must(hamiltonian.New(qubits, check.PauliTerms[T, hamiltonian.Term](rng, qubits, 15)...))
		values, vectors, err := linalg.EigenHermitian(check.PauliMatrix[T](qubits, h.Terms()))
		check.OK(t, err)
		x := check.Matrix[T](rng, 3, 1<<qubits).T()
		for _, beta := range []float64{0, 1e-12, 0.05, 1, 12, 1000} {
			for _, method := range methods {
				a := check.Must(expm.New[T](t.Context(), h, beta, expm.Options{Method: method}))
				var logScale float64
				if beta > 20 {
					a, logScale = a.Normalized()
				}
				weights := make([]float64, len(values))
				for i, value := range values {
					weights[i] = math.Exp(-beta*value - logScale)
				}
				want := check.Mul(vectors, check.Mul(check.Diagonal[T](weights), check.Mul(vectors.H(), x)))
				got := linalg.New[T](x.Dims())
				check.OK(t, a.Apply(t.Context(), got, x))
				check.Close(t, fmt.Sprint(method, " at β = ", beta), got, want, 3e-14*(1+beta)*want.Norm())
			}
		}
	}
}

// Fields along Z leave each basis state alone, so even the top one has a known image.
func TestKeepsDigitsOfVectorsThatShrink(t *testing.T) {
	h := check.Must(hamiltonian.Parse("Z0 + 0.5 Z1 + 0.25 Z2"))
	for _, method := range methods {
		a := check.Must(expm.New[float64](t.Context(), h, 150, expm.Options{Method: method}))
		got := make([]float64, 8)
		check.OK(t, a.ApplyKron(t.Context(), got, kron.Vector[float64]{{1, 0}, {1, 0}, {1, 0}}))
		check.Near(t, "the top state's weight", got[0]/math.Exp(-150*1.75), 1, 1e-10)
	}
}

func TestChebyshevIsCheaperAndAutoKnows(t *testing.T) {
	h := check.Must(hamiltonian.TFIM(check.Must(hamiltonian.Chain(8, hamiltonian.Periodic)), hamiltonian.Ising{Coupling: 1, Field: 10}))
	cost := map[expm.Method]int64{}
	for _, method := range methods {
		a := check.Must(expm.New[float64](t.Context(), h, 2, expm.Options{Method: method}))
		check.OK(t, a.Apply(t.Context(), linalg.New[float64](256, 4), check.Matrix[float64](check.Rand(1), 256, 4)))
		cost[method] = a.Matvecs()
	}
	if cost[expm.Auto] > cost[expm.Chebyshev] || 2*cost[expm.Chebyshev] > cost[expm.Taylor] {
		t.Errorf("matvecs: %v", cost)
	}
}

func TestBadInput(t *testing.T) {
	create := func(text string, beta float64) (*expm.Operator[float64], error) {
		return expm.New[float64](t.Context(), check.Must(hamiltonian.Parse(text)), beta, expm.Options{})
	}
	for text, phrase := range map[string]string{"Y0": "complex128", "1j Z0": "Hermitian", "X70": "memory", "1e12 X0": "limit"} {
		_, err := create(text, 1)
		check.Fails(t, err, phrase)
	}
	_, err := create("Z0", -1)
	check.Fails(t, err, "at least 0")
	out := make([]float64, 2)
	for _, text := range []string{"X0 - 1000", "X0 + 1000"} {
		check.Fails(t, check.Must(create(text, 1)).ApplyKron(t.Context(), out, kron.Vector[float64]{{1, 0}}), "Normalized")
	}
	check.Fails(t, check.Must(create("X0", 1)).ApplyKron(t.Context(), out, kron.Vector[float64]{{1, math.NaN()}}), "NaN")
}

// ln Z of an Ising ring, where Z itself would overflow.
func Example() {
	ctx := context.Background()
	h, err := hamiltonian.Parse("-Z0 Z1 - Z1 Z2 - Z2 Z3 - Z3 Z4 - Z4 Z5 - Z5 Z0")
	if err != nil {
		log.Fatal(err)
	}
	exponential, err := expm.New[float64](ctx, h, 500, expm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	omega, err := krsketch.NewWithRows[float64](64, 12, 2, krsketch.Options{})
	if err != nil {
		log.Fatal(err)
	}
	a, logScale := exponential.Normalized()
	result, err := tracest.Estimate(ctx, a, omega, tracest.Options{Audit: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("ln Z = %.6f\n", logScale+math.Log(result.Trace))
	// Output: ln Z = 3000.693147
}

func TestMPO(t *testing.T) { check.Fields(t, testMPO[float64], testMPO[complex128]) }

func testMPO[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(2)
	for _, qubits := range []int{1, 2, 5} {
		h := check.Must(hamiltonian.New(qubits, check.PauliTerms[T, hamiltonian.Term](rng, qubits, 12)...))
		for _, beta := range []float64{0, 1e-3, 0.7, 20} {
			want := linalg.New[T](1<<qubits, 1<<qubits)
			check.OK(t, check.Must(expm.New[T](t.Context(), h, beta, expm.Options{})).Apply(t.Context(), want, linalg.Identity[T](1<<qubits)))
			got, _, err := expm.NewMPO[T](t.Context(), h, beta, mps.Truncation{})
			check.OK(t, err)
			check.Close(t, fmt.Sprint("MPO at β = ", beta), check.Must(got.Dense()), want, 1e-12*(1+beta)*want.Norm())
		}
		_, _, err := expm.NewMPO[T](t.Context(), h, -1, mps.Truncation{})
		check.Fails(t, err, "at least 0")
	}
}

// A state comes from a circuit simulator and goes back to it as a plain slice, in which qubit 0 is
// the most significant bit. Here it is cooled on the way.
func Example_circuitSimulator() {
	// What a simulator holds after a Hadamard gate on qubit 0: (|00⟩ + |10⟩)/√2.
	amplitudes := []complex128{math.Sqrt2 / 2, 0, math.Sqrt2 / 2, 0}

	ctx := context.Background()
	h, err := hamiltonian.Parse("Z0 + 0.5 Z0 Z1")
	if err != nil {
		log.Fatal(err)
	}
	cool, err := expm.New[complex128](ctx, h, 0.5, expm.Options{})
	if err != nil {
		log.Fatal(err)
	}
	cooled := make([]complex128, len(amplitudes))
	state := linalg.FromVector(cooled) // A view, not a copy.
	if err := cool.Apply(ctx, state, linalg.FromVector(amplitudes)); err != nil {
		log.Fatal(err)
	}
	state.Scale(complex(1/state.Norm(), 0)) // A simulator expects the length 1.

	energy, err := h.Expectation(cooled)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("|00⟩ %.4f, |10⟩ %.4f, energy %.4f\n", real(cooled[0]), real(cooled[2]), real(energy))
	// Output: |00⟩ 0.2178, |10⟩ 0.9760, energy -1.3577
}

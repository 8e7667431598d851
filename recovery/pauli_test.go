package recovery_test

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

type options = recovery.Options[complex128]

// chain returns each string at each place of an open chain, with a random coefficient of about a size.
func chain(seed uint64, sites int, size float64, patterns ...string) (terms []hamiltonian.Term) {
	rng := check.Rand(seed)
	for _, letters := range patterns {
		for first := range sites - len(letters) + 1 {
			term := hamiltonian.Term{Coefficient: complex(size*rng.NormFloat64(), 0), Paulis: letters}
			for i := range letters {
				term.Qubits = append(term.Qubits, first+i)
			}
			terms = append(terms, term)
		}
	}
	return terms
}

// energy contracts each term with 2×2 matrices, site by site.
func energy(terms []hamiltonian.Term) recovery.QueryFunc[complex128] {
	pauli := map[byte][4]complex128{'I': {1, 0, 0, 1}, 'X': {0, 1, 1, 0}, 'Y': {0, -1i, 1i, 0}, 'Z': {1, 0, 0, -1}}
	return func(_ context.Context, q recovery.Query[complex128]) (sum complex128, _ error) {
		overlap := complex(1, 0)
		for site, x := range q.X {
			overlap *= q.Y[site][0]*x[0] + q.Y[site][1]*x[1]
		}
		for _, term := range terms {
			value := term.Coefficient * overlap
			for i, site := range term.Qubits {
				m, x, y := pauli[term.Paulis[i]], q.X[site], q.Y[site]
				value *= (y[0]*(m[0]*x[0]+m[1]*x[1]) + y[1]*(m[2]*x[0]+m[3]*x[1])) / (y[0]*x[0] + y[1]*x[1])
			}
			sum += value
		}
		return sum, nil
	}
}

func TestDisorderedHeisenbergChain(t *testing.T) {
	terms := chain(1, 100, 1, "XX", "YY", "ZZ", "X", "Y", "Z")
	r := check.Must(recovery.Recover(t.Context(), energy(terms), check.Must(recovery.Pauli[complex128](100, terms...)), options{}))
	var worst float64
	for k, term := range terms {
		worst = max(worst, cmplx.Abs(r.Coefficients[k]-term.Coefficient))
	}
	t.Logf("%d couplings from %d queries, to %.1e", len(terms), r.Calls, worst)
	check.AtMost(t, "the largest error of a coupling", worst, 1e-12)
	check.AtMost(t, "the reported error", r.RelativeError, 1e-12)
	if r.Calls != 4*len(terms) || r.Warnings != nil {
		t.Errorf("%d queries, warnings %q", r.Calls, r.Warnings)
	}
	if reread := check.Must(hamiltonian.Parse(check.Must(r.Hamiltonian()).String())); reread.Len() != len(terms) || !slices.EqualFunc(reread.Terms(),
		check.Must(reread.Hermitian()).Terms(), func(a, b hamiltonian.Term) bool { return a.Coefficient == b.Coefficient }) {
		t.Error("the fit is not exactly Hermitian")
	}
}

func TestPauliFamilyAgreesWithDenseMatrices(t *testing.T) {
	terms := append(chain(2, 4, 1, "XY", "Z", "YZX"), hamiltonian.Term{Coefficient: 3}, hamiltonian.Term{Coefficient: 2i, Paulis: "YX", Qubits: []int{3, 0}})
	family, sum := check.Must(recovery.Pauli[complex128](4, terms...)), check.Must(hamiltonian.New(4, terms...))
	dense, opts := check.PauliMatrix[complex128](4, terms), options{Queries: len(terms) + 10}
	for _, r := range []recovery.Result[complex128]{
		check.Must(recovery.Simulate(t.Context(), kron.FromMatrix(dense), family, opts)),
		check.Must(recovery.SimulateHamiltonian(t.Context(), sum, family, opts)),
		check.Must(recovery.SimulateHamiltonian(t.Context(), sum, check.Must(recovery.Banded[complex128](16, 16, 15, 15)), options{Queries: 266})),
	} {
		check.Close(t, "the fit", check.Must(block.Entries(check.Must(r.Operator()))), dense, 1e-10)
	}
	if family.Label(len(terms)-1) != "X0 Y3" || family.Label(len(terms)-2) != "I" || family.Label(-1) != "" {
		t.Errorf("the last label is %q", family.Label(len(terms)-1))
	}
}

func TestMissingStringsAreWeighedAndNamed(t *testing.T) {
	const sites, runs = 30, 9
	known := chain(1, sites, 1, "XX", "YY", "ZZ", "Z")
	family := check.Must(recovery.Pauli[complex128](sites, known...))
	norm := func(terms ...hamiltonian.Term) (norm float64) {
		for _, term := range terms {
			norm = math.Hypot(norm, cmplx.Abs(term.Coefficient))
		}
		return norm
	}
	for name, missing := range map[string][]hamiltonian.Term{
		"fields": chain(2, sites, 0.1, "X"), "pairs": chain(2, sites, 0.1, "ZIZ"), "triples": chain(2, sites, 0.1, "XZX"), "a mixture": chain(2, sites, 0.1, "Y", "XY", "ZXZ"),
		"I": {{Coefficient: 0.5}}, "X7": {{Coefficient: 0.5, Paulis: "X", Qubits: []int{7}}}, "Y2 Z20": {{Coefficient: 0.5, Paulis: "YZ", Qubits: []int{2, 20}}},
	} {
		target := check.Must(hamiltonian.New(sites, slices.Concat(known, missing)...))
		var reported, suboptimal []float64
		for seed := range uint64(runs) {
			r := check.Must(recovery.SimulateHamiltonian(t.Context(), target, family, options{Seed: seed}))
			miss := norm(check.Must(target.Add(check.Must(check.Must(r.Hamiltonian()).Scale(-1)))).Terms()...)
			reported, suboptimal = append(reported, r.RelativeError*norm(target.Terms()...)/miss), append(suboptimal, miss/norm(missing...))
			if said := fmt.Sprint(r.Warnings); len(missing) == 1 && !strings.Contains(said, "clearly "+name+";") {
				t.Errorf("%s is missing, and the warnings are %s", name, said)
			}
		}
		slices.Sort(reported)
		slices.Sort(suboptimal)
		t.Logf("%s: %.2f times the best; reported %.2f to %.2f", name, suboptimal[runs/2], reported[0], reported[runs-1])
		for i := range runs {
			check.AtMost(t, name+": the error over the least", suboptimal[i], 1.3)
			check.Between(t, name+": the reported over the true error", reported[i], 1/1.5, 1.5)
		}
	}
}

func TestNoisyEnergiesGiveSoundErrors(t *testing.T) {
	terms := chain(1, 40, 1, "XX", "YZY", "Z")
	rng, exact, covered := check.Rand(5), energy(terms), 0
	r := check.Must(recovery.Recover(t.Context(), func(ctx context.Context, q recovery.Query[complex128]) (complex128, error) {
		value, err := exact(ctx, q)
		return value + complex(0.01*rng.NormFloat64(), 0), err
	}, check.Must(recovery.Pauli[complex128](40, terms...)), options{}))
	for k, term := range terms {
		if cmplx.Abs(r.Coefficients[k]-term.Coefficient) <= r.Errors[k] {
			covered++
		}
	}
	if check.Near(t, "the share within one error", float64(covered)/float64(len(terms)), 0.7, 0.13); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "noise") {
		t.Error(r.Warnings)
	}
}

func TestALongMissingStringIsNotTrusted(t *testing.T) {
	known := chain(1, 12, 1, "ZZ", "X")
	target := check.Must(hamiltonian.New(12, slices.Concat(known, chain(2, 12, 3, "YYYYYYYYYYYY"))...))
	r := check.Must(recovery.SimulateHamiltonian(t.Context(), target, check.Must(recovery.Pauli[complex128](12, known...)), options{Tolerance: 0.05}))
	if r.Reliable || !strings.Contains(fmt.Sprint(r.Warnings), "far too low") {
		t.Errorf("after %d queries the error is %v, and the warnings are %q", r.Calls, r.RelativeError, r.Warnings)
	}
}

func TestPauliRefusals(t *testing.T) {
	x, z := hamiltonian.Term{Paulis: "XZ", Qubits: []int{0, 1}}, hamiltonian.Term{Paulis: "ZX", Qubits: []int{1, 0}}
	_, err := recovery.Pauli[complex128](2, x, z)
	check.Fails(t, err, "dependent", "X0 Z1")
	_, err = recovery.Pauli[complex128](1, x)
	check.Fails(t, err, "outside")
	_, err = recovery.Pauli[float64](2, x)
	check.Fails(t, err, "complex128")
	family := check.Must(recovery.Pauli[complex128](2, x))
	_, err = recovery.NewPlan(t.Context(), family, options{Base: krsketch.Steinhaus})
	check.Fails(t, err, "Bloch sphere")
	_, err = recovery.Simulate(t.Context(), kron.FromMatrix(linalg.New[complex128](8, 8)), family, options{})
	check.Fails(t, err, "8×8")
}

package squaring_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// model is a random chain in a field, as an MPO and by its eigenstates.
type model[T num.Scalar] struct {
	h      mps.Operator[T]
	bound  float64
	levels []float64
	states linalg.Matrix[T]
}

func newModel[T num.Scalar](sites int) (m model[T]) {
	rng := check.Rand(uint64(sites))
	kinds := []string{"X", "Z", "ZZ", "XX"}
	if num.IsComplex[T]() {
		kinds[3] = "XY"
	}
	var terms []hamiltonian.Term
	for _, paulis := range kinds {
		for i := range sites + 1 - len(paulis) {
			coefficient := rng.NormFloat64()
			m.bound += math.Abs(coefficient)
			terms = append(terms, hamiltonian.Term{Coefficient: complex(coefficient, 0), Paulis: paulis, Qubits: []int{i, i + 1}[:len(paulis)]})
		}
	}
	m.h = check.Must(hamiltonian.NewMPO[T](check.Must(hamiltonian.New(sites, terms...))))
	m.levels, m.states, _ = linalg.EigenHermitian(check.PauliMatrix[T](sites, terms))
	return m
}

// errorOf returns how far an operator is from exp(−t·H), relative to that one's norm.
func (m model[T]) errorOf(o mps.Operator[T], t float64) float64 {
	var weights []float64
	for _, level := range m.levels {
		weights = append(weights, math.Exp(-t*level))
	}
	want := check.Mul(check.Mul(m.states, check.Diagonal[T](weights)), m.states.H())
	got := check.Must(o.Dense())
	_ = got.AddScaled(-1, want) // Both have a row for each state.
	return got.Norm() / want.Norm()
}

func TestWithoutTruncationItIsTheDenseExponential(t *testing.T) {
	check.Fields(t, testExact[float64], testExact[complex128])
}

func testExact[T num.Scalar](t *testing.T) {
	for _, sites := range []int{1, 2, 3} {
		m := newModel[T](sites)
		powers := check.Must(squaring.New(m.h, m.bound, 6, squaring.Options{}))
		// These are no time, a series alone, one power, and a series times several.
		for _, time := range []float64{0, 1e-3, powers.Time(2), 1.234, 6} {
			got := check.Must(powers.Exp(t.Context(), time))
			check.AtMost(t, fmt.Sprint("the error on ", sites, " sites at ", time), m.errorOf(got, time), 1e-12)
		}
	}
}

// Squaring carries an error along in proportion to the time, and the errors of the bonds add in squares.
func TestTheDriftShowsTheTrueError(t *testing.T) {
	const sites, time = 6, 2.0
	m := newModel[float64](sites)
	for _, opts := range []squaring.Options{{PerBond: 1e-2}, {PerBond: 1e-5}, {PerBond: 1e-5, Refine: true}, {PerBond: 1e-9, MaxBond: 9}} {
		powers := check.Must(squaring.New(m.h, m.bound, time, opts))
		perBond := m.errorOf(check.Must(powers.Exp(t.Context(), time)), time) / math.Sqrt(sites-1)
		what := fmt.Sprintf("with %+v, the error at a bond", opts)
		check.Between(t, what+" over the drift's", perBond/(powers.Drift*time), 0.2, 5)
		if powers.Worst.Capped != (opts.MaxBond > 0) {
			t.Errorf("with %+v, the worst loss is %+v", opts, powers.Worst)
		}
		if !powers.Worst.Capped {
			check.AtMost(t, what, perBond, opts.PerBond)
		}
	}
}

func TestAWorkFolderGivesTheSamePowers(t *testing.T) {
	m := newModel[float64](5)
	folder := check.Must(workdir.Inspect(t.TempDir(), workdir.Identity{}, 0))
	run := func(folder *workdir.Folder, k int) (power linalg.Matrix[float64], record squaring.Record, made int) {
		powers := check.Must(squaring.New(m.h, m.bound, 4, squaring.Options{PerBond: 1e-3, Seed: 1}))
		powers.Folder, powers.Name, powers.Made = folder, "power", func(float64) { made++ }
		power = check.Must(check.Must(powers.Power(t.Context(), k)).Dense())
		return power, powers.Record(), made
	}
	want, wantRecord, _ := run(nil, 5)
	run(folder, 3)
	got, record, made := run(folder, 5)
	check.Close(t, "the resumed power", got, want, 0)
	if record != wantRecord || made != 2 {
		t.Errorf("it made %d powers and ends with %+v, not 2 and %+v", made, record, wantRecord)
	}
}

func TestTooLongATimeIsRefused(t *testing.T) {
	check.OK(t, squaring.Check(1e8, 10))
	check.Fails(t, squaring.Check(1e8, 11), "smaller β")
}

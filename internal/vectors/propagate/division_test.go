package propagate

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/linalg"
)

const testQubits = 8

// ring repeats a string along so many sites.
func ring(sites int, coefficient float64, letters string) (terms []pauli.Term) {
	for i := range sites {
		qubits := []int{i, (i + 1) % sites}
		terms = append(terms, pauli.Term{Coefficient: complex(coefficient, 0), Paulis: letters, Qubits: qubits[:len(letters)]})
	}
	return terms
}

func ising(sites int, field float64) []pauli.Term {
	return slices.Concat(ring(sites, -1, "ZZ"), ring(sites, -field, "X"))
}

func onLastQubit(coefficient float64, letter string) []pauli.Term {
	return []pauli.Term{{Coefficient: complex(coefficient, 0), Paulis: letter, Qubits: []int{testQubits - 1}}}
}

// coupled keeps the last qubit from having a symmetry of its own.
func coupled(coefficient float64) []pauli.Term {
	return []pauli.Term{{Coefficient: complex(coefficient, 0), Paulis: "ZZ", Qubits: []int{0, testQubits - 1}}}
}

func newWorkspace[T num.Scalar]() (work vec.Workspace[T]) {
	for i := range work.Vectors {
		work.Vectors[i] = make([]T, 1<<testQubits)
	}
	return work
}

func newDivided[T num.Scalar](t *testing.T, terms []pauli.Term, betas ...float64) *Propagator[T] {
	p := check.Must(New(t.Context(), pauli.Compile[T](testQubits, terms), Auto, slices.Max(betas), newWorkspace[T]()))
	opts := space.Options{Strings: func(sectors, _ int) bool { return sectors < 2 }, OnlyStrings: true, Real: true, Unfolded: true}
	symmetry := check.Must(space.Find(check.Must(traceless.FromStrings(testQubits, terms)), nil, opts))
	check.OK(t, p.Divide(t.Context(), space.Partition[T](check.Must(symmetry.Sectors(nil))), betas, newWorkspace[T]()))
	return p
}

// describe counts the sectors, and the lowest states that have been set apart.
func (d *division[T]) describe() string {
	if len(d.sectors) == 1 && d.sectors[0].rest == nil {
		return "whole"
	}
	lowest := 0
	for _, s := range d.sectors {
		if s.rest != nil {
			lowest++
		}
	}
	return fmt.Sprint(len(d.sectors), " and ", lowest)
}

func TestPartsMatchTheDenseExponential(t *testing.T) {
	for name, c := range map[string]struct {
		terms []pauli.Term
		betas []float64
		parts string
	}{
		"a strong field":            {ising(8, 10), []float64{0.5, 0.6, 0.7, 1}, "2 and 1"},
		"tailored series":           {ising(8, 10), []float64{0.8, 1}, "2 and 1"},
		"a hot one":                 {ising(8, 10), []float64{0.001, 0.01, 0.1}, "2 and 0"},
		"a very cold one":           {ising(8, 10), []float64{0.01, 3, 3.1, 1e4}, "2 and 1"},
		"a doublet in two sectors":  {ising(8, 0.2), []float64{1, 20, 21, 1e3}, "2 and 2"},
		"the parity of Z":           {slices.Concat(ring(8, -1, "XX"), ring(8, -3, "Z")), []float64{1, 2, 2.5, 4}, "2 and 1"},
		"no parity":                 {slices.Concat(ising(8, 3), ring(8, 1, "Z")), []float64{1, 6, 6.5, 9}, "1 and 1"},
		"a degenerate lowest state": {slices.Concat(ising(7, 3), ring(7, 1, "Z"), onLastQubit(1e-18, "Z"), onLastQubit(1e-18, "X"), coupled(1e-18)), []float64{6, 9}, "whole"},
		"an idle qubit":             {slices.Concat(ising(7, 3), ring(7, 1, "Z")), []float64{6, 9}, "2 and 2"},
		"one that is barely split":  {slices.Concat(ising(7, 3), ring(7, 1, "Z"), onLastQubit(1e-9, "Z"), onLastQubit(1e-9, "X"), coupled(1e-9)), []float64{6, 9}, "whole"},
		"a close sector":            {slices.Concat(ising(7, 3), onLastQubit(1e-3, "X"), coupled(1e-5)), []float64{6, 900, 3000}, "2 and 2"},
		"a constant in each sector": {[]pauli.Term{{Coefficient: 1, Paulis: "ZZZZZZZZ", Qubits: []int{0, 1, 2, 3, 4, 5, 6, 7}}}, []float64{1, 2, 30}, "2 and 0"},
	} {
		t.Run(name, func(t *testing.T) { testParts[float64](t, c.terms, c.betas, c.parts) })
	}
	t.Run("complex", func(t *testing.T) {
		testParts[complex128](t, slices.Concat(ising(8, 5), ring(8, 0.7, "YZ")), []float64{0.2, 2, 2.1, 3}, "2 and 1")
	})
}

func testParts[T num.Scalar](t *testing.T, terms []pauli.Term, betas []float64, parts string) {
	p := newDivided[T](t, terms, betas...)
	if got := p.division.describe(); got != parts {
		t.Errorf("the sectors and lowest states are %s, want %s", got, parts)
	}
	levels, vectors, err := linalg.EigenHermitian(check.PauliMatrix[T](testQubits, terms))
	check.OK(t, err)
	probe := check.Matrix[T](check.Rand(1), 1<<testQubits, 1)
	for _, room := range []int{0, 2} { // With room, neighbouring temperatures share a recurrence.
		y := &Image[T]{Values: slices.Clone(probe.Col(0))}
		for range room {
			y.Later = append(y.Later, make([]T, 1<<testQubits))
		}
		for i, beta := range betas {
			check.OK(t, p.Cool(t.Context(), y, betas[i:], newWorkspace[T]()))
			amplitudes := check.Mul(vectors.H(), probe)
			for k, level := range levels {
				amplitudes.Col(0)[k] *= num.FromReal[T](math.Ldexp(math.Exp(-beta*(level-p.Ground())), -y.Exponent))
			}
			// The dense levels have their own rounding, which β magnifies.
			check.Close(t, fmt.Sprint("β = ", beta), linalg.FromVector(y.Values), check.Mul(vectors, amplitudes), 1e-13+5e-15*beta*p.Radius())
		}
	}
}

func TestPartsSaveProducts(t *testing.T) {
	products := func(p *Propagator[float64]) float64 {
		before := p.Matvecs()
		y := &Image[float64]{Values: check.Vector[float64](check.Rand(1), 1<<testQubits)}
		check.OK(t, p.Cool(t.Context(), y, []float64{1}, newWorkspace[float64]()))
		return float64(p.Matvecs() - before)
	}
	divided := newDivided[float64](t, ising(8, 10), 1)
	check.Near(t, "their forecast", divided.Cost(0, 1), products(divided), 2)
	check.Between(t, "their share", products(divided)/products(Resume(divided.h, Auto, divided.Spectrum())), 0.2, 0.4)
}

// The lowest Ritz value first rests between the two levels of the last qubit.
func TestAnUnresolvedDoubletIsNotConfirmed(t *testing.T) {
	terms := slices.Concat(ising(7, 10), onLastQubit(1e-4, "Z"))
	p := Resume(pauli.Compile[float64](testQubits, terms), Auto, Spectrum{})
	run := p.startLanczos(0, newWorkspace[float64]())
	check.OK(t, run.findSpectrum(t.Context(), 1e-3))
	lowest := check.Must(linalg.EigenvaluesHermitian(check.PauliMatrix[float64](testQubits, terms)))[0]
	check.Between(t, "the first estimate's error", p.ground-lowest, 1e-5, 2e-4)
	if check.Must(run.confirmHeight(t.Context(), lowest-1e-3, 1e5)) != 0 {
		t.Error("it is confirmed")
	}
	check.Near(t, "the last estimate", run.ritz[0], lowest, 1e-11)
}

func TestAPartWithATightIntervalIsNoticed(t *testing.T) {
	betas := []float64{0.5, 0.52, 0.54}
	cooled := func(shrink float64) linalg.Matrix[float64] {
		p := newDivided[float64](t, ising(8, 10), 1)
		y := &Image[float64]{Values: check.Vector[float64](check.Rand(1), 1<<testQubits), Beta: 0.48}
		y.Later = [][]float64{make([]float64, 1<<testQubits), make([]float64, 1<<testQubits)}
		p.division.sectors[1].all.spectrum.high -= shrink
		for i := range betas {
			check.OK(t, p.Cool(t.Context(), y, betas[i:], newWorkspace[float64]()))
		}
		return linalg.FromVector(y.Values)
	}
	check.Close(t, "the image", cooled(60), cooled(0), 1e-13)
}

func TestATailoredSeriesThatMissesIsDropped(t *testing.T) {
	d := newDivided[float64](t, ising(8, 10), 0.8).division
	odd := d.sectors[1]
	if odd.all.first == nil {
		t.Fatal("the odd sector has no series")
	}
	odd.all.first.coefficients = odd.all.first.coefficients[:len(odd.all.first.coefficients)-4]
	check.OK(t, odd.checkTailored(t.Context(), odd.all, d.workspace(newWorkspace[float64](), 0)))
	if odd.all.first != nil {
		t.Error("it is kept")
	}
}

package krylov_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

// densePanels is a plain matrix in two parts.
type densePanels struct {
	m     linalg.Matrix[float64]
	width int
}

func (d densePanels) Cuts() []int { return []int{0, d.m.Rows() / 3, d.m.Rows()} }

func (d densePanels) AddProduct(out, x []float64, factor float64, part int, _ bool) {
	n, from, to := d.m.Rows(), d.Cuts()[part], d.Cuts()[part+1]
	dst, src := check.Must(linalg.FromRowMajor(n, d.width, out)), check.Must(linalg.FromRowMajor(n, d.width, x))
	if err := linalg.Gemm(dst.RowRange(from, to), factor, d.m.RowRange(from, to), src, 1); err != nil {
		panic(err)
	}
}

func run[T num.Scalar](h hilbert.BlockOperator, probes linalg.Matrix[T], steps int) krylov.History[T] {
	shape := krylov.ShapeOf(probes.Dims())
	first, rest := krylov.NewBlock(shape, make([]T, 2*shape.Len()))
	second, _ := krylov.NewBlock(shape, rest)
	for j := range probes.Cols() {
		copy(second.Column(j), probes.Col(j))
	}
	ctx := context.Background()
	r := check.Must(krylov.Start(ctx, krylov.Passes[T]{Workers: 2}, h, [2]krylov.Block[T]{first, second}, probes.Cols()))
	for r.Steps() < steps && !r.IsExhausted() {
		if err := r.Step(ctx); err != nil {
			panic(err)
		}
	}
	return r.History
}

// problem is a matrix with given levels, and some probes.
type problem[T num.Scalar] struct {
	levels          []float64
	vectors, probes linalg.Matrix[T]
}

func newProblem[T num.Scalar](levels []float64, probes int) problem[T] {
	rng := check.Rand(uint64(probes))
	vectors, _, err := linalg.QR(check.Matrix[T](rng, len(levels), len(levels)))
	if err != nil {
		panic(err)
	}
	omega := check.Matrix[T](rng, len(levels), probes)
	omega.Scale(num.FromReal[T](math.Sqrt(float64(len(levels)*probes)) / omega.Norm()))
	return problem[T]{levels, vectors, omega}
}

func (p problem[T]) run(steps int) krylov.History[T] {
	h := check.Mul(p.vectors, check.Mul(check.Diagonal[T](p.levels), p.vectors.H()))
	part := func(of func(T) float64) densePanels {
		entry := func(i, j int) float64 { return of(h.At(i, j)+num.Conj(h.At(j, i))) / 2 }
		return densePanels{check.Build(h.Rows(), h.Cols(), entry), krylov.ShapeOf(p.probes.Dims()).Width}
	}
	return run(hilbert.BlockOperator{Real: part(num.Real[T]), Imag: part(num.Imag[T])}, p.probes, steps)
}

// form returns W*·exp(−β·Θ)·W.
func form[T num.Scalar](energies []float64, overlaps linalg.Matrix[T], beta float64) linalg.Matrix[T] {
	var weights []float64
	for _, energy := range energies {
		weights = append(weights, math.Exp(-beta*energy))
	}
	return check.Mul(overlaps.H(), check.Mul(check.Diagonal[T](weights), overlaps))
}

func (p problem[T]) form(beta float64) linalg.Matrix[T] {
	return form(p.levels, check.Mul(p.vectors.H(), p.probes), beta)
}

// evenLevels follows some low levels with an even band from 2 to 10.
func evenLevels(count int, lowest ...float64) []float64 {
	for len(lowest) < count {
		lowest = append(lowest, 2+8*float64(len(lowest))/float64(count))
	}
	return lowest
}

func TestQuadratureMatchesTheDenseMatrix(t *testing.T) {
	check.Fields(t, testQuadrature[float64], testQuadrature[complex128])
}

func testQuadrature[T num.Scalar](t *testing.T) {
	for name, levels := range map[string][]float64{
		"a band": evenLevels(61, 0, 0.5), "zero": make([]float64, 13), "one state": {3},
		"few levels": slices.Concat(slices.Repeat([]float64{1, 4}, 15), []float64{0, 0, 2}),
	} {
		for _, probes := range []int{1, 2, 3, 8, 11} {
			p := newProblem[T](levels, probes)
			if probes == 3 {
				p.probes.SetCol(2, p.probes.Col(0))
			}
			ritz := check.Must(p.run(30).Ritz())
			check.Close(t, fmt.Sprint(name, " with ", probes), form(ritz.Energies, ritz.Overlaps, 1.5), p.form(1.5), 1e-11)
		}
	}
}

func TestCombinationsOfRitzVectorsHaveTheirOverlaps(t *testing.T) {
	check.Fields(t, testCombine[float64], testCombine[complex128])
}

func testCombine[T num.Scalar](t *testing.T) {
	history := newProblem[T](evenLevels(40, 0), 3).run(5)
	overlaps := check.Must(history.Ritz()).Overlaps
	for _, count := range []int{1, history.Size(), history.Size() + 2} {
		combinations := check.Matrix[T](check.Rand(2), history.Size(), count)
		inFirstBlock := check.Must(history.Combine(combinations)).RowRange(0, 3)
		got := check.Mul(history.B[0].H(), inFirstBlock)
		check.Close(t, fmt.Sprint(count, " combinations"), got, check.Mul(overlaps.H(), combinations), 1e-12)
	}
}

func TestTheShortfallBoundsTheErrorClosely(t *testing.T) {
	check.Fields(t, testShortfall[float64], testShortfall[complex128])
}

func testShortfall[T num.Scalar](t *testing.T) {
	p := newProblem[T](evenLevels(200, 0, 0.1, 1.9), 4)
	history := p.run(14)
	var excesses []float64
	for steps := 2; steps <= history.Steps(); steps++ {
		ritz := check.Must(history.Upto(steps).Ritz())
		shortfall := ritz.Shortfall(100, 4)
		check.Between(t, "the floor", shortfall.Floor, math.Inf(-1), 1e-14)
		for _, beta := range []float64{0.5, 2, 10, 100} {
			lack := num.Real(p.form(beta).Trace()-form(ritz.Energies, ritz.Overlaps, beta).Trace()) / 4
			if lack > 1e-11 {
				excesses = append(excesses, shortfall.Log(beta, 0)-math.Log(lack))
			}
		}
	}
	slices.Sort(excesses)
	check.Between(t, "the least logarithm of the bound over the error", excesses[0], 0, 2)
	check.AtMost(t, "its median", excesses[len(excesses)/2], 6)
}

func TestLockingCountsEachStateOnce(t *testing.T) {
	check.Fields(t, testLocking[float64], testLocking[complex128])
}

func testLocking[T num.Scalar](t *testing.T) {
	// So many steps make several copies of each low level.
	lowest := []float64{-9, -5, -5, -5, -3, -3 + 1e-9}
	for _, crowd := range []int{0, 4, 9} {
		levels := evenLevels(150, slices.Concat(lowest, slices.Repeat([]float64{-1}, crowd))...)
		for _, steps := range []int{25, 40, 55} {
			locked := check.Must(check.Must(newProblem[T](levels, 4).run(steps).Ritz()).Lock(4))
			check.Between(t, "the locked levels", float64(len(locked.Levels)), 6, 150)
			for i, level := range locked.Levels {
				check.Near(t, fmt.Sprint("level ", i), level.Energy, levels[i], 1e-12+level.Error)
			}
			if crowd > 0 {
				check.Near(t, "the levels below a crowd", float64(len(locked.Levels)), 6, 0)
				check.Between(t, "the crowd", locked.Degeneracy, float64(crowd)/3, 2*float64(crowd))
			}
		}
	}
}

// Twelve levels lie too close for the block to tell apart, so its four Ritz values there must not count as four states.
func TestANarrowClusterIsNotLocked(t *testing.T) {
	cluster := []float64{-5}
	for i := range 12 {
		cluster = append(cluster, 1e-4*float64(i))
	}
	history := newProblem[float64](evenLevels(200, cluster...), 4).run(40)
	for steps := 8; steps <= history.Steps(); steps++ {
		for i, level := range check.Must(check.Must(history.Upto(steps).Ritz()).Lock(4)).Levels {
			if i < len(cluster) {
				check.Near(t, fmt.Sprint("level ", i, " after ", steps), level.Energy, cluster[i], 1e-5+level.Error)
			}
		}
	}
}

// A block then has directions of very different lengths, and must stay orthogonal to the one before all the same.
func TestWidelySeparatedBandsLeaveOnlyRounding(t *testing.T) {
	var levels []float64
	for i := range 90 {
		levels = append(levels, 1e9*float64(i*i%7)+float64(i%11))
	}
	history := newProblem[float64](append(levels, -1e9, 7e9), 8).run(60)
	check.AtMost(t, "the largest defect", slices.Max(history.Defects), 100*num.Epsilon*7e9)
}

// Two spins have a singlet and a triplet, which four probes count.
func Example() {
	var terms []pauli.Term
	for _, letters := range []string{"XX", "YY", "ZZ"} {
		terms = append(terms, pauli.Term{Coefficient: 1, Paulis: letters, Qubits: []int{0, 1}})
	}
	history := run(pauli.ForPanels(2, terms, 4), check.Matrix[float64](check.Rand(1), 4, 4), 10)
	for _, level := range check.Must(check.Must(history.Ritz()).Lock(4)).Levels {
		fmt.Printf("%.6f ", level.Energy)
	}
	// Output: -3.000000 1.000000 1.000000 1.000000
}

package pauli_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestEveryLevelMatchesTheDenseMatrix(t *testing.T) {
	check.Fields(t, testDense[float64], testDense[complex128])
}

func testDense[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for qubits := range 10 {
		terms := check.PauliTerms[complex128, pauli.Term](rng, qubits, 30)
		x := check.Matrix[T](rng, 1<<qubits, 1)
		want := check.Mul(check.PauliMatrix[T](qubits, terms), x)
		for _, level := range kernel.Levels() {
			got := check.Vector[T](rng, 1<<qubits)
			pauli.NewAt[T](level, qubits, terms).Run(hilbert.Step[T]{X: x.Col(0), Out: got, Alpha: 1}, false)
			check.Close(t, level.String(), linalg.FromVector(got), want, 1e-13)
		}
	}
}

// The kernel has a shortcut for a field on the last qubits. Here it reaches a few of them, a block, or all.
func TestTransverseFields(t *testing.T) {
	check.Fields(t, testTransverseFields[float64], testTransverseFields[complex128])
}

func testTransverseFields[T linalg.Scalar](t *testing.T) {
	const qubits = 9
	rng := check.Rand(6)
	for _, reach := range []int{1, 4, 5, 6, 7, 9} {
		terms := check.PauliTerms[complex128, pauli.Term](rng, qubits, 3)
		for qubit := qubits - reach; qubit < qubits; qubit++ {
			terms = append(terms, pauli.Term{Coefficient: check.Vector[complex128](rng, 1)[0], Paulis: "X", Qubits: []int{qubit}})
		}
		x := check.Vector[T](rng, 1<<qubits)
		want := linalg.New[T](len(x), 1)
		image := byDefinition(qubits, terms, check.Build(len(x), 1, func(i, _ int) complex128 { return complex(num.Real(x[i]), num.Imag(x[i])) }).Col(0))
		for i, value := range image {
			want.Set(i, 0, num.FromParts[T](real(value), imag(value)))
		}
		for _, level := range kernel.Levels() {
			got := make([]T, len(x))
			pauli.NewAt[T](level, qubits, terms).Run(hilbert.Step[T]{X: x, Out: got, Alpha: 1}, false)
			check.Close(t, fmt.Sprint(level, " ", reach), linalg.FromVector(got), want, 1e-13)
		}
	}
}

// byDefinition follows each basis state through each letter.
func byDefinition(qubits int, terms []pauli.Term, x []complex128) []complex128 {
	out := make([]complex128, len(x))
	for _, term := range terms {
		for state, amplitude := range x {
			for p, qubit := range term.Qubits {
				bit := 1 << (qubits - 1 - qubit)
				if term.Paulis[p] != 'X' && state&bit != 0 {
					amplitude = -amplitude
				}
				if term.Paulis[p] == 'Y' {
					amplitude *= 1i
				}
				if term.Paulis[p] != 'Z' {
					state ^= bit
				}
			}
			out[state] += term.Coefficient * amplitude
		}
	}
	return out
}

func TestLongVectorsAndFusedSteps(t *testing.T) {
	const qubits = 16
	rng := check.Rand(2)
	terms := check.PauliTerms[complex128, pauli.Term](rng, qubits, 120)
	x, old := check.Vector[complex128](rng, 1<<qubits), check.Vector[complex128](rng, 1<<qubits)
	wantOut, wantSum := byDefinition(qubits, terms, x), slices.Clone(old)
	for i := range wantOut {
		wantOut[i] = 0.5*(wantOut[i]+3*x[i]) - old[i]
		wantSum[i] += 2*x[i] + 0.25*wantOut[i]
	}
	for _, level := range kernel.Levels() {
		s := hilbert.Step[complex128]{X: x, Alpha: 0.5, Shift: 3, Keep: -1, SumX: 2, SumOut: 0.25}
		tiled := pauli.NewTiled[complex128](level, qubits, terms)
		if tiled.Passes() < 2 {
			t.Fatalf("%d passes do not test the tiles", tiled.Passes())
		}
		for _, product := range []*pauli.Product[complex128]{pauli.NewAt[complex128](level, qubits, terms), tiled} {
			s.Out, s.Sum = slices.Clone(old), slices.Clone(old)
			product.Run(s, true)
			check.Close(t, "out", linalg.FromVector(s.Out), linalg.FromVector(wantOut), 1e-12)
			check.Close(t, "sum", linalg.FromVector(s.Sum), linalg.FromVector(wantSum), 1e-12)
		}
	}
}

// A ring of 22 is cut into tiles, whole and as the halves of two ranks. Out starts as NaN, since it must not be read.
func TestTilesOfALargeRing(t *testing.T) {
	const qubits, n = 22, 1 << 22
	rng := check.Rand(4)
	var terms []pauli.Term
	for i := range qubits {
		for _, letters := range []string{"XX", "YY", "ZX"} {
			terms = append(terms, pauli.Term{Coefficient: complex(rng.NormFloat64(), 0), Paulis: letters, Qubits: []int{i, (i + 1) % qubits}})
		}
	}
	x, whole, halves := check.Vector[float64](rng, n), slices.Repeat([]float64{math.NaN()}, n), slices.Repeat([]float64{math.NaN()}, n)
	pauli.Compile[float64](qubits, terms).Run(hilbert.Step[float64]{X: x, Out: whole, Alpha: 1}, true)
	passes := check.OnRanks(2, func(w ranks.World) int {
		product, top := pauli.Split(qubits, terms, &pauli.Link[float64]{World: w, Threads: 1}), w.Rank()*n/2
		product.Run(hilbert.Step[float64]{X: x[top:][:n/2], Out: halves[top:][:n/2], Alpha: 1}, false)
		return product.Passes()
	})
	if passes[0] == 0 {
		t.Fatal("the halves were not cut into tiles")
	}
	groups := pauli.Groups(pauli.Masks(qubits, terms))
	for row := uint64(0); row < n; row += 101 {
		var want float64
		for _, group := range groups {
			want += real(pauli.Entry(group, row)) * x[row^group[0].Flip]
		}
		check.Near(t, "an entry", whole[row], want, 1e-12)
		check.Near(t, "an entry on two ranks", halves[row], want, 1e-12)
	}
}

func TestSumsBeyondTheTableBudget(t *testing.T) {
	const qubits = 10
	rng := check.Rand(3)
	var terms []pauli.Term
	for range 90000 {
		term := pauli.Term{Coefficient: complex(rng.NormFloat64(), 0)}
		for qubit := range qubits {
			if letter := rng.IntN(4); letter < 3 {
				term.Paulis, term.Qubits = term.Paulis+"XYZ"[letter:letter+1], append(term.Qubits, qubit)
			}
		}
		terms = append(terms, term)
	}
	product := pauli.NewAt[complex128](kernel.Best, qubits, terms)
	if !product.TablesExceedBudget() {
		t.Fatal("the sum is too small to test the budget")
	}
	x, got, want := make([]complex128, 1<<qubits), make([]complex128, 1<<qubits), make([]complex128, 1<<qubits)
	x[777] = 1
	for _, group := range pauli.Groups(pauli.Masks(qubits, terms)) {
		want[777^group[0].Flip] = pauli.Entry(group, 777^group[0].Flip)
	}
	product.Run(hilbert.Step[complex128]{X: x, Out: got, Alpha: 1}, false)
	check.Close(t, "column", linalg.FromVector(got), linalg.FromVector(want), 1e-12)
}

func Example() {
	product, err := pauli.New[float64](2, []pauli.Term{{Coefficient: 2, Paulis: "X", Qubits: []int{0}}})
	if err != nil {
		panic(err)
	}
	out := make([]float64, 4)
	product.Run(hilbert.Step[float64]{X: []float64{1, 2, 3, 4}, Out: out, Alpha: 1}, false)
	fmt.Println(out)
	// Output: [6 8 2 4]
}

func TestSplitProductMatchesTheWhole(t *testing.T) {
	check.Fields(t, testSplit[float64], testSplit[complex128])
}

// At 19 qubits, blocks go in pieces unless a term makes that send more.
func testSplit[T num.Scalar](t *testing.T) {
	rng := check.Rand(7)
	term := func(letters string, qubits ...int) pauli.Term {
		return pauli.Term{Coefficient: complex(rng.NormFloat64(), 0), Paulis: letters, Qubits: qubits}
	}
	for _, c := range []struct {
		qubits int
		terms  []pauli.Term
	}{
		{3, []pauli.Term{term("XYZ", 0, 1, 2), term("YY", 0, 2), term("ZZ", 0, 1), term("Y", 1)}},
		{19, []pauli.Term{term("XXZ", 0, 2, 18), term("YY", 0, 2), term("ZX", 0, 2), term("XZY", 1, 2, 9), term("Z", 1)}},
		{19, []pauli.Term{term("XX", 0, 2), term("YY", 0, 18), term("XZ", 1, 3)}},
	} {
		n := 1 << c.qubits
		x, out, sum := check.Vector[T](rng, n), check.Vector[T](rng, n), check.Vector[T](rng, n)
		step := func(out, sum []T, from, to int) hilbert.Step[T] {
			return hilbert.Step[T]{X: x[from:to], Out: out[from:to], Sum: sum[from:to], Alpha: 0.5, Shift: 2, Keep: -1, SumX: 3, SumOut: 0.25}
		}
		want := slices.Concat(out, sum)
		pauli.Compile[T](c.qubits, c.terms).Run(step(want[:n], want[n:], 0, n), false)
		for _, size := range []int{2, 4} {
			got := slices.Concat(out, sum)
			norms := check.OnRanks(size, func(w ranks.World) float64 {
				product, s := pauli.Split(c.qubits, c.terms, &pauli.Link[T]{World: w, Threads: 1}), step(got[:n], got[n:], w.Rank()*n/size, (w.Rank()+1)*n/size)
				product.Run(s, true)
				return product.Norm(s.X)
			})
			check.Near(t, "the norm", norms[1], linalg.FromVector(x).Norm(), 1e-10)
			check.Near(t, "the difference", check.Must(linalg.FromVector(got), linalg.FromVector(got).AddScaled(-1, linalg.FromVector(want))).Norm(), 0, 1e-11)
		}
	}
}

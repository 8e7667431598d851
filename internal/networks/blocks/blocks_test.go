package blocks_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

func levelSum(dims []int, modulus int) blocks.Symmetry {
	return blocks.NoSymmetry(dims).With(modulus, func(_, level int) int { return level })
}

func Example() {
	singlet := []float64{1, -1} // These are the amplitudes of 01 and 10, the states of one particle.
	state, _ := blocks.FromVector(singlet, levelSum([]int{2, 2}, 0), blocks.Charge{1}, blocks.Truncation{})
	entropies, _ := state.Entropies()
	fmt.Printf("%d sectors, entropy %.4f\n", len(state.Tensors[0].Bond()), entropies[0])
	// Output: 2 sectors, entropy 0.6931
}

// matrixOf multiplies out an operator, channel by channel.
func matrixOf[T num.Scalar](o blocks.Operator[T]) linalg.Matrix[T] {
	sums, size := []linalg.Matrix[T]{linalg.Identity[T](1), linalg.New[T](1, 1)}, 1
	sums[blocks.Finished].Set(0, 0, o.Constant)
	for _, core := range o.Cores {
		size *= core.Dim
		next := make([]linalg.Matrix[T], core.Channels)
		for channel := range next {
			next[channel] = linalg.New[T](size, size)
		}
		for _, e := range core.Entries {
			unit := linalg.New[T](core.Dim, core.Dim)
			unit.Set(e.Row, e.Col, 1)
			block.Fits(next[e.To].AddScaled(e.Weight, check.Kron(sums[e.From], unit)))
		}
		sums = next
	}
	return sums[blocks.Finished]
}

func totalOf(index int, dims []int) (total int) {
	for _, dim := range slices.Backward(dims) {
		total, index = total+index%dim, index/dim
	}
	return total
}

func TestAnyOperatorKeepsThePartThatConservesTheCharge(t *testing.T) {
	check.Fields(t, testAnyOperator[float64], testAnyOperator[complex128])
}

func testAnyOperator[T num.Scalar](t *testing.T) {
	for _, dims := range [][]int{{3}, {2, 1, 3}, {2, 3, 2, 2}} {
		given := check.Operator[T](check.Rand(1), dims, dims, 3, 0.8)
		regular, whole := check.Must(blocks.NewRegular(given)), check.Must(given.Dense())
		for _, modulus := range []int{0, 1, 2} {
			want := check.Build(whole.Rows(), whole.Cols(), func(i, j int) T {
				if change := totalOf(i, dims) - totalOf(j, dims); change == 0 || (modulus > 0 && change%modulus == 0) {
					return whole.At(i, j)
				}
				return 0
			})
			check.Close(t, fmt.Sprint(dims, " modulo ", modulus), matrixOf(regular.Within(levelSum(dims, modulus))), want, 1e-12)
			if _, conserves := regular.Conserving(levelSum(dims, modulus)); conserves != (modulus == 1) {
				t.Errorf("%v modulo %d: conserves is %v", dims, modulus, conserves)
			}
		}
	}
}

func TestALocalOperatorInAnyGaugeGetsItsChargesAndFewEntries(t *testing.T) {
	const sites = 700 // The cores' scales would overflow if they were multiplied out.
	chain := check.Must(hamiltonian.Chain(sites, hamiltonian.Open))
	for name, c := range map[string]struct {
		h                                 hamiltonian.Sum
		modulus, channels, entries, reach int
		alongX                            bool
	}{
		"Heisenberg": {check.Must(hamiltonian.Heisenberg(chain, hamiltonian.Exchange{Coupling: 1e30, Anisotropy: 1})), 0, 5, 12, 1, false},
		"J1–J2":      {check.Must(hamiltonian.Heisenberg(chain, hamiltonian.Exchange{Coupling: 1, SecondCoupling: 0.3, Anisotropy: 1})), 0, 8, 22, 2, false},
		"Ising":      {check.Must(hamiltonian.TFIM(chain, hamiltonian.Ising{Coupling: 1, Field: 0.5})), 2, 3, 10, 1, true},
	} {
		sparse := check.Must(hamiltonian.NewMPO[float64](c.h))
		mixed, _, err := sparse.Round(mps.Truncation{})
		check.OK(t, err)
		for _, given := range []mps.Operator[float64]{sparse, mixed} {
			regular := check.Must(blocks.NewRegular(given))
			y, o := regular.Best(blocks.Guesses(regular.SiteDims()))
			got := []int{y.Count, int(y.Group[0]), o.Channels(), len(o.Cores[sites/2].Entries), o.Reach()}
			if !slices.Equal(got, []int{1, c.modulus, c.channels, c.entries, c.reach}) || y.AlongX != c.alongX {
				t.Errorf("%s has %v, and AlongX %v", name, got, y.AlongX)
			}
		}
	}
}

func TestStatesComeBackFromTheirBlocks(t *testing.T) {
	check.Fields(t, testStates[float64], testStates[complex128])
}

func testStates[T num.Scalar](t *testing.T) {
	for _, dims := range [][]int{{4}, {3, 1, 2}, {2, 3, 2, 4, 2}} {
		const total = 2
		y, whole := levelSum(dims, 0), check.Vector[T](check.Rand(2), num.Product(dims...))
		var part []T
		for i := range whole {
			if totalOf(i, dims) == total {
				part = append(part, whole[i])
			} else {
				whole[i] = 0
			}
		}
		dense, _, _ := mps.FromAmplitudes(whole, dims, mps.Truncation{})
		fromDense, lost, err := blocks.FromDense(dense, y, blocks.Truncation{})
		check.OK(t, err)
		check.AtMost(t, "the weight lost", lost, 1e-28)
		fromVector := check.Must(blocks.FromVector(part, y, blocks.Charge{total}, blocks.Truncation{Tolerance: 1e-6}))
		for _, s := range []blocks.State[T]{fromDense, fromVector, fromVector.Record().State()} {
			back := check.Must(check.Must(blocks.Dense[T](s)).Amplitudes())
			check.Close(t, fmt.Sprint(dims), linalg.FromVector(back), linalg.FromVector(whole), 1e-12)
			for bond, entropy := range check.Must(s.Entropies()) {
				check.Near(t, "the entropy", entropy, check.Must(dense.Entropy(bond+1)), 1e-10)
			}
		}
	}
}

func TestASplitDiscardsAboutAsLittleAsSingularValues(t *testing.T) {
	check.Fields(t, testSplit[float64], testSplit[complex128])
}

func testSplit[T num.Scalar](t *testing.T) {
	for _, shape := range [][2]int{{60, 37}, {9, 50}, {1, 1}} {
		for _, tolerance := range []float64{1e-2, 1e-6, 1e-11} {
			values := make([]float64, min(shape[0], shape[1]))
			for k := range values[:(4*len(values)+4)/5] { // The rest are 0.
				values[k] = math.Pow(0.4, float64(k))
			}
			m := check.WithSpectrum[T](check.Rand(3), shape[0], shape[1], values, false)
			tensor := blocks.NewTensor[T](blocks.Fuse(blocks.Group{}, blocks.Edge(), make([]blocks.Charge, shape[0])), shape[1:])
			check.OK(t, tensor.Blocks[0].CopyFrom(m))
			split := check.Must(new(blocks.Workspace[T]).Split(tensor, blocks.Truncation{Tolerance: tolerance}))
			q, what := split.Isometry.Blocks[0], fmt.Sprint(shape, " at ", tolerance)
			check.Close(t, what+": the isometry", check.Mul(q.H(), q), linalg.Identity[T](q.Cols()), 1e-12)
			rest := check.Mul(q, split.Rest[0])
			check.OK(t, rest.AddScaled(-1, m))
			check.AtMost(t, what+": the error", rest.Norm()/m.Norm(), 1.05*tolerance)
			check.Near(t, what+": the loss", math.Sqrt(split.Discarded.Weight), rest.Norm()/m.Norm(), tolerance/10)
			check.AtMost(t, what+": the rank", float64(q.Cols()), math.Log(tolerance)/math.Log(0.4)+2)
		}
	}
}

func TestARandomStartHasItsTotalOrThereIsNone(t *testing.T) {
	dims := []int{2, 3, 2, 2}
	y := levelSum(dims, 0)
	for total := -1; total <= 6; total++ {
		start := blocks.RandomStart[complex128](y, []blocks.Charge{{int32(total)}}, check.Rand(1))
		exists := len(start.Totals()) > 0
		if exists != (total >= 0 && total <= 5) {
			t.Fatalf("for the total %d, exists is %v", total, exists)
		}
		if !exists {
			continue
		}
		dense := check.Must(blocks.Dense[complex128](start.State(0)))
		check.Near(t, "the length", check.Must(dense.Norm()).Value(), 1, 1e-13)
		for i, amplitude := range check.Must(dense.Amplitudes()) {
			if (num.Abs(amplitude) > 0.05) != (totalOf(i, dims) == total) {
				t.Errorf("for the total %d, amplitude %d is %v", total, i, amplitude)
			}
		}
	}
}

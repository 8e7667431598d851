package pairs_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/linalg"
)

// levelsOf returns the level of each site in a state of the whole space.
func levelsOf(state int, dims []int) []int {
	levels := make([]int, len(dims))
	for site, dim := range slices.Backward(dims) {
		levels[site] = state % dim
		state /= dim
	}
	return levels
}

// averages returns Σ p·SᶻᵢSᶻⱼ / Σ p by the definition, for a weight p of each state of the whole space.
func averages(spins pairs.Spins, dims []int, weights []float64) []float64 {
	values := make([]float64, pairs.Count(len(dims)))
	var total float64
	for _, weight := range weights {
		total += weight
	}
	for state, weight := range weights {
		levels := levelsOf(state, dims)
		spin := func(site int) float64 { return spins[site][levels[site]%len(spins[site])] }
		for j := range dims {
			for i := range j + 1 {
				values[pairs.Index(i, j)] += weight / total * spin(i) * spin(j)
			}
		}
	}
	return values
}

func agree(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	check.Close(t, what, linalg.FromVector(got), linalg.FromVector(want), tolerance)
}

func spinsOf(names []string) ([]*sites.Site, pairs.Spins) {
	all := check.SumOn(names, nil).Sites
	return all, check.Must(pairs.SpinsOf(all))
}

// swapped is a basis whose level k is its basis state n − 1 − k.
type swapped struct{}

func (swapped) Occupations(weights linalg.Matrix[float64]) {
	given := weights.Clone()
	for j := range weights.Cols() {
		slices.Reverse(given.Col(j))
		weights.SetCol(j, given.Col(j))
	}
}

func TestSumsOverABasisMatchTheDefinition(t *testing.T) {
	for _, c := range []struct {
		names []string
		sz    []float64
	}{
		{[]string{"0.5"}, nil},
		{[]string{"1", "0.5", "1.5"}, nil},
		{[]string{"0.5", "1", "0.5", "0.5", "1"}, []float64{0.5}},
		{[]string{"electron", "boson:2", "0.5", "electron"}, []float64{-0.5}},
	} {
		all, spins := spinsOf(c.names)
		var totals []sites.Total
		fixed := map[string]float64{}
		for _, sz := range c.sz {
			totals = append(totals, sites.Total{Charge: sites.TwiceSz, Value: int(2 * sz)})
			fixed["Sz"] = sz
		}
		basis := check.Must(sector.New(all, totals))
		states := check.StatesWith(c.names, fixed)
		dims := sites.Dims(all)
		energies := check.Vector[float64](check.Rand(1), len(states))
		betas := make([]float64, pairs.BetasPerPass+1) // The last takes a pass of its own.
		for k := range betas {
			betas[k] = float64(k) / 8
		}
		sums := pairs.NewTable(basis, spins).Thermal(swapped{}.Occupations, energies, betas)
		for k, beta := range betas {
			weights := make([]float64, num.Product(dims...))
			for i, state := range states {
				weights[state] = math.Exp(-beta * energies[len(states)-1-i])
			}
			want := averages(spins, dims, weights)
			agree(t, fmt.Sprint(c, " at β = ", beta), sums[k].Averages(), want, 1e-13)
			if beta == 0 {
				agree(t, fmt.Sprint(c, " by counting"), check.Must(pairs.AtInfiniteTemperature(basis, spins)).Values, want, 1e-13)
			}
		}
	}
}

// chainOf returns a random state whose levels add up to a total, as a chain and as amplitudes of the whole space.
// The modulus is that of the sum: 0 for none, and 1 for no charge at all.
func chainOf[T num.Scalar](dims []int, modulus, total int) (blocks.State[T], []T) {
	whole := check.Vector[T](check.Rand(2), num.Product(dims...))
	var part []T
	for state := range whole {
		excess := -total
		for _, level := range levelsOf(state, dims) {
			excess += level
		}
		if excess == 0 || (modulus > 0 && excess%modulus == 0) {
			part = append(part, whole[state])
		} else {
			whole[state] = 0
		}
	}
	symmetry := blocks.NoSymmetry(dims).With(modulus, func(_, level int) int { return level })
	return check.Must(blocks.FromVector(part, symmetry, blocks.Charge{int32(total)}, blocks.Truncation{})), whole
}

func TestChainsMatchTheirAmplitudes(t *testing.T) {
	check.Fields(t, testChains[float64], testChains[complex128])
}

func testChains[T num.Scalar](t *testing.T) {
	for _, c := range []struct {
		names          []string
		dims           []int
		modulus, total int
	}{
		{[]string{"1"}, []int{3}, 1, 0},
		{[]string{"0.5", "1", "boson:1", "1.5", "0.5"}, []int{2, 3, 2, 4, 2}, 0, 4},
		{[]string{"0.5", "1", "0.5"}, []int{4, 9, 4}, 1, 0},                     // This is an operator, read as a state.
		{slices.Repeat([]string{"0.5"}, 11), slices.Repeat([]int{2}, 11), 0, 5}, // This is long enough to be compressed.
	} {
		_, spins := spinsOf(c.names)
		state, amplitudes := chainOf[T](c.dims, c.modulus, c.total)
		weights := make([]float64, len(amplitudes))
		for i, amplitude := range amplitudes {
			weights[i] = num.Abs2(amplitude)
		}
		for _, s := range []blocks.State[T]{state, check.Must(state.Turned(blocks.Truncation{}))} {
			got := check.Must(pairs.OfChain(t.Context(), s, spins, 1e-13))
			agree(t, fmt.Sprint(c), got, averages(spins, c.dims, weights), 1e-12)
		}
	}
}

func TestBetweenTheLevelsOfXASpinIsFlipped(t *testing.T) {
	const count = 11
	_, spins := spinsOf(slices.Repeat([]string{"0.5"}, count))
	state, amplitudes := chainOf[complex128](slices.Repeat([]int{2}, count), 2, 1)
	state.AlongX = true
	norm := linalg.FromVector(amplitudes).Norm()
	want := make([]float64, pairs.Count(count))
	for j := range count {
		for i := range j + 1 {
			flips := (1 << (count - 1 - i)) ^ (1 << (count - 1 - j))
			for at, amplitude := range amplitudes {
				want[pairs.Index(i, j)] += real(num.Conj(amplitudes[at^flips])*amplitude) / (4 * norm * norm)
			}
		}
	}
	agree(t, "the pairs", check.Must(pairs.OfChain(t.Context(), state, spins, 1e-13)), want, 1e-12)
}

func TestStructureFactorsMatchTheDoubleSum(t *testing.T) {
	const count = 5
	rng := check.Rand(3)
	draw := func() []float64 { return check.Vector[float64](rng, pairs.Count(count)) }
	phases := check.Vector[float64](rng, count)
	doubleSum := func(values []float64) (sum float64) {
		for i := range count {
			for j := range count {
				sum += math.Cos(phases[i]-phases[j]) * values[pairs.Index(i, j)] / count
			}
		}
		return sum
	}
	_, spins := spinsOf(slices.Repeat([]string{"0.5"}, count))
	m := spins.NewMatrix(draw(), 0)
	m.Modes = [][]float64{draw(), draw()}
	value, standardError := m.StructureFactor(phases)
	check.Near(t, "S(q)", value, doubleSum(m.Values), 1e-14)
	check.Near(t, "its error", standardError, math.Hypot(doubleSum(m.Modes[0]), doubleSum(m.Modes[1])), 1e-14)
	_, standardError = m.At(3, 1)
	at := pairs.Index(1, 3)
	check.Near(t, "a pair's error", standardError, math.Hypot(m.Modes[0][at], m.Modes[1][at]), 1e-14)

	// Either way of widening the errors must reach the other values, in each pair and in the structure factor.
	other := spins.NewMatrix(draw(), 0)
	for name, widen := range map[string]func(*pairs.Matrix){
		"Cover":  func(m *pairs.Matrix) { m.Cover(other) },
		"AddGap": func(m *pairs.Matrix) { m.AddGap(1, other.Values) },
	} {
		wider := spins.NewMatrix(m.Values, 0)
		widen(wider)
		for i, value := range wider.Values {
			check.Near(t, name+": a pair", value, other.Values[i], wider.Errors[i])
		}
		value, standardError := wider.StructureFactor(phases)
		check.Near(t, name+": S(q)", value, doubleSum(other.Values), standardError)
	}
}

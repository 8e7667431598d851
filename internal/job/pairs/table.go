package pairs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/linalg"
)

// Sums are Σ p and then Σ p·SᶻᵢSᶻⱼ for each pair, over basis states with the weights p.
type Sums []float64

// Averages returns the pairs' sums over the first.
func (s Sums) Averages() []float64 { return floats.ScaleTo(make([]float64, len(s)-1), 1/s[0], s[1:]) }

// Table sums over the states of a basis. It cuts the sites in two. Then a state takes only one step for each site
// of its tail, for the pairs across the cut; the other pairs follow from the weights of whole heads and tails.
type Table struct {
	sites, cut int
	heads      []sector.Head
	headSpins  linalg.Matrix[float64]   // It has a column for each head.
	tailSpins  []linalg.Matrix[float64] // Each node has a column for each of its tails, with a 1 and then its spins.
	mostTails  int
}

// NewTable lists the halves of a basis.
func NewTable(basis *sector.Basis, spins Spins) *Table {
	t := &Table{sites: len(spins), cut: basis.CutAt(math.Sqrt(basis.States()))}
	var tails [][][]uint8
	t.heads, tails = basis.Halves(t.cut)
	t.headSpins = linalg.New[float64](t.cut, len(t.heads))
	for h, head := range t.heads {
		for site, level := range head.Levels {
			t.headSpins.Set(site, h, spins[site][level])
		}
	}
	for _, ofNode := range tails {
		m := linalg.New[float64](1+t.sites-t.cut, len(ofNode))
		for k, levels := range ofNode {
			m.Set(0, k, 1)
			for i, level := range levels {
				m.Set(1+i, k, spins[t.cut+i][level])
			}
		}
		t.tailSpins = append(t.tailSpins, m)
		t.mostTails = max(t.mostTails, len(ofNode))
	}
	return t
}

// Sum returns the sums for each of several sets of weights. Fill writes those of some states, state by state.
func (t *Table) Sum(sets int, fill func(weights []float64, from, to int)) []Sums {
	// For each head and set, these are the sums over its tails of the weights times 1 and each spin.
	moments := linalg.New[float64](1+t.sites-t.cut, sets*len(t.heads))
	tailWeights := make([][]float64, len(t.tailSpins))
	for node, spins := range t.tailSpins {
		tailWeights[node] = make([]float64, sets*spins.Cols())
	}
	buffer := make([]float64, sets*t.mostTails)
	first := 0
	for h, head := range t.heads {
		spins := t.tailSpins[head.Node]
		weights := buffer[:sets*spins.Cols()]
		fill(weights, first, first+spins.Cols())
		first += spins.Cols()
		floats.Add(tailWeights[head.Node], weights)
		block.Gemm(moments.ColRange(h*sets, (h+1)*sets), 1, spins, block.View(sets, spins.Cols(), weights).T(), 0)
	}
	all := make([]Sums, sets)
	for set := range all {
		all[set] = make(Sums, 1+Count(t.sites))
		t.addHeads(all[set], func(h int) []float64 { return moments.Col(h*sets + set) })
		for node, spins := range t.tailSpins {
			t.addTails(all[set], spins, func(k int) float64 { return tailWeights[node][k*sets+set] })
		}
	}
	return all
}

// addHeads adds the total weight, and the pairs that have a site in the head.
func (t *Table) addHeads(sums Sums, moments func(head int) []float64) {
	weighted := linalg.New[float64](t.sites, len(t.heads))
	for h := range t.heads {
		own, column := moments(h), weighted.Col(h)
		sums[0] += own[0]
		floats.ScaleTo(column[:t.cut], own[0], t.headSpins.Col(h))
		copy(column[t.cut:], own[1:])
	}
	products := block.Mul(t.headSpins, weighted.T())
	for j := range t.sites {
		for i := range min(j+1, t.cut) {
			sums[1+Index(i, j)] = products.At(i, j)
		}
	}
}

// addTails adds the pairs within the tails of one node.
func (t *Table) addTails(sums Sums, spins linalg.Matrix[float64], weight func(tail int) float64) {
	weighted := linalg.New[float64](spins.Dims())
	for k := range spins.Cols() {
		floats.ScaleTo(weighted.Col(k), weight(k), spins.Col(k))
	}
	products := block.Mul(spins, weighted.T())
	for j := t.cut; j < t.sites; j++ {
		for i := t.cut; i <= j; i++ {
			sums[1+Index(i, j)] += products.At(1+i-t.cut, 1+j-t.cut)
		}
	}
}

// Thermal returns the sums at each β, given all levels of the basis. Occupy turns each column of weights of those
// into the probabilities of the basis states, in place.
func (t *Table) Thermal(occupy func(linalg.Matrix[float64]), energies, betas []float64) (all []Sums) {
	ground := slices.Min(energies)
	for some := range slices.Chunk(betas, BetasPerPass) {
		data := make([]float64, len(some)*len(energies))
		for i, energy := range energies {
			for k, beta := range some {
				data[i*len(some)+k] = math.Exp(-beta * (energy - ground))
			}
		}
		occupy(block.View(len(some), len(energies), data).T())
		fill := func(weights []float64, from, _ int) { copy(weights, data[from*len(some):]) }
		all = append(all, t.Sum(len(some), fill)...)
	}
	return all
}

// BetasPerPass is how many temperatures share a pass over the vectors.
const BetasPerPass = 16

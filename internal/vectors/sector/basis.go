// Package sector lists the basis states of some sites that have given totals, such as Sᶻ or the particles,
// and applies operators to vectors of just those states. With no totals it lists the whole space.
//
// The states are in the order that they have in the whole space. They are the paths through a layered graph,
// whose nodes at each bond are the totals of the sites before it. So a state's index is a sum of one number
// for each site, and no table has an entry for every state.
package sector

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// The graph may have at most so many nodes in all.
const mostNodes = 1 << 21

// Indices are counted in float64, which is exact up to here.
const mostIndexed = 1 << 53

const (
	noNode     = -1
	mostTotals = 4
)

// partial holds the totals so far, in the order of the basis's own.
type partial [mostTotals]int

// bond is a layer of the graph, and its edges across the next site.
type bond struct {
	nodes      []partial
	heads      []float64 // So many states of the earlier sites lead to each node.
	tails      []float64 // So many states of the later sites complete each node.
	next       []int32   // At node·dim + level is the node at the next bond, or noNode.
	statesLess []int     // At the same place is the number of the node's tails that start with a lower level.
}

// Basis is a [hilbert.Space].
type Basis struct {
	Sites  []*sites.Site
	Totals []sites.Total
	bonds  []bond
}

// New returns the states of some sites that have the totals.
func New(all []*sites.Site, totals []sites.Total) (*Basis, error) {
	for _, total := range totals {
		if !sites.Carries(all, total.Charge) {
			return nil, fmt.Errorf("no site carries %s, so it cannot be fixed", total.Charge)
		}
	}
	b := &Basis{Sites: all, Totals: totals, bonds: make([]bond, len(all)+1)}
	if err := b.findNodes(); err != nil {
		return nil, err
	}
	b.prune()
	if len(b.bonds[0].nodes) == 0 {
		return nil, b.emptyError()
	}
	b.count()
	if !b.IsWhole() && math.IsInf(b.States(), 1) {
		return nil, fmt.Errorf("the sector of %s has too many states to count; use fewer sites", b)
	}
	return b, nil
}

// chargeRange returns the least and the most of each total that the sites from each one on can add.
func (b *Basis) chargeRange() (least, most []partial) {
	least = make([]partial, len(b.bonds))
	most = make([]partial, len(b.bonds))
	for at, site := range slices.Backward(b.Sites) {
		least[at], most[at] = least[at+1], most[at+1]
		for k, total := range b.Totals {
			parts := make([]int, site.Dim)
			for level := range parts {
				parts[level] = total.Part(at, site, level)
			}
			least[at][k] += slices.Min(parts)
			most[at][k] += slices.Max(parts)
		}
	}
	return least, most
}

// findNodes goes forward, and keeps the nodes from which each total on its own is still within range.
func (b *Basis) findNodes() error {
	least, most := b.chargeRange()
	b.bonds[0].nodes = []partial{{}}
	count := 1
	for at, site := range b.Sites {
		here, there := &b.bonds[at], &b.bonds[at+1]
		known := map[partial]int32{}
		for _, node := range here.nodes {
			for level := range site.Dim {
				reached, inRange := node, true
				for k, total := range b.Totals {
					reached[k] = total.Reduce(reached[k] + total.Part(at, site, level))
					// This is the least that the later sites can add to make up the total.
					missing := least[at+1][k] + total.Reduce(total.Value-reached[k]-least[at+1][k])
					inRange = inRange && least[at+1][k] <= missing && missing <= most[at+1][k]
				}
				if !inRange {
					here.next = append(here.next, noNode)
					continue
				}
				if _, isKnown := known[reached]; !isKnown {
					known[reached] = int32(len(there.nodes))
					there.nodes = append(there.nodes, reached)
				}
				here.next = append(here.next, known[reached])
			}
		}
		count += len(there.nodes)
		if count > mostNodes {
			return fmt.Errorf("the sector of %s is too large to list; use fewer sites", b)
		}
	}
	return nil
}

// prune goes backward, and drops the nodes that no state completes.
func (b *Basis) prune() {
	renumbered := []int32{0} // The last bond has at most the one node with the right totals.
	for at, site := range slices.Backward(b.Sites) {
		old := b.bonds[at]
		var kept bond
		numbers := make([]int32, len(old.nodes))
		for node := range old.nodes {
			edges := old.next[node*site.Dim:][:site.Dim]
			for level, next := range edges {
				if next != noNode {
					edges[level] = renumbered[next]
				}
			}
			numbers[node] = noNode
			if slices.Max(edges) != noNode {
				numbers[node] = int32(len(kept.nodes))
				kept.nodes = append(kept.nodes, old.nodes[node])
				kept.next = append(kept.next, edges...)
			}
		}
		b.bonds[at], renumbered = kept, numbers
	}
}

func (b *Basis) count() {
	b.bonds[len(b.Sites)].tails = []float64{1}
	for at, site := range slices.Backward(b.Sites) {
		here := &b.bonds[at]
		here.tails = make([]float64, len(here.nodes))
		here.statesLess = make([]int, len(here.next))
		for edge, next := range here.next {
			here.statesLess[edge] = int(min(here.tails[edge/site.Dim], mostIndexed))
			if next != noNode {
				here.tails[edge/site.Dim] += b.bonds[at+1].tails[next]
			}
		}
	}
	b.bonds[0].heads = []float64{1}
	for at := range b.Sites {
		b.bonds[at+1].heads = b.carry(at, b.bonds[at].heads, nil)
	}
}

// carry sums weights on the nodes before a site over the edges across it, each times its level's entry.
// Nil entries are all 1.
func (b *Basis) carry(at int, weights, entries []float64) []float64 {
	dim := b.Sites[at].Dim
	carried := make([]float64, len(b.bonds[at+1].nodes))
	for edge, next := range b.bonds[at].next {
		if next == noNode {
			continue
		}
		weight := weights[edge/dim]
		if entries != nil {
			weight *= entries[edge%dim]
		}
		carried[next] += weight
	}
	return carried
}

// ErrEmpty marks the error of totals that no state has.
var ErrEmpty = errors.New("the sector is empty")

func (b *Basis) emptyError() error {
	least, most := b.chargeRange()
	var ranges []string
	for k, total := range b.Totals {
		low := sites.Total{Charge: total.Charge, Value: least[0][k]}
		high := sites.Total{Charge: total.Charge, Value: most[0][k]}
		ranges = append(ranges, fmt.Sprintf("from %s to %s", low, high))
	}
	return fmt.Errorf("%w: no state of %s exists; the totals run %s, "+
		"and Sz is whole or half-integer as the spins add up", ErrEmpty, b, strings.Join(ranges, " and "))
}

// IsWhole reports whether no total is fixed.
func (b *Basis) IsWhole() bool { return len(b.Totals) == 0 }

// Fixed returns the value of a charge's plain total, if the basis fixes that.
func (b *Basis) Fixed(c sites.Charge) (value int, isFixed bool) {
	for _, total := range b.Totals {
		if total.Charge == c && total.IsPlain() {
			return total.Value, true
		}
	}
	return 0, false
}

// Index returns that of the state with a level on each site, which must be in the basis.
func (b *Basis) Index(levels []int) (index int) {
	node := 0
	for at, level := range levels {
		edge := node*b.Sites[at].Dim + level
		index += b.bonds[at].statesLess[edge]
		node = int(b.bonds[at].next[edge])
	}
	return index
}

// SiteDims returns the dimension of each site.
func (b *Basis) SiteDims() []int { return sites.Dims(b.Sites) }

// States returns the number of states.
func (b *Basis) States() float64 { return b.bonds[0].tails[0] }

// LogStates returns the logarithm of that number.
func (b *Basis) LogStates() (sum float64) {
	if states := b.States(); !math.IsInf(states, 1) {
		return math.Log(states)
	}
	for _, site := range b.Sites {
		sum += math.Log(float64(site.Dim))
	}
	return sum
}

// IsBinary reports whether the space is that of some qubits, with one for each spin ½ or mode of a fermion.
func (b *Basis) IsBinary() bool {
	isLarger := func(site *sites.Site) bool { return site.Dim != 2 && site != sites.Electron() }
	return b.IsWhole() && !slices.ContainsFunc(b.Sites, isLarger)
}

// CheckSplit allows only a space of qubits.
func (b *Basis) CheckSplit(ranks int) error {
	if !b.IsBinary() {
		return fmt.Errorf("%d ranks cannot split a state vector of %s; "+
			"only the whole space of spins ½ or fermions splits, so use one rank", ranks, b)
	}
	return hilbert.Qubits(math.Round(b.LogStates() / math.Ln2)).CheckSplit(ranks)
}

// String counts the sites and gives the totals.
func (b *Basis) String() string {
	text := fmt.Sprintf("%d sites", len(b.Sites))
	joint := " with "
	for _, total := range b.Totals {
		text += joint + total.String()
		joint = " and "
	}
	return text
}

// Mean returns the mean of a Hermitian sum's diagonal over the states.
func (b *Basis) Mean(s sites.Sum) (mean float64) {
	if b.IsWhole() {
		return real(s.Constant())
	}
	for _, t := range s.Terms {
		if t.IsDiagonal() {
			mean += real(t.Coefficient) * b.meanOf(t.Factors)
		}
	}
	return mean
}

func (b *Basis) meanOf(factors []sites.Factor) float64 {
	if len(factors) == 0 {
		return 1
	}
	at := int(factors[0].Site)
	weights := slices.Clone(b.bonds[at].heads)
	floats.Scale(1/b.States(), weights)
	for ; len(factors) > 0; at++ {
		var entries []float64
		if int(factors[0].Site) == at {
			entries = b.Sites[at].Diagonal(factors[0].Element)
			factors = factors[1:]
		}
		weights = b.carry(at, weights, entries)
	}
	return floats.Dot(weights, b.bonds[at].tails)
}

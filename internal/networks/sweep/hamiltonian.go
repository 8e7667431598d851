package sweep

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Operator is a [blocks.Operator] whose entries are sorted for sweeps in both directions. On a site with more levels
// than its own, it acts on the level modulo its dimension. So it multiplies an operator from the left.
type Operator[T num.Scalar] struct {
	blocks.Operator[T]

	forward, backward []core[T] // Both are in the order of the sites.
}

// NewOperator sorts an operator's entries.
func NewOperator[T num.Scalar](o blocks.Operator[T]) *Operator[T] {
	sorted := &Operator[T]{Operator: o}
	for _, c := range o.Cores {
		sorted.forward = append(sorted.forward, newCore(c))
	}
	for _, c := range slices.Backward(o.Mirror()) {
		sorted.backward = append(sorted.backward, newCore(c))
	}
	return sorted
}

func (o *Operator[T]) core(site int, reversed bool) *core[T] {
	if reversed {
		return &o.backward[site]
	}
	return &o.forward[site]
}

// term is a multiple of a channel.
type term[T num.Scalar] struct {
	channel int
	weight  T
}

// group is a sum of channels that goes with one entry of a site's matrix.
type group[T num.Scalar] struct {
	row, col int
	terms    []term[T]
}

// isScalar reports whether the group has nothing of the sites before.
func (g group[T]) isScalar() bool { return len(g.terms) == 1 && g.terms[0].channel == blocks.Unbegun }

// core is a site's entries, sorted so that channels are added up before they are multiplied with anything.
type core[T num.Scalar] struct {
	dim int
	// into has for each channel after the site the sums of those before it.
	into [][]group[T]
	// beginning has the scalar groups again, but for the finished channel's. Its sums are over the channels
	// after the site, numbered for the opposite direction.
	beginning []group[T]
}

func newCore[T num.Scalar](given blocks.Core[T]) core[T] {
	c := core[T]{dim: given.Dim, into: make([][]group[T], given.Channels)}
	entries := slices.Clone(given.Entries)
	slices.SortStableFunc(entries, func(a, b blocks.Entry[T]) int { return cmp.Or(a.Col-b.Col, a.Row-b.Row) })
	for _, e := range entries {
		c.into[e.To] = addTerm(c.into[e.To], e.Row, e.Col, term[T]{e.From, e.Weight})
	}
	for channel, groups := range c.into {
		for _, g := range groups {
			if g.isScalar() && channel != blocks.Finished {
				c.beginning = addTerm(c.beginning, g.row, g.col, term[T]{blocks.Opposite(channel), g.terms[0].weight})
			}
		}
	}
	return c
}

func addTerm[T num.Scalar](groups []group[T], row, col int, t term[T]) []group[T] {
	for i := len(groups) - 1; i >= 0; i-- {
		if groups[i].row == row && groups[i].col == col {
			groups[i].terms = append(groups[i].terms, t)
			return groups
		}
	}
	return append(groups, group[T]{row, col, []term[T]{t}})
}

// emptySite returns the core of a site with one level, which lets so many channels through.
func emptySite[T num.Scalar](channels int) *core[T] {
	passing := blocks.Core[T]{Dim: 1, Channels: channels}
	for channel := range channels {
		passing.Entries = append(passing.Entries, blocks.Entry[T]{From: channel, To: channel, Weight: 1})
	}
	c := newCore(passing)
	return &c
}

package sector

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

const (
	// Whole strips are added faster than listed parts, so the high half may grow until strips are this short,
	// or until it has this many states.
	shortestStrip = 256
	mostStrips    = 1 << 16
)

// The terms within the high half are in this group, whose operator on the low half is the identity.
const highOnly = 0

// group is the terms that have one and the same product of factors on the low half.
type group struct {
	high []action
	low  action
}

// compiler turns a sum into the tables of a Product.
type compiler[T num.Scalar] struct {
	high, low *path
	groups    []group
	lowOnly   []action
	lows      map[int32]*lowMatrix[T]
	parts     map[[2]int]*[]part[T] // These are for each group and node.
}

// NewProduct prepares the matrix of a sum within a basis, whose vectors must fit in memory.
// A real T gets the real part of the matrix.
func NewProduct[T num.Scalar](b *Basis, s sites.Sum) *Product[T] {
	return compile[T](b, s, b.chooseCut(shortestStrip, 1))
}

// compile puts so many sites in the high half.
func compile[T num.Scalar](b *Basis, s sites.Sum, cut int) *Product[T] {
	c := compiler[T]{
		high:  newPath(b, 0, cut),
		low:   newPath(b, cut, len(b.Sites)),
		lows:  map[int32]*lowMatrix[T]{},
		parts: map[[2]int]*[]part[T]{},
	}
	c.sortTerms(s.Within(b.Totals), cut)

	p := &Product[T]{length: int(b.States()), tasks: []int{0}}
	p.bound, _ = s.Norms()
	taskStart := 0
	c.high.each(0, func() {
		if c.high.index()-taskStart >= taskAmplitudes {
			taskStart = c.high.index()
			p.tasks = append(p.tasks, len(p.strips))
		}
		p.strips = append(p.strips, c.strip())
	})
	p.tasks = append(p.tasks, len(p.strips))
	return p
}

// chooseCut returns the number of sites in the high half. It has up to a share of the low half's states,
// or more while the strips are on average no shorter than a length.
func (b *Basis) chooseCut(length, share float64) (cut int) {
	affordable := min(b.States()/length, mostStrips)
	for at, bond := range b.bonds {
		if floats.Sum(bond.heads) <= max(share*floats.Sum(bond.tails), affordable) {
			cut = at
		}
	}
	return cut
}

func (c *compiler[T]) sortTerms(s sites.Sum, cut int) {
	c.groups = []group{highOnly: {}}
	numbers := map[string]int{fmt.Sprint([]sites.Factor{}): highOnly}
	for _, t := range s.Terms {
		high := newAction(s, t, 0, cut)
		low := newAction(s, t, cut, len(s.Sites))
		if len(high.factors) == 0 {
			low.value = wholeValue(s, t)
			c.lowOnly = append(c.lowOnly, low)
			continue
		}
		high.value = wholeValue(s, t)
		key := fmt.Sprint(low.factors)
		if _, isKnown := numbers[key]; !isKnown {
			numbers[key] = len(c.groups)
			c.groups = append(c.groups, group{low: low})
		}
		g := &c.groups[numbers[key]]
		g.high = append(g.high, high)
	}
}

func valueOf[T num.Scalar](e entry) T { return num.FromParts[T](real(e.value), imag(e.value)) }

// strip returns the tables of the high half's current state.
func (c *compiler[T]) strip() strip[T] {
	node := c.high.end()
	s := strip[T]{start: c.high.index(), low: c.lowMatrix(node)}
	var entries []entry
	for number, g := range c.groups {
		entries = c.high.row(entries, g.high, 0, number)
	}
	for _, e := range merge(entries) {
		switch {
		case e.group == highOnly && e.col == s.start:
			s.diagonal = valueOf[T](e)
		case e.group == highOnly:
			s.links = append(s.links, link[T]{start: e.col, value: valueOf[T](e)})
		default:
			s.links = append(s.links, link[T]{e.col, valueOf[T](e), c.partsOf(e.group, node, e.colEnd)})
		}
	}
	return s
}

func (c *compiler[T]) lowMatrix(node int32) *lowMatrix[T] {
	if m := c.lows[node]; m != nil {
		return m
	}
	m := new(lowMatrix[T])
	var entries []entry
	c.low.each(node, func() {
		var diagonal T
		entries = merge(c.low.row(entries[:0], c.lowOnly, node, 0))
		for _, e := range entries {
			if e.col == c.low.index() {
				diagonal = valueOf[T](e)
				continue
			}
			m.cols = append(m.cols, int32(e.col))
			m.values = append(m.values, valueOf[T](e))
		}
		m.diagonal = append(m.diagonal, diagonal)
		m.ends = append(m.ends, int32(len(m.cols)))
	})
	c.lows[node] = m
	return m
}

// partsOf returns a group's operator on the low half. Its change of the totals decides the columns' node.
func (c *compiler[T]) partsOf(group int, node, colNode int32) *[]part[T] {
	key := [2]int{group, int(node)}
	if parts := c.parts[key]; parts != nil {
		return parts
	}
	var parts []part[T]
	c.low.each(node, func() {
		if e, exists := c.low.apply(c.groups[group].low, colNode); exists && e.value != 0 {
			parts = append(parts, part[T]{int32(c.low.index()), int32(e.col), valueOf[T](e)})
		}
	})
	c.parts[key] = &parts
	return &parts
}

// Fastest is NewProduct, or the kernel of Pauli sums if the basis [Basis.IsBinary].
func Fastest[T num.Scalar](b *Basis, s sites.Sum) hilbert.Operator[T] {
	if !b.IsBinary() {
		return NewProduct[T](b, s)
	}
	qubits, terms, err := s.Pauli()
	if err != nil {
		return NewProduct[T](b, s) // It has too many Pauli strings.
	}
	return pauli.Compile[T](qubits, terms)
}

package sector

import (
	"cmp"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// path is a state of a range of sites, as its way through the graph.
type path struct {
	basis    *Basis
	columns  *Basis // An operator's columns are states of this. Another than the basis needs a path over all sites.
	from, to int
	levels   []uint8 // These and the next three are indexed by the site or bond, less from.
	nodes    []int32
	indices  []int  // So many states come before the path's part up to each bond.
	odd      []bool // That part holds an odd number of fermions.
}

func newPath(b *Basis, from, to int) *path {
	n := to - from
	return &path{b, b, from, to, make([]uint8, n), make([]int32, n+1), make([]int, n+1), make([]bool, n+1)}
}

// step gives site i of the path a level, and reports whether any state has it.
func (p *path) step(i, level int) bool {
	site, bond := p.basis.Sites[p.from+i], &p.basis.bonds[p.from+i]
	edge := int(p.nodes[i])*site.Dim + level
	if bond.next[edge] == noNode {
		return false
	}
	p.levels[i] = uint8(level)
	p.nodes[i+1] = bond.next[edge]
	p.indices[i+1] = p.indices[i] + bond.statesLess[edge]
	p.odd[i+1] = p.odd[i] != site.Odd[level]
	return true
}

// each visits every path from a node, in order.
func (p *path) each(node int32, visit func()) {
	p.nodes[0] = node
	p.eachFrom(0, visit)
}

func (p *path) eachFrom(i int, visit func()) {
	if i == len(p.levels) {
		visit()
		return
	}
	for level := range p.basis.Sites[p.from+i].Dim {
		exists := p.step(i, level)
		if exists {
			p.eachFrom(i+1, visit)
		}
	}
}

// seek makes a path over all sites the state with an index.
func (p *path) seek(index int) {
	for i, site := range p.basis.Sites {
		for level := site.Dim - 1; level >= 0; level-- {
			exists := p.step(i, level)
			if exists && p.indices[i+1] <= index {
				break
			}
		}
	}
}

func (p *path) index() int { return p.indices[len(p.levels)] }

func (p *path) end() int32 { return p.nodes[len(p.levels)] }

// action is the part of a term that lies on a range of sites.
type action struct {
	value   complex128
	factors []sites.Factor
	// The action changes sign with the fermion parity of the range's sites before each of these bonds.
	signBonds []int
}

// newAction returns a term's factors from one site to another, with the value 1.
//
// In ⟨row|O₁·O₂·…|col⟩ each odd factor brings the parity of the sites before it. Up to a sign that is the same for
// all states, that may be taken in the row. For an odd factor beyond the range it is the parity of the whole range.
func newAction(s sites.Sum, t sites.Term, from, to int) action {
	a := action{value: 1}
	for _, f := range t.Factors {
		site := int(f.Site)
		if site >= from && site < to {
			a.factors = append(a.factors, f)
		}
		if site >= from && s.Sites[site].IsOdd(f.Element) {
			a.signBonds = append(a.signBonds, min(site, to))
		}
	}
	return a
}

// wholeValue returns a term's coefficient with the sign that newAction leaves out.
func wholeValue(s sites.Sum, t sites.Term) complex128 {
	return t.Coefficient * complex(s.ReversalSign(t), 0)
}

// entry is a matrix element in the row that a path stands for.
type entry struct {
	group  int   // It tells apart entries that must not be added up.
	col    int   // This is the column's index, among the paths from its first node.
	colEnd int32 // The column's path ends at this node.
	value  complex128
}

// apply returns an action's entry in the path's row, for columns that start at a node.
func (p *path) apply(a action, colStart int32) (e entry, exists bool) {
	weight := 1.0
	firstChange := len(p.levels)
	for _, f := range a.factors {
		i := int(f.Site) - p.from
		switch {
		case f.IsDiagonal():
			weight *= p.basis.Sites[f.Site].Diagonal(f.Element)[p.levels[i]]
		case f.Row != p.levels[i]:
			return entry{}, false
		default:
			firstChange = min(firstChange, i)
		}
	}
	for _, bond := range a.signBonds {
		if p.odd[bond-p.from] {
			weight = -weight
		}
	}
	e = entry{col: p.indices[firstChange], colEnd: p.nodes[firstChange], value: a.value * complex(weight, 0)}
	if colStart != p.nodes[0] || p.columns != p.basis {
		firstChange, e.col, e.colEnd = 0, 0, colStart
	}

	remaining := a.factors
	for i := firstChange; i < len(p.levels); i++ {
		at := p.from + i
		level := int(p.levels[i])
		for ; len(remaining) > 0 && int(remaining[0].Site) <= at; remaining = remaining[1:] {
			if f := remaining[0]; int(f.Site) == at && !f.IsDiagonal() {
				level = int(f.Col)
			}
		}
		bond := &p.columns.bonds[at]
		edge := int(e.colEnd)*p.basis.Sites[at].Dim + level
		e.col += bond.statesLess[edge]
		e.colEnd = bond.next[edge]
		if e.colEnd == noNode {
			return entry{}, false
		}
	}
	return e, true
}

// row appends the entries of some actions in the path's row, each marked with a group.
func (p *path) row(entries []entry, actions []action, colStart int32, group int) []entry {
	for _, a := range actions {
		if e, exists := p.apply(a, colStart); exists {
			e.group = group
			entries = append(entries, e)
		}
	}
	return entries
}

// merge adds up the entries of each group and column, and drops those that cancel to rounding.
func merge(entries []entry) []entry {
	order := func(a, b entry) int { return cmp.Or(a.group-b.group, a.col-b.col) }
	slices.SortStableFunc(entries, order)
	merged := entries[:0]
	for i := 0; i < len(entries); {
		sum := entries[i]
		size := cmplx.Abs(sum.value)
		for i++; i < len(entries) && order(entries[i], sum) == 0; i++ {
			sum.value += entries[i].value
			size += cmplx.Abs(entries[i].value)
		}
		if cmplx.Abs(sum.value) > 4*num.Epsilon*size {
			merged = append(merged, sum)
		}
	}
	return merged
}

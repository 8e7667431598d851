package molecule

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// route is a link, and all that start from the same string.
type route struct {
	link
	siblings []link
}

// routesTo sorts some links by where they lead.
func routesTo(strings int, all [][]link) [][]route {
	routes := make([][]route, strings)
	for _, links := range all {
		for _, l := range links {
			routes[l.string] = append(routes[l.string], route{l, links})
		}
	}
	return routes
}

// rowBlock is a block with its links turned round.
type rowBlock struct {
	filling
	singles, doubles [2][][]route
}

// address is where a state of the sector lies among the blocks.
type address struct {
	block *rowBlock
	at    int
}

func addressesOf(basis *sector.Basis, m *sites.Integrals) []address {
	addresses := make([]address, int(basis.States()))
	for _, b := range newBlocks(basis, m) {
		own := &rowBlock{filling: b.filling}
		for spin, strings := range b.strings {
			own.singles[spin] = routesTo(len(strings), b.singles[spin])
			own.doubles[spin] = routesTo(len(strings), b.doubles[spin])
		}
		for at, place := range b.places {
			addresses[place] = address{own, at}
		}
	}
	return addresses
}

// eachEntry visits the parts of a row's entries. One column may get several.
func (a address) eachEntry(m *sites.Integrals, visit func(col int32, value float64)) {
	b, downs := a.block, len(a.block.strings[1])
	own := [2]int{a.at / downs, a.at % downs}
	add := func(strings [2]int, value float64) {
		if at := strings[0]*downs + strings[1]; value != 0 {
			visit(b.places[at], value*float64(b.signs[at]*b.signs[a.at]))
		}
	}
	for spin, doubles := range b.doubles {
		for _, r := range doubles[own[spin]] {
			integrals, other := m.TwoBody[sites.BothUp+spin][r.added*m.Pairs(sites.BothUp):], own
			for _, l := range r.siblings {
				other[spin] = l.string
				add(other, r.sign*l.sign*integrals[l.added])
			}
		}
	}
	for _, up := range b.singles[0][own[0]] {
		for _, down := range b.singles[1][own[1]] {
			integrals := m.TwoBody[sites.UpAndDown][(up.added*m.Orbitals+down.added)*m.Pairs(sites.UpAndDown):]
			for _, u := range up.siblings {
				for _, d := range down.siblings {
					sign := up.sign * down.sign * u.sign * d.sign
					add([2]int{u.string, d.string}, sign*integrals[u.added*m.Orbitals+d.added])
				}
			}
		}
	}
}

// Rows returns the matrix of the two-body part of some integrals plus another, in a sector with fixed particles.
func Rows(basis *sector.Basis, m *sites.Integrals, other hilbert.Matrix) hilbert.Matrix {
	addresses := sync.OnceValue(func() []address { return addressesOf(basis, m) })
	return func() hilbert.RowReader {
		readOther := other()
		slots := make([]int32, len(addresses())) // Each column has its place in the row here, from 1 on.
		var row []hilbert.Entry
		add := func(col int, value complex128) {
			if slots[col] == 0 {
				row = append(row, hilbert.Entry{Col: col})
				slots[col] = int32(len(row))
			}
			row[slots[col]-1].Value += value
		}
		return func(index int) []hilbert.Entry {
			row = row[:0]
			addresses()[index].eachEntry(m, func(col int32, value float64) { add(int(col), complex(value, 0)) })
			for _, e := range readOther(index) {
				add(e.Col, e.Value)
			}
			for _, e := range row {
				slots[e.Col] = 0
			}
			return slices.DeleteFunc(row, func(e hilbert.Entry) bool { return e.Value == 0 })
		}
	}
}

// Mean returns that of the two-body part's diagonal over a sector with fixed particles.
func Mean(basis *sector.Basis, m *sites.Integrals) (mean float64) {
	orbitals := float64(m.Orbitals)
	for _, electrons := range electronsOf(basis) {
		up, down := float64(electrons[0]), float64(electrons[1])
		share := combin.GeneralizedBinomial(orbitals, up) * combin.GeneralizedBinomial(orbitals, down) / basis.States()
		pairs := [sites.Channels]float64{up * (up - 1) / 2, down * (down - 1) / 2, up * down}
		for channel, count := range pairs {
			mean += share * count * m.Trace(channel) / float64(max(1, m.Pairs(channel)))
		}
	}
	return mean
}

// Size is how large the two-body part of some integrals is on the states of some electrons.
type Size struct {
	Bound      float64 // The norm is at most this.
	MeanSquare float64 // This is an estimate, as for random integrals.
	Entries    float64 // A row is made from so many.
}

// SizeOf bounds the norm by that of one pair, times the pairs.
func SizeOf(m *sites.Integrals, electrons int) (s Size) {
	pairsAmong := func(count int) float64 { return float64(count * (count - 1) / 2) }
	var squares, filled float64
	for channel, matrix := range m.TwoBody {
		for column := range slices.Chunk(matrix, max(1, m.Pairs(channel))) {
			var sum float64
			for _, value := range column {
				sum += math.Abs(value)
				if value != 0 {
					filled++
				}
			}
			s.Bound = max(s.Bound, pairsAmong(electrons)*sum)
		}
		squares += vec.Dot(matrix, matrix)
	}
	all := pairsAmong(2 * m.Orbitals)
	moves := pairsAmong(electrons) * pairsAmong(2*m.Orbitals-electrons+2) / (all * all)
	s.MeanSquare, s.Entries = moves*squares, moves*filled
	return s
}

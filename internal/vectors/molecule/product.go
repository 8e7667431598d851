package molecule

import (
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	views "github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/linalg"
)

// Product applies the two-body part of some integrals to panels. It is safe for concurrent use.
type Product struct {
	integrals *sites.Integrals
	blocks    []block
	width     int
	spare     sync.Pool
}

// NewProduct returns that for a sector with fixed particles, and panels of a width.
func NewProduct(basis *sector.Basis, integrals *sites.Integrals, width int) *Product {
	p := &Product{integrals: integrals, blocks: newBlocks(basis, integrals), width: width}
	p.spare.New = func() any { return new(workspace) }
	return p
}

// workspace holds a block's amplitudes and their image, and what one string of fewer electrons needs.
type workspace struct{ x, image, removed, moved, matrix []float64 }

func zeros(buffer *[]float64, length int) []float64 {
	*buffer = slices.Grow((*buffer)[:0], length)[:length]
	clear(*buffer)
	return *buffer
}

// Add adds factor·H·x to out.
func (p *Product) Add(out, x []float64, factor float64) {
	w := p.spare.Get().(*workspace)
	defer p.spare.Put(w)
	for _, b := range p.blocks {
		for spin := range b.strings {
			// The strings of this spin run slowest.
			eachLine := func(visit func(own, inSector int, sign float64)) {
				ups, downs := len(b.strings[0]), len(b.strings[1])
				for at, place := range b.places {
					own := [2]int{at, at%downs*ups + at/downs}[spin]
					visit(own*p.width, int(place)*p.width, float64(b.signs[at]))
				}
			}
			zeros(&w.x, len(b.places)*p.width)
			zeros(&w.image, len(w.x))
			eachLine(func(own, inSector int, sign float64) { p.addLine(w.x[own:], x[inSector:], sign) })
			p.addLikeSpins(w, b, spin)
			if spin == 0 {
				p.addUnlikeSpins(w, b)
			}
			eachLine(func(own, inSector int, sign float64) { p.addLine(out[inSector:], w.image[own:], factor*sign) })
		}
	}
}

func (p *Product) addLine(to, from []float64, factor float64) {
	to = to[:p.width]
	for i, value := range from[:p.width] {
		to[i] += factor * value
	}
}

// move multiplies the amplitudes with some pairs removed, a column for each, by the integrals among those pairs.
func (p *Product) move(w *workspace, channel int, pairs []int) {
	size, count := p.integrals.Pairs(channel), len(pairs)
	matrix := p.integrals.TwoBody[channel]
	if count < size {
		w.matrix = w.matrix[:0]
		for _, col := range pairs {
			column := matrix[size*col:][:size]
			for _, row := range pairs {
				w.matrix = append(w.matrix, column[row])
			}
		}
		matrix = w.matrix
	}
	rows := len(w.removed) / count
	moved := views.View(rows, count, zeros(&w.moved, len(w.removed)))
	removed := views.View(rows, count, w.removed)
	_ = linalg.Gemm(moved, 1, removed, views.View(count, count, matrix), 0) // The sizes agree.
}

func (p *Product) addLikeSpins(w *workspace, b block, spin int) {
	run := len(b.strings[1-spin]) * p.width
	var pairs []int
	for _, links := range b.doubles[spin] {
		pairs = pairs[:0]
		zeros(&w.removed, run*len(links))
		for k, l := range links {
			pairs = append(pairs, l.added)
			vec.Axpy(l.sign, w.x[l.string*run:][:run], w.removed[k*run:][:run])
		}
		p.move(w, sites.BothUp+spin, pairs)
		for k, l := range links {
			vec.Axpy(l.sign, w.moved[k*run:][:run], w.image[l.string*run:][:run])
		}
	}
}

func (p *Product) addUnlikeSpins(w *workspace, b block) {
	orbitals, rest := p.integrals.Orbitals, b.singles[1]
	if len(rest) == 0 {
		return
	}
	var pairs []int
	for _, ups := range b.singles[0] {
		pairs = pairs[:0]
		for _, up := range ups {
			for orbital := range orbitals {
				pairs = append(pairs, up.added*orbitals+orbital)
			}
		}
		eachLine := func(visit func(removed, whole int, sign float64)) {
			for k, up := range ups {
				for row, downs := range rest {
					for _, down := range downs {
						removed := (k*orbitals+down.added)*len(rest) + row
						visit(removed*p.width, (up.string*len(b.strings[1])+down.string)*p.width, up.sign*down.sign)
					}
				}
			}
		}
		zeros(&w.removed, len(rest)*p.width*len(pairs))
		eachLine(func(removed, whole int, sign float64) { p.addLine(w.removed[removed:], w.x[whole:], sign) })
		p.move(w, sites.UpAndDown, pairs)
		eachLine(func(removed, whole int, sign float64) { p.addLine(w.image[whole:], w.moved[removed:], sign) })
	}
}

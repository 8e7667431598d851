package sector

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// A part is whole strips, with at least so many lines in all.
const partLines = 512

// PanelProduct is the real part of a sum as a [hilbert.PanelOperator]. It has the tables of a [Product],
// laid out for the kernels. It is safe for concurrent use.
type PanelProduct struct {
	width   int
	strips  []panelRun
	parts   []int // A part has the strips from one of these to the next.
	cuts    []int
	longest int
}

// panelRun is a strip.
type panelRun struct {
	start     int
	low       *slicedMatrix
	shift     float64
	diagonals []weighted[[]float64] // These are the terms across the cut that change no site.
	links     []kernel.Link
	crossings []weighted[[]kernel.Transfer]
}

// weighted is a weight times a table that many strips share.
type weighted[Table any] struct {
	table  Table
	weight float64
	start  int // The table applies to the strip from this line on.
}

// slicedMatrix is a lowMatrix as [kernel.Gather] takes it.
type slicedMatrix struct {
	diagonal        []float64
	depths, offsets []int32
	weights         []float64
}

// panelTables converts each shared table once.
type panelTables struct {
	width     int
	lows      map[*lowMatrix[float64]]*slicedMatrix
	diagonals map[*[]part[float64]][]float64 // An entry is nil if the parts are not diagonal.
	transfers map[*[]part[float64]][]kernel.Transfer
}

// NewPanelProduct prepares a sum for panels of a width.
func NewPanelProduct(b *Basis, s sites.Sum, width int) *PanelProduct {
	tables := panelTables{
		width:     width,
		lows:      map[*lowMatrix[float64]]*slicedMatrix{},
		diagonals: map[*[]part[float64]][]float64{},
		transfers: map[*[]part[float64]][]kernel.Transfer{},
	}
	p := &PanelProduct{width: width, parts: []int{0}, cuts: []int{0}}
	for i, strip := range compile[float64](b, s, b.panelCut()).strips {
		if strip.start-p.cuts[len(p.cuts)-1] >= partLines {
			p.parts = append(p.parts, i)
			p.cuts = append(p.cuts, strip.start)
		}
		p.strips = append(p.strips, tables.convert(strip))
		p.longest = max(p.longest, len(strip.low.diagonal))
	}
	p.parts = append(p.parts, len(p.strips))
	p.cuts = append(p.cuts, int(b.States()))
	return p
}

// panelCut makes the low half a little larger than the high one, since its terms stay within the cache.
// The figures are measured.
func (b *Basis) panelCut() int {
	const shortestPanelStrip, mostHighShare = 1024, 0.5
	return b.chooseCut(shortestPanelStrip, mostHighShare)
}

// PanelBytes returns about how much memory it takes to make a [PanelProduct].
func PanelBytes(b *Basis, s sites.Sum) float64 {
	const bytesPerRow, bytesPerEntry = 256, 64
	cut := b.bonds[b.panelCut()]
	rows := floats.Sum(cut.heads) + floats.Sum(cut.tails)
	return rows * (bytesPerRow + bytesPerEntry*s.EntriesPerRow())
}

func (t panelTables) convert(s strip[float64]) panelRun {
	if t.lows[s.low] == nil {
		t.lows[s.low] = sliceUp(s.low, t.width)
	}
	run := panelRun{start: s.start, low: t.lows[s.low], shift: s.diagonal}
	for _, l := range s.links {
		switch {
		case l.value == 0:
			continue
		case l.parts == nil:
			run.links = append(run.links, kernel.Link{Offset: l.start * t.width, Weight: l.value})
		case l.start == s.start && t.diagonal(l.parts, len(s.low.diagonal)) != nil:
			run.diagonals = append(run.diagonals, weighted[[]float64]{table: t.diagonals[l.parts], weight: l.value})
		default:
			run.crossings = append(run.crossings, weighted[[]kernel.Transfer]{t.list(l.parts), l.value, l.start})
		}
	}
	return run
}

func (t panelTables) diagonal(parts *[]part[float64], lines int) []float64 {
	if diagonal, isKnown := t.diagonals[parts]; isKnown {
		return diagonal
	}
	t.diagonals[parts] = nil
	if slices.ContainsFunc(*parts, func(p part[float64]) bool { return p.row != p.col }) {
		return nil
	}
	diagonal := make([]float64, lines)
	for _, p := range *parts {
		diagonal[p.row] = p.value
	}
	t.diagonals[parts] = diagonal
	return diagonal
}

func (t panelTables) list(parts *[]part[float64]) []kernel.Transfer {
	if t.transfers[parts] == nil {
		width := int32(t.width)
		for _, p := range *parts {
			transfer := kernel.Transfer{To: p.row * width, From: p.col * width, Weight: p.value}
			t.transfers[parts] = append(t.transfers[parts], transfer)
		}
	}
	return t.transfers[parts]
}

// sliceUp pads the rows of each slice to one length, with entries of weight 0 on the diagonal.
func sliceUp(m *lowMatrix[float64], width int) *slicedMatrix {
	sliced := &slicedMatrix{diagonal: m.diagonal}
	starts := append([]int32{0}, m.ends...)
	for top := 0; top < len(m.ends); {
		height := 1
		if top+kernel.SliceLines <= len(m.ends) {
			height = kernel.SliceLines
		}
		var depth int32
		for row := top; row < top+height; row++ {
			depth = max(depth, starts[row+1]-starts[row])
		}
		for layer := range depth {
			for row := top; row < top+height; row++ {
				col, weight := int32(row), 0.0
				if at := starts[row] + layer; at < starts[row+1] {
					col, weight = m.cols[at], m.values[at]
				}
				sliced.offsets = append(sliced.offsets, col*int32(width))
				sliced.weights = append(sliced.weights, weight)
			}
		}
		sliced.depths = append(sliced.depths, depth)
		top += height
	}
	return sliced
}

// Cuts returns the first row of each part, and then the number of rows.
func (p *PanelProduct) Cuts() []int { return p.cuts }

// AddProduct adds factor·A·x to out in the rows of a part.
func (p *PanelProduct) AddProduct(out, x []float64, factor float64, part int, _ bool) {
	length := p.cuts[len(p.cuts)-1] * p.width
	out, x = out[:length], x[:length] // The kernels check no bounds.
	buffer := diagonalBuffers.Get().(*[]float64)
	defer diagonalBuffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], p.longest)
	for i := p.parts[part]; i < p.parts[part+1]; i++ {
		run := &p.strips[i]
		dst := out[run.start*p.width:]
		kernel.Best.Gather(p.width, &kernel.Gather{
			Dst: dst, X: x, Diagonal: run.diagonal(*buffer),
			Depths: run.low.depths, Offsets: run.low.offsets, Weights: run.low.weights, Links: run.links,
			Start: run.start * p.width, Lines: len(run.low.diagonal), Scale: factor,
		})
		for _, c := range run.crossings {
			transfers := kernel.Transfers{Dst: dst, Src: x[c.start*p.width:], List: c.table, Scale: factor * c.weight}
			kernel.Best.Transfers(p.width, &transfers)
		}
	}
}

var diagonalBuffers = sync.Pool{New: func() any { return new([]float64) }}

// diagonal adds up a strip's diagonal in a buffer. That is one number for each line, and so costs little.
func (r *panelRun) diagonal(buffer []float64) []float64 {
	diagonal := buffer[:len(r.low.diagonal)]
	copy(diagonal, r.low.diagonal)
	floats.AddConst(r.shift, diagonal)
	for _, d := range r.diagonals {
		vec.Axpy(d.weight, d.table, diagonal)
	}
	return diagonal
}

package pauli

import (
	"cmp"
	"math/bits"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

// blocking holds the sizes, as powers of two of float64 values, by which a product is cut for cache.
type blocking struct {
	least int // Shorter vectors fit the last cache whole.
	near  int // A flip within this span finds its values still in cache.
	tile  int // A tile fits the second-level cache.
	run   int // Shorter runs of memory are slow to fetch.

	// A pass over the vectors costs as much as this many far flips that are read from memory.
	passCost int
}

var (
	cacheBlocking = blocking{least: 21, near: 16, tile: 15, run: 7, passCost: 3}
	noBlocking    = blocking{least: 64}
)

// Memory is asked for this many values before it is needed.
const prefetchLead = 512

// span is a basis of bit masks under XOR. Each has a lowest bit, its pivot, that no other one has.
type span []uint64

func pivot(mask uint64) uint64 { return mask & -mask }

// reduce writes a mask as a set of the basis, and a rest that has no pivot.
func (s span) reduce(mask uint64) (set, rest uint64) {
	for i, member := range s {
		if mask&pivot(member) != 0 {
			set |= 1 << i
			mask ^= member
		}
	}
	return set, mask
}

// with returns a span that also holds a mask.
func (s span) with(mask uint64) span {
	_, mask = s.reduce(mask)
	if mask == 0 {
		return s
	}
	grown := append(slices.Clone(s), mask)
	for i, member := range s {
		if member&pivot(mask) != 0 {
			grown[i] ^= mask
		}
	}
	return grown
}

// tiling is a pass over the vectors for terms that flip far bits. A tile is a set of runs that these
// terms map to itself. The runs lie powers of two apart, where a cache holds only a few at a time,
// so a tile is first copied to one place.
type tiling struct {
	runBits int
	pivots  uint64 // They are bits of the runs' numbers.
	offsets []int  // XOR with one of these takes a tile's first run to another of its runs.
	tiles   int
	program kernel.PauliProgram // Its flips are within the copy.
}

// Each pass sorts the flips and has tables of its own, so a huge sum gets no more than this.
const mostPasses = 64

// split moves the far terms of sorted masks to passes of their own, as long as that pays.
func (b blocking) split(masks []Mask, sizeBits, laneBits, blockBits int) (passes []tiling, rest []Mask) {
	for sizeBits >= b.least && len(passes) < mostPasses {
		basis, streams := b.choose(masks)
		if streams < b.passCost {
			break
		}
		var taken, kept []Mask
		for _, mask := range masks {
			if _, outside := basis.reduce(mask.Flip >> b.run); outside == 0 && mask.Flip>>b.near != 0 {
				taken = append(taken, mask)
			} else {
				kept = append(kept, mask)
			}
		}
		passes = append(passes, newTiling(taken, b.tile-len(basis), sizeBits, laneBits, blockBits))
		masks = kept
	}
	if len(passes) > 0 { // They have no diagonal terms, so one array of zeros serves them all.
		zeros := make([]float64, 1<<(sizeBits-blockBits))
		for i := range passes {
			passes[i].program.Diagonal = zeros
		}
	}
	return passes, masks
}

// choose spans the far flips that have the fewest bits, and counts the distant places that the span serves.
func (b blocking) choose(masks []Mask) (basis span, streams int) {
	far := slices.DeleteFunc(cutFlips(masks, b.run), func(flip uint64) bool { return flip>>(b.near-b.run) == 0 })
	slices.SortStableFunc(far, func(x, y uint64) int {
		return cmp.Or(cmp.Compare(bits.OnesCount64(x), bits.OnesCount64(y)), cmp.Compare(y, x))
	})
	for _, flip := range far {
		if _, outside := basis.reduce(flip); outside == 0 || len(basis) < b.tile-b.run {
			basis = basis.with(flip)
			streams++
		}
	}
	return basis, streams
}

// newTiling compiles a pass, after changing the masks' flips to act within the copy of a tile.
func newTiling(masks []Mask, runBits, sizeBits, laneBits, blockBits int) tiling {
	var basis span
	for _, flip := range cutFlips(masks, runBits) {
		basis = basis.with(flip)
	}
	t := tiling{runBits: runBits, offsets: []int{0}, tiles: 1 << (sizeBits - runBits - len(basis))}
	for _, member := range basis {
		t.pivots |= pivot(member)
		for _, offset := range t.offsets {
			t.offsets = append(t.offsets, offset^int(member<<runBits))
		}
	}
	for i, mask := range masks {
		run, _ := basis.reduce(mask.Flip >> runBits)
		masks[i].Flip = run<<runBits | mask.Flip%(1<<runBits)
	}
	sortByFlip(masks)
	// The size matters only to the diagonal, which split supplies.
	t.program = compile(masks, blockBits, laneBits, blockBits)
	return t
}

// first returns where a tile's first run starts: its number's bits fill the places between the pivots.
func (t *tiling) first(tile int) int {
	for pivots := t.pivots; pivots != 0; pivots &= pivots - 1 {
		below := int(pivot(pivots)) - 1
		tile = tile&below | (tile&^below)<<1
	}
	return tile << t.runBits
}

var tilePool = sync.Pool{New: func() any { return new([]float64) }}

// run sets out to alpha·H·x + keep·out for the pass's terms.
func (t *tiling) run(level kernel.Level, x, out []float64, alpha, keep float64, workers int) {
	length := 1 << t.runBits
	runs := len(t.offsets)
	runsAhead := num.CeilDiv(prefetchLead, length)
	// The kernel with no terms and a shift of 1 is a copy that can prefetch.
	empty := kernel.PauliProgram{
		LaneBits:  t.program.LaneBits,
		BlockBits: t.program.BlockBits,
		Diagonal:  t.program.Diagonal,
	}
	parallel.Workers(workers, workers, func(_, share int) {
		tile := tilePool.Get().(*[]float64)
		defer tilePool.Put(tile)
		*tile = slices.Grow((*tile)[:0], length*runs)[:length*runs]
		gather := kernel.PauliStep{X: x, Out: *tile, Alpha: 1, Shift: 1}
		step := kernel.PauliStep{X: *tile, Out: out, Alpha: alpha, Keep: keep}
		for number := share * t.tiles / workers; number < (share+1)*t.tiles/workers; number++ {
			first := t.first(number)
			later := func(r int) int { return first ^ t.offsets[min(r+runsAhead, runs-1)] }
			for r, offset := range t.offsets {
				inVector, inTile := first^offset, r*length
				gather.From = inTile
				gather.To = inTile + length
				gather.Origin = inTile - inVector
				gather.Ahead[0] = x[later(r):]
				level.Pauli(&empty, &gather)
			}
			for r, offset := range t.offsets {
				inVector, inTile := first^offset, r*length
				step.From = inVector
				step.To = inVector + length
				step.Origin = inVector - inTile
				step.Ahead[0] = out[later(r):]
				level.Pauli(&t.program, &step)
			}
		}
	})
}

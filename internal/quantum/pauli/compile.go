package pauli

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

// Once the tables hold this many values, terms are no longer merged. Single
// terms share a few sign patterns, so the tables stop growing.
const tableBudget = 1 << 21

func odd(x uint64) bool { return bits.OnesCount64(x)&1 == 1 }

// bundle is a set of terms with one flip whose signs, outside a block, are all
// products of a few parities. It becomes one kernel entry.
type bundle struct {
	parities []uint64
	masks    []Mask
	uses     []uint64 // For each mask, the parities that make its sign.
}

// add takes a mask if its sign outside a block is within reach, or if grow lets
// it have a parity of its own.
func (b *bundle) add(mask Mask, outside uint64, grow bool) bool {
	for subset := range uint64(1) << len(b.parities) {
		var product uint64
		for p, parity := range b.parities {
			product ^= parity * (subset >> p & 1)
		}
		if product == outside {
			b.masks, b.uses = append(b.masks, mask), append(b.uses, subset)
			return true
		}
	}
	if !grow || len(b.parities) == kernel.Parities {
		return false
	}
	b.parities = append(b.parities, outside)
	return b.add(mask, outside, false)
}

type compiler struct {
	program kernel.PauliProgram
	byKind  [len(kernel.PauliProgram{}.Counts)][]kernel.PauliEntry
	tableAt map[string]uint32
}

// compile lays out the real parts of masks for vectors of 2^sizeBits values.
func compile(masks []Mask, sizeBits, laneBits, blockBits int) kernel.PauliProgram {
	c := compiler{tableAt: map[string]uint32{}}
	c.program = kernel.PauliProgram{LaneBits: laneBits, BlockBits: blockBits, Diagonal: make([]float64, 1<<(sizeBits-blockBits))}
	inside := uint64(1)<<blockBits - 1
	var blockwise []Mask
	masks = slices.DeleteFunc(slices.Clone(masks), func(mask Mask) bool {
		constant := mask.Flip == 0 && mask.Sign&inside == 0
		if constant {
			blockwise = append(blockwise, mask)
		}
		return constant || real(mask.Value) == 0
	})
	for b := range c.program.Diagonal {
		c.program.Diagonal[b] = real(Entry(blockwise, uint64(b)<<blockBits))
	}
	for _, group := range Groups(masks) {
		for _, b := range makeBundles(group, inside) {
			if len(c.program.Tables) < tableBudget {
				c.emit(b)
				continue
			}
			for _, mask := range b.masks {
				c.emit(makeBundles([]Mask{mask}, inside)[0])
			}
		}
	}
	for kind, entries := range c.byKind {
		c.program.Entries, c.program.Counts[kind] = append(c.program.Entries, entries...), len(entries)
	}
	return c.program
}

func makeBundles(group []Mask, inside uint64) []*bundle {
	const lookBack = 8 // Keeps the work linear in a huge group.
	bundles := []*bundle{{}}
	for _, mask := range group {
		outside := mask.Sign &^ inside
		recent := bundles[max(0, len(bundles)-lookBack):]
		if slices.ContainsFunc(recent, func(b *bundle) bool { return b.add(mask, outside, false) }) {
			continue
		}
		if !bundles[len(bundles)-1].add(mask, outside, true) {
			bundles = append(bundles, &bundle{})
			bundles[len(bundles)-1].add(mask, outside, true)
		}
	}
	return bundles
}

func (c *compiler) emit(b *bundle) {
	lanes, block := uint64(1)<<c.program.LaneBits, uint64(1)<<c.program.BlockBits
	entry := kernel.PauliEntry{Flip: b.masks[0].Flip}
	copy(entry.Parity[:], b.parities)

	move := kernel.MoveNone
	if entry.Flip%lanes != 0 {
		move = kernel.MoveLanes
	} else if entry.Flip%block != 0 {
		move = kernel.MoveRegisters
	}
	weight, length := kernel.WeightFixed, lanes
	if slices.ContainsFunc(b.masks, func(mask Mask) bool { return mask.Sign%block >= lanes }) {
		weight, length = kernel.WeightBlock, block
	} else if len(b.parities) > 0 {
		weight = kernel.WeightLanes
	}

	table := make([]float64, length)
	for selector := range uint64(1) << len(b.parities) {
		clear(table)
		for m, mask := range b.masks {
			value := real(mask.Value)
			if odd(selector & b.uses[m]) {
				value = -value
			}
			for i := range table {
				table[i] += value * float64(1-2*(bits.OnesCount64(uint64(i)&mask.Sign)&1))
			}
		}
		entry.Scale[selector], entry.Table[selector] = c.intern(table)
	}
	kind := kernel.PauliKind(move, weight)
	c.byKind[kind] = append(c.byKind[kind], entry)
}

// intern writes table as a scale times a stored table, with no rounding.
func (c *compiler) intern(table []float64) (scale float64, at uint32) {
	scale = table[max(0, slices.IndexFunc(table, func(v float64) bool { return v != 0 }))]
	if slices.ContainsFunc(table, func(v float64) bool { return v != 0 && math.Abs(v) != math.Abs(scale) }) {
		scale = math.Copysign(1, scale)
	}
	for i, v := range table {
		if v != 0 {
			table[i] = v / scale
		}
	}
	key := string(unsafe.Slice((*byte)(unsafe.Pointer(&table[0])), 8*len(table)))
	at, known := c.tableAt[key]
	if !known {
		at = uint32(len(c.program.Tables))
		c.tableAt[key], c.program.Tables = at, append(c.program.Tables, table...)
	}
	return scale, at
}

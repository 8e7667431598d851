package pauli

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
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
	uses     []uint64 // For each mask, it holds the set of parities that make its sign.
}

// subsetFor returns the set of the bundle's parities whose product is the given sign, if there is one.
func (b *bundle) subsetFor(sign uint64) (subset uint64, found bool) {
	for subset := range uint64(1) << len(b.parities) {
		var product uint64
		for p, parity := range b.parities {
			if subset>>p&1 == 1 {
				product ^= parity
			}
		}
		if product == sign {
			return subset, true
		}
	}
	return 0, false
}

// add takes a mask whose sign outside a block is the product of a subset of the parities.
func (b *bundle) add(mask Mask, subset uint64) {
	b.masks = append(b.masks, mask)
	b.uses = append(b.uses, subset)
}

// compiler builds a kernel program.
type compiler struct {
	program kernel.PauliProgram
	byKind  [len(kernel.PauliProgram{}.Counts)][]kernel.PauliEntry
	tableAt map[string]uint32 // It finds a stored table by its bytes.
}

// compile lays out the real parts of masks for vectors of 2^sizeBits values.
func compile(masks []Mask, sizeBits, laneBits, blockBits int) kernel.PauliProgram {
	c := compiler{tableAt: map[string]uint32{}}
	c.program = kernel.PauliProgram{
		LaneBits:  laneBits,
		BlockBits: blockBits,
		Diagonal:  make([]float64, 1<<(sizeBits-blockBits)),
	}
	inside := uint64(1)<<blockBits - 1
	var blockwise []Mask // These are diagonal, and constant on each block.
	others := make([]Mask, 0, len(masks))
	for _, mask := range masks {
		switch {
		case mask.Flip == 0 && mask.Sign&inside == 0:
			blockwise = append(blockwise, mask)
		case real(mask.Value) != 0:
			others = append(others, mask)
		}
	}
	for b := range c.program.Diagonal {
		c.program.Diagonal[b] = real(Entry(blockwise, uint64(b)<<blockBits))
	}
	for _, group := range Groups(others) {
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
		c.program.Entries = append(c.program.Entries, entries...)
		c.program.Counts[kind] = len(entries)
	}
	return c.program
}

// takeField removes a transverse field on the lowest bits from the masks, and returns its weight on each bit.
// The kernel's shortcut for that pays only if the field covers a block. The lowest bit may be that of a complex pair.
func takeField(masks []Mask, sizeBits, blockBits int) (field []float64, rest []Mask) {
	isField := func(mask Mask) bool { return mask.Sign == 0 && bits.OnesCount64(mask.Flip) == 1 }
	field = make([]float64, sizeBits)
	for _, mask := range masks {
		if isField(mask) {
			field[bits.TrailingZeros64(mask.Flip)] += real(mask.Value)
		}
	}
	covered := 1
	for covered < sizeBits && field[covered] != 0 {
		covered++
	}
	if covered < max(2, blockBits) {
		return nil, masks
	}
	isTaken := func(mask Mask) bool { return isField(mask) && mask.Flip>>covered == 0 }
	return field[:covered], slices.DeleteFunc(slices.Clone(masks), isTaken)
}

// makeBundles shares out masks of one flip among few bundles. The bits of inside lie within a block.
func makeBundles(group []Mask, inside uint64) []*bundle {
	bundles := []*bundle{{}}
	for _, mask := range group {
		bundles = addToBundles(bundles, mask, mask.Sign&^inside)
	}
	return bundles
}

// addToBundles puts a mask into a recent bundle that can make its sign outside a block. If there
// is none, that sign becomes a new parity.
func addToBundles(bundles []*bundle, mask Mask, outside uint64) []*bundle {
	const lookBack = 8 // This keeps the work linear in a huge group.
	for _, b := range bundles[max(0, len(bundles)-lookBack):] {
		if subset, found := b.subsetFor(outside); found {
			b.add(mask, subset)
			return bundles
		}
	}
	last := bundles[len(bundles)-1]
	if len(last.parities) == kernel.Parities {
		last = &bundle{}
		bundles = append(bundles, last)
	}
	last.add(mask, 1<<len(last.parities))
	last.parities = append(last.parities, outside)
	return bundles
}

// emit turns a bundle into an entry of the program.
func (c *compiler) emit(b *bundle) {
	lanes := uint64(1) << c.program.LaneBits
	block := uint64(1) << c.program.BlockBits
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
		b.fillTable(table, selector)
		entry.Scale[selector] = 1
		if weight != kernel.WeightFixed {
			entry.Scale[selector] = takeScale(table)
		}
		entry.Table[selector] = c.intern(table)
	}
	kind := kernel.PauliKind(move, weight)
	c.byKind[kind] = append(c.byKind[kind], entry)
}

// fillTable sets table to the bundle's weights within a block whose parities have the values in selector.
func (b *bundle) fillTable(table []float64, selector uint64) {
	clear(table)
	for m, mask := range b.masks {
		value := real(mask.Value)
		if odd(selector & b.uses[m]) {
			value = -value
		}
		for i := range table {
			if odd(uint64(i) & mask.Sign) {
				table[i] -= value
			} else {
				table[i] += value
			}
		}
	}
}

// takeScale divides a table by a scale, with no rounding, so that many entries can share it.
func takeScale(table []float64) (scale float64) {
	// The scale is the first weight that is not zero, or only its sign if the weights differ in size.
	first := max(0, slices.IndexFunc(table, func(v float64) bool { return v != 0 }))
	scale = table[first]
	if slices.ContainsFunc(table, func(v float64) bool { return v != 0 && math.Abs(v) != math.Abs(scale) }) {
		scale = math.Copysign(1, scale)
	}
	for i, v := range table {
		if v != 0 {
			table[i] = v / scale
		}
	}
	return scale
}

// intern stores a table unless it is known, and returns where it starts.
func (c *compiler) intern(table []float64) uint32 {
	key := string(num.Bytes(table))
	at, known := c.tableAt[key]
	if !known {
		at = uint32(len(c.program.Tables))
		c.tableAt[key] = at
		c.program.Tables = append(c.program.Tables, table...)
	}
	return at
}

package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These follow Move and Weight of package kernel.
const (
	moveNone, moveRegisters, moveLanes    = 0, 1, 2
	weightFixed, weightLanes, weightBlock = 0, 1, 2
	parities                              = 3
)

// pauliKernel holds the registers that live through the whole kernel. The first
// 2·lanes vector registers are the block's totals.
type pauliKernel struct {
	isa
	program, step, entry    record
	x, tables, start, place reg.GPVirtual
}

func (k pauliKernel) totals() int { return 2 * k.lanes }

func (k pauliKernel) spare(i int) reg.Physical { return k.vec(k.totals() + i) }

// block is the address of some values. It has no index register, which on Intel's cores would split each
// instruction that reads it in two.
type block struct {
	first reg.GPVirtual
	bytes int
}

func (k pauliKernel) blockAt(array, index reg.Register) block {
	first := GP64()
	LEAQ(Mem{Base: array, Index: index, Scale: 8}, first)
	return block{first, k.bytes()}
}

// register addresses the values that go with register r.
func (b block) register(r int) Mem { return Mem{Base: b.first, Disp: r * b.bytes} }

func (s isa) pauli() {
	function("pauli"+s.name, "func(p, s *struct{})")
	k := pauliKernel{isa: s, entry: record{"PauliEntry", GP64()}, place: GP64()}
	k.program = record{"PauliProgram", Load(Param("p"), GP64())}
	k.step = record{"PauliStep", Load(Param("s"), GP64())}
	k.x = k.step.load("X")
	k.tables = k.program.load("Tables")
	k.start = k.step.load("From")
	blockSize := k.totals() * s.lanes

	Label("block")
	CMPQ(k.start, k.step.at("To"))
	JGE(LabelRef("end"))
	MOVQ(k.start, k.place)
	SUBQ(k.step.at("Origin"), k.place)
	k.prefetch(0)
	number := GP64()
	diagonal := k.program.load("Diagonal")
	MOVQ(k.start, number)
	SHRQ(U8(bits.TrailingZeros(uint(blockSize))), number)
	VBROADCASTSD(Mem{Base: diagonal, Index: number, Scale: 8}, k.spare(0))
	VBROADCASTSD(k.step.at("Shift"), k.spare(1))
	VADDPD(k.spare(1), k.spare(0), k.spare(0))
	own := k.blockAt(k.x, k.place)
	for r := range k.totals() {
		VMULPD(own.register(r), k.spare(0), k.vec(r))
	}
	k.field(own)
	MOVQ(k.program.at("Entries"), k.entry.pointer)
	kind := 0
	for _, move := range []int{moveNone, moveRegisters, moveLanes} {
		for _, weight := range []int{weightFixed, weightLanes, weightBlock} {
			k.entries(k.program.at("Counts").Offset(8*kind), move, weight)
			kind++
		}
		if move == moveNone { // Apart from the others, since few misses can wait at once.
			k.prefetch(1)
		}
	}
	k.prefetch(2)
	k.storeBlock()
	ADDQ(U32(blockSize), k.start)
	JMP(LabelRef("block"))
	Label("end")
	finish()
}

// prefetch asks for a block's worth of one of the step's Ahead.
func (k pauliKernel) prefetch(which int) {
	const sliceBytes, lineBytes = 24, 64
	ahead, done := GP64(), GP64()
	skip := newLabel("prefetched")
	MOVQ(k.step.at("Ahead").Offset(sliceBytes*which), ahead)
	TESTQ(ahead, ahead)
	JZ(LabelRef(skip))
	MOVQ(k.start, done)
	SUBQ(k.step.at("From"), done)
	for line := 0; line < k.totals()*k.bytes(); line += lineBytes {
		PREFETCHT0(Mem{Base: ahead, Index: done, Scale: 8, Disp: line})
	}
	Label(skip)
}

// field adds the program's Field. The bits within a block need no loop, and none needs a table.
func (k pauliKernel) field(own block) {
	const lengthOffset = 8 // A slice's length follows its pointer.
	loop, done := newLabel("field"), newLabel("fielded")
	left := GP64()
	MOVQ(k.program.at("Field").Offset(lengthOffset), left)
	TESTQ(left, left)
	JZ(LabelRef(done))
	weights, factor := k.program.load("Field"), k.spare(0)
	blockSize := k.totals() * k.lanes
	blockBits := bits.TrailingZeros(uint(blockSize))
	for bit := range blockBits {
		VBROADCASTSD(Mem{Base: weights, Disp: 8 * bit}, factor)
		for r := range k.totals() {
			VFMADD231PD(k.flipped(own, r, 1<<bit), factor, k.vec(r))
		}
	}
	SUBQ(U8(blockBits), left)
	JZ(LabelRef(done))

	flip, source := GP64(), GP64()
	MOVQ(U32(blockSize), flip)
	Label(loop)
	VBROADCASTSD(Mem{Base: weights, Disp: 8 * blockBits}, factor)
	MOVQ(k.place, source)
	XORQ(flip, source)
	k.addBlock(source, block{}, moveNone, weightFixed)
	ADDQ(U8(8), weights)
	ADDQ(flip, flip)
	DECQ(left)
	JNZ(LabelRef(loop))
	Label(done)
}

// flipped returns the values that register r takes from its own block when one bit is flipped.
func (k pauliKernel) flipped(own block, r, flip int) Op {
	const swapTwos = 0b01_00_11_10 // As an order of four things, this exchanges the first two with the last two.
	if flip >= k.lanes {
		return own.register(r ^ flip/k.lanes)
	}
	shuffled := k.spare(2)
	switch flip {
	case 1:
		VPERMILPD(U8(swapPairs), own.register(r), shuffled)
	case 2:
		VPERMPD(U8(swapTwos), own.register(r), shuffled)
	default:
		VMOVUPD(own.register(r), shuffled)
		VSHUFF64X2(U8(swapTwos), shuffled, shuffled, shuffled)
	}
	return shuffled
}

// entries adds every entry of one kind to the totals.
func (k pauliKernel) entries(count Mem, move, weight int) {
	loop := newLabel("entry")
	next := newLabel("next")
	done := newLabel("done")
	left := GP64()
	MOVQ(count, left)
	TESTQ(left, left)
	JZ(LabelRef(done))
	Label(loop)

	table := k.loadWeights(weight, next)
	source := k.entry.load("Flip")
	if move == moveLanes {
		k.loadLaneOrder(source, k.spare(1))
		ANDQ(I8(-k.lanes), source)
	}
	XORQ(k.place, source)
	k.addBlock(source, table, move, weight)
	Label(next)
	ADDQ(U32(k.entry.size()), k.entry.pointer)
	DECQ(left)
	JNZ(LabelRef(loop))
	Label(done)
}

// loadWeights puts the current entry's factor in the first spare register, and returns its table.
// It jumps to skip if the factor is zero.
func (k pauliKernel) loadWeights(weight int, skip string) (table block) {
	factor, at := k.spare(0), GP64()
	if weight == weightFixed {
		MOVL(k.entry.at("Table"), at.As32())
		VMOVUPD(Mem{Base: k.tables, Index: at, Scale: 8}, factor)
		return table
	}
	selector := k.selector()
	scale := k.entry.at("Scale").Idx(selector, 8)
	jumpIfZero(scale, skip)
	MOVL(k.entry.at("Table").Idx(selector, 4), at.As32())
	table = k.blockAt(k.tables, at)
	VBROADCASTSD(scale, factor)
	if weight == weightLanes {
		VMULPD(table.register(0), factor, factor)
	}
	return table
}

// addBlock adds the weighted values from a place in X to the totals.
func (k pauliKernel) addBlock(source reg.GPVirtual, table block, move, weight int) {
	factor, order := k.spare(0), k.spare(1)
	shuffled, weighted := k.spare(2), k.spare(3)
	address := k.sources(source, move)
	for i := range k.totals() {
		r, from := address(i)
		var value Op = from
		if move == moveLanes {
			VPERMPS(value, order, shuffled)
			value = shuffled
		}
		if weight == weightBlock {
			VMULPD(table.register(r), factor, weighted)
			VFMADD231PD(value, weighted, k.vec(r))
		} else {
			VFMADD231PD(value, factor, k.vec(r))
		}
	}
}

// sources returns the registers of a block in turn, each with the place that it reads. A flip that
// exchanges registers takes their pairs in Gray code order, so that one XOR moves to the next.
func (k pauliKernel) sources(source reg.GPVirtual, move int) func(i int) (int, Mem) {
	if move == moveNone {
		from := k.blockAt(k.x, source)
		return func(r int) (int, Mem) { return r, from.register(r) }
	}
	bases := [2]reg.GPVirtual{GP64(), GP64()}
	within := GP64()
	MOVQ(source, within)
	ANDQ(U8(k.lanes), within)
	XORQ(within, source)
	LEAQ(Mem{Base: k.x, Index: within, Scale: 8}, bases[0])
	XORQ(U8(k.lanes), within)
	LEAQ(Mem{Base: k.x, Index: within, Scale: 8}, bases[1])
	return func(i int) (int, Mem) {
		pair := i / 2
		if i%2 == 0 && pair > 0 {
			XORQ(U8(2*k.lanes<<bits.TrailingZeros(uint(pair))), source)
		}
		grayCode := pair ^ pair>>1
		return 2*grayCode + i%2, Mem{Base: bases[i%2], Index: source, Scale: 8}
	}
}

// selector computes the current entry's selector, as PauliEntry of package kernel defines it.
// Most entries have only one parity, and skip the others.
func (k pauliKernel) selector() reg.GPVirtual {
	mask := func(p int) Mem { return k.entry.at("Parity").Offset(8 * p) }
	parity := func(p int) reg.GPVirtual {
		bit := GP64()
		MOVQ(mask(p), bit)
		ANDQ(k.start, bit)
		POPCNTQ(bit, bit)
		ANDQ(U8(1), bit)
		return bit
	}
	selector, others, done := parity(0), GP64(), newLabel("selected")
	MOVQ(mask(1), others)
	for p := 2; p < parities; p++ {
		ORQ(mask(p), others)
	}
	JZ(LabelRef(done))
	for p := 1; p < parities; p++ {
		LEAQ(Mem{Base: selector, Index: parity(p), Scale: 1 << p}, selector)
	}
	Label(done)
	return selector
}

// loadLaneOrder fetches the VPERMPS indices that XOR the lanes with a flip's low bits.
func (k pauliKernel) loadLaneOrder(flip reg.Register, order reg.Physical) {
	var words []uint64
	for low := range uint64(8) {
		for lane := range uint64(8) {
			firstHalf := 2 * (lane ^ low) // VPERMPS moves a float64 as two halves.
			words = append(words, firstHalf|(firstHalf+1)<<32)
		}
	}
	orders := constant("laneOrders", words...)
	row := GP64()
	MOVQ(flip, row)
	ANDQ(U8(k.lanes-1), row)
	SHLQ(U8(6), row)
	VMOVUPD(Mem{Base: orders, Index: row, Scale: 1}, order)
}

// storeBlock finishes the step for one block, from the totals.
func (k pauliKernel) storeBlock() {
	out := k.blockAt(k.step.load("Out"), k.start)
	VBROADCASTSD(k.step.at("Alpha"), k.spare(0))
	for r := range k.totals() {
		VMULPD(k.spare(0), k.vec(r), k.vec(r))
	}
	jumpIfZero(k.step.at("Keep"), "store")
	VBROADCASTSD(k.step.at("Keep"), k.spare(0))
	for r := range k.totals() {
		VFMADD231PD(out.register(r), k.spare(0), k.vec(r))
	}
	Label("store")
	for r := range k.totals() {
		VMOVUPD(k.vec(r), out.register(r))
	}
	sums := k.step.load("Sum")
	TESTQ(sums, sums)
	JZ(LabelRef("stored"))
	sum, own := k.blockAt(sums, k.start), k.blockAt(k.x, k.place)
	VBROADCASTSD(k.step.at("SumX"), k.spare(0))
	VBROADCASTSD(k.step.at("SumOut"), k.spare(1))
	for r := range k.totals() {
		VFMADD213PD(sum.register(r), k.spare(1), k.vec(r))
		VFMADD231PD(own.register(r), k.spare(0), k.vec(r))
		VMOVUPD(k.vec(r), sum.register(r))
	}
	Label("stored")
}

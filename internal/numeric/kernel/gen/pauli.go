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
	}
	if move != moveNone {
		ANDQ(I32(int32(-k.totals()*k.lanes)), source)
	}
	XORQ(k.place, source)
	from := k.blockAt(k.x, source)
	add := func(exchange int) { k.addBlock(from, table, exchange, move, weight) }
	if move == moveNone {
		add(0)
	} else {
		k.branchOnExchange(k.entry.load("Flip"), k.totals()/2, 0, add, next)
	}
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

// branchOnExchange tests the bits by which a flip exchanges registers, from one of them down. Each outcome
// has code of its own, with fixed addresses, which ends in a jump.
func (k pauliKernel) branchOnExchange(flip reg.Register, bit, exchange int, add func(exchange int), end string) {
	if bit == 0 {
		add(exchange)
		JMP(LabelRef(end))
		return
	}
	isSet := newLabel("exchanged")
	TESTQ(U32(bit*k.lanes), flip)
	JNZ(LabelRef(isSet))
	k.branchOnExchange(flip, bit/2, exchange, add, end)
	Label(isSet)
	k.branchOnExchange(flip, bit/2, exchange|bit, add, end)
}

// addBlock adds the weighted values of register r XOR exchange to total r.
func (k pauliKernel) addBlock(from, table block, exchange, move, weight int) {
	factor, order := k.spare(0), k.spare(1)
	shuffled, weighted := k.spare(2), k.spare(3)
	for r := range k.totals() {
		var value Op = from.register(r ^ exchange)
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

// selector computes the current entry's selector, as PauliEntry of package kernel defines it.
func (k pauliKernel) selector() reg.GPVirtual {
	selector := GP64()
	XORQ(selector, selector)
	for p := parities - 1; p >= 0; p-- {
		parity := GP64()
		MOVQ(k.entry.at("Parity").Offset(8*p), parity)
		ANDQ(k.start, parity)
		POPCNTQ(parity, parity)
		ANDQ(U8(1), parity)
		LEAQ(Mem{Base: parity, Index: selector, Scale: 2}, selector)
	}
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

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

// inBlock addresses register r of the current block of an array.
func (k pauliKernel) inBlock(array reg.Register, r int) Mem {
	return Mem{Base: array, Index: k.start, Scale: 8, Disp: r * k.bytes()}
}

// inX is inBlock for X, which has its own origin.
func (k pauliKernel) inX(r int) Mem {
	return Mem{Base: k.x, Index: k.place, Scale: 8, Disp: r * k.bytes()}
}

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
	for r := range k.totals() {
		VMULPD(k.inX(r), k.spare(0), k.vec(r))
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

	scale, tableAt := k.entry.at("Scale"), k.entry.at("Table")
	if weight != weightFixed {
		selector := k.selector()
		scale = scale.Idx(selector, 8)
		tableAt = tableAt.Idx(selector, 4)
		jumpIfZero(scale, next)
	}
	factor, order := k.spare(0), k.spare(1)
	shuffled, weighted := k.spare(2), k.spare(3)
	table := GP64()
	MOVL(tableAt, table.As32())
	LEAQ(Mem{Base: k.tables, Index: table, Scale: 8}, table)
	VBROADCASTSD(scale, factor)
	if weight != weightBlock {
		VMULPD(Mem{Base: table}, factor, factor)
	}

	source := k.entry.load("Flip")
	if move == moveLanes {
		k.loadLaneOrder(source, order)
		ANDQ(I8(-k.lanes), source)
	}
	XORQ(k.place, source)
	address := k.sources(source, move)
	for i := range k.totals() {
		r, from := address(i)
		var value Op = from
		if move == moveLanes {
			VPERMPS(value, order, shuffled)
			value = shuffled
		}
		if weight == weightBlock {
			VMULPD(Mem{Base: table, Disp: r * k.bytes()}, factor, weighted)
			VFMADD231PD(value, weighted, k.vec(r))
		} else {
			VFMADD231PD(value, factor, k.vec(r))
		}
	}
	Label(next)
	ADDQ(U32(k.entry.size()), k.entry.pointer)
	DECQ(left)
	JNZ(LabelRef(loop))
	Label(done)
}

// sources returns the registers of a block in turn, each with the place that it reads. A flip that
// exchanges registers takes their pairs in Gray code order, so that one XOR moves to the next.
func (k pauliKernel) sources(source reg.GPVirtual, move int) func(i int) (int, Mem) {
	if move == moveNone {
		LEAQ(Mem{Base: k.x, Index: source, Scale: 8}, source)
		return func(r int) (int, Mem) { return r, Mem{Base: source, Disp: r * k.bytes()} }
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
	out := k.step.load("Out")
	VBROADCASTSD(k.step.at("Alpha"), k.spare(0))
	for r := range k.totals() {
		VMULPD(k.spare(0), k.vec(r), k.vec(r))
	}
	jumpIfZero(k.step.at("Keep"), "store")
	VBROADCASTSD(k.step.at("Keep"), k.spare(0))
	for r := range k.totals() {
		VFMADD231PD(k.inBlock(out, r), k.spare(0), k.vec(r))
	}
	Label("store")
	for r := range k.totals() {
		VMOVUPD(k.vec(r), k.inBlock(out, r))
	}
	sum := k.step.load("Sum")
	TESTQ(sum, sum)
	JZ(LabelRef("stored"))
	VBROADCASTSD(k.step.at("SumX"), k.spare(0))
	VBROADCASTSD(k.step.at("SumOut"), k.spare(1))
	for r := range k.totals() {
		VFMADD213PD(k.inBlock(sum, r), k.spare(1), k.vec(r))
		VFMADD231PD(k.inX(r), k.spare(0), k.vec(r))
		VMOVUPD(k.vec(r), k.inBlock(sum, r))
	}
	Label("stored")
}

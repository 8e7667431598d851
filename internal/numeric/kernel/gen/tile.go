package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const tileCols = 6

// tile has a body for a full tile, and one for each number of registers that a
// partial tile can have, the last of them masked.
func (s isa) tile() {
	function("tile"+s.name, "func(t *struct{})")
	t := record{"Tile", Load(Param("t"), GP64())}
	height := s.lanes / 2

	// Columns past N repeat the last one, and are not stored.
	columns := []reg.GPVirtual{t.load("B")}
	step := t.loadBytes("BColStride")
	for j := 1; j < tileCols; j++ {
		column := GP64()
		LEAQ(Mem{Base: columns[j-1], Index: step, Scale: 1}, column)
		CMPQ(t.at("N"), U8(j))
		CMOVQLE(columns[j-1], column)
		columns = append(columns, column)
	}

	partial := newLabel("partial")
	CMPQ(t.at("M"), U8(height*s.lanes))
	JL(LabelRef(partial))
	s.tileBody(t, columns, height, false)
	Label(partial)
	for registers := 1; registers <= height; registers++ {
		taller := newLabel("taller")
		if registers < height {
			CMPQ(t.at("M"), U8(registers*s.lanes))
			JG(LabelRef(taller))
		}
		rest := t.load("M")
		SUBQ(U8((registers-1)*s.lanes), rest)
		s.setMask(rest)
		s.tileBody(t, columns, registers, true)
		if registers < height {
			Label(taller)
		}
	}
}

// tileRegisters names the registers that hold a tile's sums, and the spare ones after them.
func (s isa) tileRegisters(height int) (sum func(i, j int) reg.Physical, spare func(i int) reg.Physical) {
	sum = func(i, j int) reg.Physical { return s.vec(j*height + i) }
	spare = func(i int) reg.Physical { return s.vec(tileCols*height + i) }
	return sum, spare
}

// tileBody multiplies a tile that is height registers tall, stores it and returns.
func (s isa) tileBody(t record, columns []reg.GPVirtual, height int, partial bool) {
	sum, spare := s.tileRegisters(height)
	masked := func(i int) bool { return partial && i == height-1 }

	c, cStride := t.load("C"), t.loadBytes("CStride")
	for j := range tileCols {
		for i := range height {
			s.zero(sum(i, j))
			PREFETCHT0(Mem{Base: c, Disp: i * s.bytes()})
		}
		ADDQ(cStride, c)
	}

	a := t.load("A")
	aStride := t.loadBytes("AStride")
	bStride := t.loadBytes("BRowStride")
	left := t.load("K")
	offset := GP64()
	XORQ(offset, offset)
	loop := newLabel("loop")
	Label(loop)
	for i := range height {
		s.load(Mem{Base: a, Disp: i * s.bytes()}, spare(i), masked(i))
	}
	for j, column := range columns {
		VBROADCASTSD(Mem{Base: column, Index: offset, Scale: 1}, spare(height))
		for i := range height {
			VFMADD231PD(spare(i), spare(height), sum(i, j))
		}
	}
	ADDQ(aStride, a)
	ADDQ(bStride, offset)
	DECQ(left)
	JNZ(LabelRef(loop))
	s.storeTile(t, height, masked)
}

// storeTile sets C to Alpha times the sums plus Beta·C, and returns.
func (s isa) storeTile(t record, height int, masked func(i int) bool) {
	sum, spare := s.tileRegisters(height)
	c, cStride := t.load("C"), t.loadBytes("CStride")
	VBROADCASTSD(t.at("Alpha"), spare(0))
	VBROADCASTSD(t.at("Beta"), spare(1))
	overwrite := newLabel("overwrite")
	jumpIfZero(t.at("Beta"), overwrite)
	for _, accumulate := range []bool{true, false} {
		if !accumulate {
			Label(overwrite)
		}
		stored := newLabel("stored")
		for j := range tileCols {
			CMPQ(t.at("N"), U8(j))
			JLE(LabelRef(stored))
			for i := range height {
				VMULPD(spare(0), sum(i, j), sum(i, j))
				if accumulate {
					s.load(Mem{Base: c, Disp: i * s.bytes()}, spare(2), masked(i))
					VFMADD231PD(spare(2), spare(1), sum(i, j))
				}
				s.store(sum(i, j), Mem{Base: c, Disp: i * s.bytes()}, masked(i))
			}
			ADDQ(cStride, c)
		}
		Label(stored)
		finish()
	}
}

package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// rotate keeps the column that two consecutive rotations share in registers.
func (s isa) rotate() {
	const columnBytes = 32 * 8
	function("rotate"+s.name, "func(strip, rotations []float64)")
	column := Load(Param("strip").Base(), GP64())
	pair := Load(Param("rotations").Base(), GP64())
	left := Load(Param("rotations").Len(), GP64())
	carried := columnBytes / s.bytes()
	cos, sin := s.vec(8), s.vec(9)
	next, done := s.vec(10), s.vec(11)
	for r := range carried {
		VMOVUPD(Mem{Base: column, Disp: r * s.bytes()}, s.vec(r))
	}
	Label("loop")
	SUBQ(U8(2), left)
	JL(LabelRef("end"))
	VBROADCASTSD(Mem{Base: pair}, cos)
	VBROADCASTSD(Mem{Base: pair, Disp: 8}, sin)
	for r := range carried {
		VMOVUPD(Mem{Base: column, Disp: columnBytes + r*s.bytes()}, next)
		VMULPD(next, sin, done)
		VFMADD231PD(s.vec(r), cos, done)
		VMOVUPD(done, Mem{Base: column, Disp: r * s.bytes()})
		VMULPD(next, cos, next)
		VFNMADD213PD(next, sin, s.vec(r))
	}
	ADDQ(U32(columnBytes), column)
	ADDQ(U8(16), pair)
	JMP(LabelRef("loop"))
	Label("end")
	for r := range carried {
		VMOVUPD(s.vec(r), Mem{Base: column, Disp: r * s.bytes()})
	}
	finish()
}

package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// reflect takes one column after another. They are short, so the processor overlaps their sums.
func (s isa) reflect() {
	function("reflect"+s.name, "func(c []float64, stride, cols int, v []float64, tau float64)")
	column := Load(Param("c").Base(), GP64())
	stride := Load(Param("stride"), GP64())
	left := Load(Param("cols"), GP64())
	v := Load(Param("v").Base(), GP64())
	whole := Load(Param("v").Len(), GP64()) // This becomes the bytes that fill whole registers.
	rest := GP64()
	LEAQ(Mem{Base: whole, Disp: -1}, rest)
	ANDQ(U8(s.lanes-1), rest)
	INCQ(rest)
	SUBQ(rest, whole)
	SHLQ(U8(3), whole)
	s.setMask(rest)
	sum, entry, weight, tau := s.vec(0), s.vec(8), s.vec(9), xmm(1)
	VMOVSD(parameter("tau"), tau)

	// down runs some steps on each register of the column and of v. The last is masked.
	down := func(steps func(at Mem, masked bool)) {
		offset := GP64()
		XORQ(offset, offset)
		piece := func(masked bool) {
			at := Mem{Base: column, Index: offset, Scale: 1}
			s.load(at, entry, masked)
			s.load(Mem{Base: v, Index: offset, Scale: 1}, weight, masked)
			steps(at, masked)
		}
		loop, last := newLabel("loop"), newLabel("last")
		Label(loop)
		CMPQ(offset, whole)
		JGE(LabelRef(last))
		piece(false)
		ADDQ(U8(s.bytes()), offset)
		JMP(LabelRef(loop))
		Label(last)
		piece(true)
	}

	next := newLabel("next")
	Label(next)
	s.zero(sum)
	down(func(Mem, bool) { VFMADD231PD(entry, weight, sum) })
	s.narrow(0)
	VHADDPD(reg.X0, reg.X0, reg.X0)
	VMULSD(tau, reg.X0, reg.X0)
	VBROADCASTSD(reg.X0, sum)
	down(func(at Mem, masked bool) {
		VFNMADD231PD(weight, sum, entry)
		s.store(entry, at, masked)
	})
	LEAQ(Mem{Base: column, Index: stride, Scale: 8}, column)
	DECQ(left)
	JNZ(LabelRef(next))
	finish()
}

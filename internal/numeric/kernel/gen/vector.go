package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const unroll = 4

// sweep walks the parameters x and y a register at a time. It loads x into
// register 8 and y into register 9 (unless y is only written), and runs body.
// The register that body returns, if any, is stored to y.
func (s isa) sweep(readY bool, body func(slot int) reg.Physical) {
	x := Load(Param("x").Base(), GP64())
	y := Load(Param("y").Base(), GP64())
	left := Load(Param("x").Len(), GP64())
	piece := func(slot int, masked bool) {
		s.load(Mem{Base: x, Disp: slot * s.bytes()}, s.vec(8), masked)
		if readY {
			s.load(Mem{Base: y, Disp: slot * s.bytes()}, s.vec(9), masked)
		}
		if result := body(slot); result != nil {
			s.store(result, Mem{Base: y, Disp: slot * s.bytes()}, masked)
		}
	}
	for _, width := range []int{unroll, 1} {
		loop, done := newLabel("loop"), newLabel("done")
		Label(loop)
		CMPQ(left, U8(width*s.lanes))
		JL(LabelRef(done))
		for slot := range width {
			piece(slot, false)
		}
		ADDQ(U32(width*s.bytes()), x)
		ADDQ(U32(width*s.bytes()), y)
		SUBQ(U8(width*s.lanes), left)
		JMP(LabelRef(loop))
		Label(done)
	}
	end := newLabel("end")
	TESTQ(left, left)
	JZ(LabelRef(end))
	s.setMask(left)
	piece(0, true)
	Label(end)
}

// fold adds the four registers from first on, down to two lanes in the first.
func (s isa) fold(first int) {
	VADDPD(s.vec(first+1), s.vec(first), s.vec(first))
	VADDPD(s.vec(first+3), s.vec(first+2), s.vec(first+2))
	VADDPD(s.vec(first+2), s.vec(first), s.vec(first))
	s.narrow(first)
}

// narrow adds up a register's lanes, down to two.
func (s isa) narrow(first int) {
	if s.wide() {
		VEXTRACTF64X4(U8(1), s.vec(first), reg.Y8)
		VADDPD(reg.Y8, avx2.vec(first), avx2.vec(first))
	}
	VEXTRACTF128(U8(1), avx2.vec(first), reg.X8)
	VADDPD(reg.X8, xmm(first), xmm(first))
}

// swapParts exchanges the real and imaginary parts of register 8.
func (s isa) swapParts() { VPERMILPD(U8(swapPairs), s.vec(8), s.vec(8)) }

func parameter(name string) Mem {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func (s isa) dot() {
	function("dot"+s.name, "func(x, y []float64) float64")
	for slot := range unroll {
		s.zero(s.vec(slot))
	}
	s.sweep(true, func(slot int) reg.Physical {
		VFMADD231PD(s.vec(8), s.vec(9), s.vec(slot))
		return nil
	})
	s.fold(0)
	VHADDPD(reg.X0, reg.X0, reg.X0)
	VZEROUPPER()
	Store(reg.X0, ReturnIndex(0))
	RET()
}

func (s isa) complexDot() {
	function("complexDot"+s.name, "func(x, y []float64) (re, im float64)")
	for slot := range 2 * unroll {
		s.zero(s.vec(slot))
	}
	s.sweep(true, func(slot int) reg.Physical {
		VFMADD231PD(s.vec(8), s.vec(9), s.vec(slot))
		s.swapParts()
		VFNMADD231PD(s.vec(8), s.vec(9), s.vec(unroll+slot))
		return nil
	})
	s.fold(0)
	s.fold(unroll)
	VHADDPD(reg.X0, reg.X0, reg.X0)
	VHSUBPD(reg.X4, reg.X4, reg.X4)
	VZEROUPPER()
	Store(reg.X0, Return("re"))
	Store(reg.X4, Return("im"))
	RET()
}

func (s isa) axpy() {
	function("axpy"+s.name, "func(a float64, x, y []float64)")
	VBROADCASTSD(parameter("a"), s.vec(0))
	s.sweep(true, func(int) reg.Physical {
		VFMADD231PD(s.vec(8), s.vec(0), s.vec(9))
		return s.vec(9)
	})
	finish()
}

func (s isa) complexAxpy() {
	function("complexAxpy"+s.name, "func(re, im float64, x, y []float64)")
	VBROADCASTSD(parameter("re"), s.vec(0))
	VBROADCASTSD(parameter("im"), s.vec(1))
	s.zero(s.vec(2))
	VSUBPD(s.vec(1), s.vec(2), s.vec(2))
	VUNPCKLPD(s.vec(1), s.vec(2), s.vec(1)) // −im, im, −im, im, …
	s.sweep(true, func(int) reg.Physical {
		VFMADD231PD(s.vec(8), s.vec(0), s.vec(9))
		s.swapParts()
		VFMADD231PD(s.vec(8), s.vec(1), s.vec(9))
		return s.vec(9)
	})
	finish()
}

func (s isa) scale() {
	function("scale"+s.name, "func(a float64, x, y []float64)")
	VBROADCASTSD(parameter("a"), s.vec(0))
	s.sweep(false, func(int) reg.Physical {
		VMULPD(s.vec(8), s.vec(0), s.vec(9))
		return s.vec(9)
	})
	finish()
}

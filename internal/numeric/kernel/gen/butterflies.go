package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// butterflies runs along each run, where the roots stay the same.
func (s isa) butterflies() {
	function("butterflies"+s.name, "func(b *struct{})")
	job := record{"Butterflies", Load(Param("b"), GP64())}
	to, from := job.load("To"), job.load("From")
	roots, stride := job.load("Roots"), job.load("Stride")
	part, at, left := GP64(), GP64(), GP64()
	tripleAt, triplePart, tripleStride := GP64(), GP64(), GP64()
	MOVQ(job.at("From").Offset(8), part)
	SHLQ(U8(2), part)
	SHLQ(U8(4), stride)
	XORQ(at, at)
	LEAQ(Mem{Base: part, Index: part, Scale: 2}, triplePart)
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, tripleStride)
	a, b, c, d := s.vec(0), s.vec(1), s.vec(2), s.vec(3)
	sum, swapped, ones := s.vec(4), s.vec(5), s.vec(6)
	VBROADCASTSD(Mem{Base: constant("one", math.Float64bits(1))}, ones)
	// Registers 6 + 2k and 7 + 2k hold the real and the imaginary part of root k.
	store := func(value reg.Physical, k int) {
		VPERMILPD(U8(swapPairs), value, swapped)
		VMULPD(s.vec(7+2*k), swapped, swapped)
		VFMADDSUB213PD(swapped, s.vec(6+2*k), value)
		VMOVUPD(value, times(to, stride, tripleStride, k))
	}

	Label("run")
	LEAQ(Mem{Base: at, Index: at, Scale: 2}, tripleAt)
	for k := 1; k < 4; k++ {
		VBROADCASTSD(times(roots, at, tripleAt, k), s.vec(6+2*k))
		VBROADCASTSD(times(roots, at, tripleAt, k).Offset(8), s.vec(7+2*k))
	}
	MOVQ(stride, left)
	Label("register")
	VMOVUPD(times(from, part, triplePart, 0), c)
	VMOVUPD(times(from, part, triplePart, 1), d)
	VADDPD(times(from, part, triplePart, 2), c, a)
	VSUBPD(times(from, part, triplePart, 2), c, c)
	VADDPD(times(from, part, triplePart, 3), d, b)
	VSUBPD(times(from, part, triplePart, 3), d, d)
	VADDPD(b, a, sum)
	VMOVUPD(sum, Mem{Base: to})
	VSUBPD(b, a, a)
	store(a, 2)
	VPERMILPD(U8(swapPairs), d, d) // With alternating signs, this is ∓i times it.
	VMOVAPD(c, sum)
	VFMSUBADD213PD(d, ones, sum)
	store(sum, 1)
	VFMADDSUB213PD(d, ones, c)
	store(c, 3)
	ADDQ(U8(s.bytes()), from)
	ADDQ(U8(s.bytes()), to)
	SUBQ(U8(s.bytes()), left)
	JG(LabelRef("register"))
	ADDQ(tripleStride, to)
	ADDQ(stride, at)
	CMPQ(at, part)
	JL(LabelRef("run"))
	finish()
}

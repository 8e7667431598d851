package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// transpose moves 4×4 squares; rows and cols are positive multiples of 4.
func transpose() {
	function("transposeAVX2", "func(dst []float64, dstStride int, src []float64, srcStride, rows, cols int)")
	dst := Load(Param("dst").Base(), GP64())
	src := Load(Param("src").Base(), GP64())
	cols := Load(Param("cols"), GP64())
	lines := func(strideName string) (stride reg.Register, line func(base reg.Register, i int) Mem) {
		stride = Load(Param(strideName), GP64())
		SHLQ(U8(3), stride)
		triple := GP64()
		LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
		return stride, func(base reg.Register, i int) Mem { return times(base, stride, triple, i) }
	}
	dstStride, dstLine := lines("dstStride")
	srcStride, srcLine := lines("srcStride")

	Label("columns")
	from, to := GP64(), GP64()
	MOVQ(src, from)
	MOVQ(dst, to)
	rows := Load(Param("rows"), GP64())
	Label("square")
	for half := range 2 {
		for i := range 2 {
			VMOVUPD(srcLine(from, i).Offset(16*half), xmm(i))
			VINSERTF128(U8(1), srcLine(from, i+2).Offset(16*half), avx2.vec(i), avx2.vec(i))
		}
		VUNPCKLPD(reg.Y1, reg.Y0, reg.Y2)
		VUNPCKHPD(reg.Y1, reg.Y0, reg.Y3)
		VMOVUPD(reg.Y2, dstLine(to, 2*half))
		VMOVUPD(reg.Y3, dstLine(to, 2*half+1))
	}
	ADDQ(U8(32), from)
	LEAQ(Mem{Base: to, Index: dstStride, Scale: 4}, to)
	SUBQ(U8(4), rows)
	JG(LabelRef("square"))
	ADDQ(U8(32), dst)
	LEAQ(Mem{Base: src, Index: srcStride, Scale: 4}, src)
	SUBQ(U8(4), cols)
	JG(LabelRef("columns"))
	finish()
}

package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// scatter holds a source line in registers while it is added to its targets.
func (s isa) scatter() {
	const lineShift, lineBytes = 8, 32 * 8
	const linesAhead = 12
	function("scatter"+s.name, "func(s *struct{})")
	job := record{"Scatter", Load(Param("s"), GP64())}
	start := job.load("Starts")
	index := job.load("Index")
	weights := job.load("Weights")
	src, dst := job.load("Src"), job.load("Dst")
	weightStride := job.loadBytes("WeightStride")
	srcStride := job.loadBytes("SrcStride")
	left, p := GP64(), GP64()
	target, ahead := GP64(), GP64()
	MOVQ(job.at("Starts").Offset(8), left)
	DECQ(left)
	JLE(LabelRef("end"))
	MOVQ(Mem{Base: start}, p)
	MOVQ(p, target)
	IMULQ(weightStride, target)
	ADDQ(target, weights)
	IMUL3Q(U32(linesAhead), srcStride, ahead)
	held := lineBytes / s.bytes()
	weight, sum := s.vec(8), s.vec(9)

	Label("line")
	for r := range held {
		VMOVUPD(Mem{Base: src, Disp: r * s.bytes()}, s.vec(r))
	}
	// Lines can be far apart, where the hardware would not fetch ahead.
	for offset := 0; offset < lineBytes; offset += 64 {
		PREFETCHT0(Mem{Base: src, Index: ahead, Scale: 1, Disp: offset})
	}
	ADDQ(U8(8), start)
	CMPQ(p, Mem{Base: start})
	JGE(LabelRef("next"))
	Label("entry")
	MOVQ(Mem{Base: index, Index: p, Scale: 8}, target)
	SHLQ(U8(lineShift), target)
	ADDQ(dst, target)
	VBROADCASTSD(Mem{Base: weights}, weight)
	for r := range held {
		VMOVUPD(Mem{Base: target, Disp: r * s.bytes()}, sum)
		VFMADD231PD(s.vec(r), weight, sum)
		VMOVUPD(sum, Mem{Base: target, Disp: r * s.bytes()})
	}
	ADDQ(weightStride, weights)
	INCQ(p)
	CMPQ(p, Mem{Base: start})
	JL(LabelRef("entry"))
	Label("next")
	ADDQ(srcStride, src)
	DECQ(left)
	JG(LabelRef("line"))
	Label("end")
	finish()
}

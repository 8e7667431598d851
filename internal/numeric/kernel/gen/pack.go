package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// packKernel packs the whole registers of a block, of which there is at least one. Its sizes are in bytes.
type packKernel struct {
	isa
	job                       record
	src, dst, rows, colStride reg.GPVirtual
}

func (k packKernel) panelBytes() int { return k.lanes / 2 * k.bytes() }

func (s isa) pack() {
	function("pack"+s.name, "func(p *struct{})")
	k := packKernel{isa: s, job: record{"Pack", Load(Param("p"), GP64())}}
	k.src = k.job.load("Src")
	k.dst = k.job.load("Dst")
	k.rows = k.job.loadBytes("Rows")
	k.colStride = k.job.loadBytes("ColStride")
	ANDQ(I8(-s.bytes()), k.rows)
	for i := range 4 {
		weights := k.job.at("Weights").Offset(16 * i)
		if s.wide() {
			VBROADCASTF64X2(weights, s.vec(4+i))
		} else {
			VBROADCASTF128(weights, s.vec(4+i))
		}
	}
	CMPQ(k.job.at("RowStride"), U8(2))
	JG(LabelRef("across"))
	JE(LabelRef("complex"))
	k.downColumns(1)
	Label("complex")
	k.downColumns(2)
	Label("across")
	k.acrossRows()
}

// target returns where a row's register goes, in a block whose entries have the given width.
func (k packKernel) target(row reg.Register, width int) reg.GPVirtual {
	panel, inside := GP64(), GP64()
	MOVQ(row, panel)
	ANDQ(I32(-k.panelBytes()), panel)
	IMULQ(k.job.at("Cols"), panel)
	MOVQ(row, inside)
	ANDQ(U32(k.panelBytes()-1), inside)
	ADDQ(k.dst, inside)
	LEAQ(Mem{Base: inside, Index: panel, Scale: uint8(width)}, inside)
	return inside
}

// put stores register 0 as one column, or as the two that a complex column becomes.
func (k packKernel) put(to reg.Register, width int) {
	if width == 1 {
		VMOVUPD(k.vec(0), Mem{Base: to})
		return
	}
	VPERMILPD(U8(swapPairs), k.vec(0), k.vec(1))
	for column := range 2 {
		VMULPD(k.vec(0), k.vec(4+2*column), k.vec(2))
		VFMADD231PD(k.vec(1), k.vec(5+2*column), k.vec(2))
		VMOVUPD(k.vec(2), Mem{Base: to, Disp: column * k.panelBytes()})
	}
}

func (k packKernel) downColumns(width int) {
	column, register := newLabel("column"), newLabel("register")
	left := k.job.load("Cols")
	row, ahead := GP64(), GP64()
	Label(column)
	XORQ(row, row)
	LEAQ(Mem{Base: k.src, Index: k.colStride, Scale: 4}, ahead)
	Label(register)
	VMOVUPD(Mem{Base: k.src, Index: row, Scale: 1}, k.vec(0))
	PREFETCHT0(Mem{Base: ahead, Index: row, Scale: 1})
	k.put(k.target(row, width), width)
	ADDQ(U8(k.bytes()), row)
	CMPQ(row, k.rows)
	JL(LabelRef(register))
	ADDQ(k.colStride, k.src)
	ADDQ(U32(width*k.panelBytes()), k.dst)
	DECQ(left)
	JG(LabelRef(column))
	finish()
}

// acrossRows follows as many complex rows at once as fill a register.
func (k packKernel) acrossRows() {
	row, from, left := GP64(), GP64(), GP64()
	stride := k.job.loadBytes("RowStride")
	triple := GP64()
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, triple)
	XORQ(row, row)
	Label("rows")
	to := k.target(row, 2)
	MOVQ(k.src, from)
	MOVQ(k.job.at("Cols"), left)
	Label("entries")
	VMOVUPD(Mem{Base: from}, xmm(0))
	VINSERTF128(U8(1), Mem{Base: from, Index: stride, Scale: 1}, reg.Y0, reg.Y0)
	if k.wide() {
		VINSERTF64X2(U8(2), Mem{Base: from, Index: stride, Scale: 2}, reg.Z0, reg.Z0)
		VINSERTF64X2(U8(3), Mem{Base: from, Index: triple, Scale: 1}, reg.Z0, reg.Z0)
	}
	k.put(to, 2)
	ADDQ(k.colStride, from)
	ADDQ(U32(2*k.panelBytes()), to)
	DECQ(left)
	JG(LabelRef("entries"))
	LEAQ(Mem{Base: k.src, Index: stride, Scale: uint8(k.lanes / 2)}, k.src)
	ADDQ(U8(k.bytes()), row)
	CMPQ(row, k.rows)
	JL(LabelRef("rows"))
	finish()
}

package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa hides the differences between AVX2 and AVX-512. Vector registers are
// chosen by hand, since an allocator could hand AVX2 code registers it lacks.
type isa struct {
	name  string
	lanes int
	spec  reg.Spec
}

var (
	avx2   = isa{"AVX2", 4, reg.S256}
	avx512 = isa{"AVX512", 8, reg.S512}
)

// swapPairs makes VPERMILPD exchange the real and imaginary parts of each complex value.
const swapPairs = 0x55

// times addresses base + k·step for k up to 3. No address can be scaled by 3, so triple holds 3·step.
func times(base, step, triple reg.Register, k int) Mem {
	switch k {
	case 0:
		return Mem{Base: base}
	case 3:
		return Mem{Base: base, Index: triple, Scale: 1}
	}
	return Mem{Base: base, Index: step, Scale: uint8(k)}
}

func (s isa) wide() bool { return s.lanes == 8 }

func (s isa) bytes() int { return 8 * s.lanes }

func (s isa) vec(i int) reg.Physical { return reg.Vector.Lookup(reg.Index(i), s.spec) }

func xmm(i int) reg.Physical { return reg.Vector.Lookup(reg.Index(i), reg.S128) }

func (s isa) zero(v reg.Physical) { VXORPD(v, v, v) }

var labels int

func newLabel(purpose string) string {
	labels++
	return fmt.Sprintf("%s%d", purpose, labels)
}

var constants = map[string]Mem{}

// constant returns a register that points to read-only words.
func constant(name string, words ...uint64) reg.GPVirtual {
	if _, defined := constants[name]; !defined {
		constants[name] = GLOBL(name, RODATA|NOPTR)
		for i, word := range words {
			DATA(8*i, U64(word))
		}
	}
	pointer := GP64()
	LEAQ(constants[name], pointer)
	return pointer
}

// setMask selects the first count lanes for load and store. It takes K1 or Y15.
func (s isa) setMask(count reg.Register) {
	scratch := GP64()
	if s.wide() {
		MOVQ(I32(-1), scratch)
		BZHIQ(count, scratch, scratch)
		KMOVW(scratch.As32(), reg.K1)
		return
	}
	const on = ^uint64(0)
	window := constant("laneMasks", on, on, on, on, 0, 0, 0, 0)
	MOVQ(count, scratch)
	NEGQ(scratch)
	VMOVUPD(Mem{Base: window, Index: scratch, Scale: 8, Disp: 32}, reg.Y15)
}

func (s isa) load(from Mem, to reg.Physical, masked bool) {
	switch {
	case !masked:
		VMOVUPD(from, to)
	case s.wide():
		VMOVUPD_Z(from, reg.K1, to)
	default:
		VMASKMOVPD(from, reg.Y15, to)
	}
}

func (s isa) store(from reg.Physical, to Mem, masked bool) {
	switch {
	case !masked:
		VMOVUPD(from, to)
	case s.wide():
		VMOVUPD(from, reg.K1, to)
	default:
		VMASKMOVPD(from, reg.Y15, to)
	}
}

// jumpIfZero branches when the float64 at an address is 0 or −0.
func jumpIfZero(value Mem, label string) {
	bits := GP64()
	MOVQ(value, bits)
	ADDQ(bits, bits)
	JZ(LabelRef(label))
}

func finish() {
	VZEROUPPER()
	RET()
}

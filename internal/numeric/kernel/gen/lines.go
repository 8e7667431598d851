package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// lines writes the kernels on panels of one width. A line takes one register, or two for 8 values in AVX2.
type lines struct {
	isa
	width int
}

// lineKinds lists them. AVX-512 gains nothing on lines that do not fill its registers.
var lineKinds = []lines{{avx512, 8}, {avx2, 8}, {avx2, 4}, {isa{"AVX2", 2, reg.S128}, 2}}

const sliceLines = 4

func (l lines) registers() int { return l.width / l.lanes }

func (l lines) lineBytes() int { return 8 * l.width }

func (l lines) start(name, typeName string) record {
	function(fmt.Sprintf("%s%d%s", name, l.width, l.name), "func(p *struct{})")
	return record{typeName, Load(Param("p"), GP64())}
}

func (l lines) broadcast(from Mem, to reg.Physical) {
	if l.lanes == 2 {
		VMOVDDUP(from, to)
	} else {
		VBROADCASTSD(from, to)
	}
}

// addTimes adds a value in memory times a line, which is in the registers from line on, to those from sum on.
func (l lines) addTimes(value Mem, line, sum int) {
	if l.wide() {
		VFMADD231PD_BCST(value, l.vec(line), l.vec(sum))
		return
	}
	weight := l.vec(14)
	l.broadcast(value, weight)
	for r := range l.registers() {
		VFMADD231PD(weight, l.vec(line+r), l.vec(sum+r))
	}
}

// addLine adds a register times a line in memory to the registers from sum on.
func (l lines) addLine(weight reg.Physical, line Mem, sum int) {
	for r := range l.registers() {
		VFMADD231PD(line.Offset(r*l.bytes()), weight, l.vec(sum+r))
	}
}

// loadLines loads consecutive lines into the registers from first on.
func (l lines) loadLines(from Mem, count, first int) {
	for r := range count * l.registers() {
		VMOVUPD(from.Offset(r*l.bytes()), l.vec(first+r))
	}
}

func (l lines) storeLines(to Mem, count int) {
	for r := range count * l.registers() {
		VMOVUPD(l.vec(r), to.Offset(r*l.bytes()))
	}
}

func (l lines) zeroLines(count int) {
	for r := range count * l.registers() {
		l.zero(l.vec(r))
	}
}

// countDown repeats a body while at least a step is left, and takes that step off each time.
func countDown(left reg.Register, step int, body func()) {
	loop, done := newLabel("loop"), newLabel("done")
	SUBQ(U8(step), left)
	JL(LabelRef(done))
	Label(loop)
	body()
	SUBQ(U8(step), left)
	JGE(LabelRef(loop))
	Label(done)
	ADDQ(U8(step), left)
}

// mix keeps eight registers of sums, which hides the latency of the additions.
func (l lines) mix() {
	const sums = 8
	job := l.start("mix", "Mix")
	dst, src := job.load("Dst"), job.load("Src")
	matrix, left := job.load("Matrix"), job.load("Lines")
	adds := job.load("Adds")
	for _, count := range []int{sums / l.registers(), 1} {
		countDown(left, count, func() {
			started := newLabel("started")
			l.zeroLines(count)
			TESTQ(adds, adds)
			JZ(LabelRef(started))
			l.loadLines(Mem{Base: dst}, count, 0)
			Label(started)
			for row := range l.width {
				l.loadLines(Mem{Base: matrix, Disp: row * l.lineBytes()}, 1, sums)
				for i := range count {
					l.addTimes(Mem{Base: src, Disp: i*l.lineBytes() + 8*row}, sums, i*l.registers())
				}
			}
			l.storeLines(Mem{Base: dst}, count)
			ADDQ(U32(count*l.lineBytes()), src)
			ADDQ(U32(count*l.lineBytes()), dst)
		})
	}
	finish()
}

// gram goes over the lines once for each eight registers of the matrix.
func (l lines) gram() {
	const sums = 8
	job := l.start("gram", "Gram")
	matrix := job.load("Matrix")
	rows := min(l.width, sums/l.registers())
	for top := 0; top < l.width; top += rows {
		x, y := job.load("X"), job.load("Y")
		l.zeroLines(rows)
		countDown(job.load("Lines"), 1, func() {
			l.loadLines(Mem{Base: y}, 1, sums)
			for row := range rows {
				l.addTimes(Mem{Base: x, Disp: 8 * (top + row)}, sums, row*l.registers())
			}
			ADDQ(U8(l.lineBytes()), x)
			ADDQ(U8(l.lineBytes()), y)
		})
		part := Mem{Base: matrix, Disp: top * l.lineBytes()}
		for r := range rows * l.registers() {
			VADDPD(part.Offset(r*l.bytes()), l.vec(r), l.vec(r))
		}
		l.storeLines(part, rows)
	}
	finish()
}

// gather sums each slice in registers, so that the loads from far away overlap with the work on near lines.
func (l lines) gather() {
	const bytesAhead = 768
	job := l.start("gather", "Gather")
	dst, diagonal := job.load("Dst"), job.load("Diagonal")
	depths, offsets := job.load("Depths"), job.load("Offsets")
	weights, left := job.load("Weights"), job.load("Lines")
	here := job.load("X") // It moves on with the lines, so that a link's offset from it stays the same.
	own := job.loadBytes("Start")
	ADDQ(here, own)
	count, offset, link := GP64(), GP64(), GP64()
	weight, scale := l.vec(12), l.vec(13)
	l.broadcast(job.at("Scale"), scale)
	linkFields := record{"Link", link}

	for _, height := range []int{sliceLines, 1} {
		countDown(left, height, func() {
			l.zeroLines(height)
			MOVQ(job.at("Start"), offset)
			for i := range height {
				l.broadcast(Mem{Base: diagonal, Disp: 8 * i}, weight)
				l.addLine(weight, Mem{Base: here, Index: offset, Scale: 8, Disp: i * l.lineBytes()}, i*l.registers())
			}
			MOVLQSX(Mem{Base: depths}, count)
			countDown(count, 1, func() {
				for i := range height {
					MOVLQSX(Mem{Base: offsets, Disp: 4 * i}, offset)
					l.broadcast(Mem{Base: weights, Disp: 8 * i}, weight)
					l.addLine(weight, Mem{Base: own, Index: offset, Scale: 8}, i*l.registers())
				}
				ADDQ(U8(4*height), offsets)
				ADDQ(U8(8*height), weights)
			})
			MOVQ(job.at("Links"), link)
			MOVQ(job.at("Links").Offset(8), count)
			countDown(count, 1, func() {
				MOVQ(linkFields.at("Offset"), offset)
				l.broadcast(linkFields.at("Weight"), weight)
				run := Mem{Base: here, Index: offset, Scale: 8}
				for i := range height {
					l.addLine(weight, run.Offset(i*l.lineBytes()), i*l.registers())
				}
				for ahead := 0; ahead < height*l.lineBytes(); ahead += 64 {
					PREFETCHT0(run.Offset(bytesAhead + ahead))
				}
				ADDQ(U8(linkFields.size()), link)
			})
			for r := range height * l.registers() {
				VFMADD213PD(Mem{Base: dst, Disp: r * l.bytes()}, scale, l.vec(r))
			}
			l.storeLines(Mem{Base: dst}, height)
			ADDQ(U32(height*l.lineBytes()), dst)
			ADDQ(U32(height*l.lineBytes()), here)
			ADDQ(U8(8*height), diagonal)
			ADDQ(U8(4), depths)
		})
	}
	finish()
}

// transfers fetches each source line some entries ahead, since they are too scattered for the hardware to foresee.
func (l lines) transfers() {
	const entriesAhead = 64
	job := l.start("transfers", "Transfers")
	dst, src := job.load("Dst"), job.load("Src")
	transfer := record{"Transfer", job.load("List")}
	left, to, from := GP64(), GP64(), GP64()
	weight, scale := l.vec(12), l.vec(13)
	l.broadcast(job.at("Scale"), scale)
	step := func() {
		MOVLQSX(transfer.at("To"), to)
		MOVLQSX(transfer.at("From"), from)
		l.broadcast(transfer.at("Weight"), weight)
		VMULPD(scale, weight, weight)
		target := Mem{Base: dst, Index: to, Scale: 8}
		l.loadLines(target, 1, 0)
		l.addLine(weight, Mem{Base: src, Index: from, Scale: 8}, 0)
		l.storeLines(target, 1)
		ADDQ(U8(transfer.size()), transfer.pointer)
	}
	MOVQ(job.at("List").Offset(8), left)
	SUBQ(U8(entriesAhead), left)
	countDown(left, 1, func() {
		MOVLQSX(transfer.at("From").Offset(entriesAhead*int(transfer.size())), from)
		PREFETCHT1(Mem{Base: src, Index: from, Scale: 8})
		step()
	})
	ADDQ(U8(entriesAhead), left)
	countDown(left, 1, step)
	finish()
}

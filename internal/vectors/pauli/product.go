package pauli

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Product applies a Pauli sum H to vectors, as a [hilbert.Operator].
// It is safe for concurrent use, unless it is split over several ranks.
type Product[T num.Scalar] struct {
	length  int
	bound   float64
	level   kernel.Level
	passes  []tiling // They apply the terms that flip far bits, before the program applies the rest.
	fetch   int      // X is prefetched so far ahead, if it is too long for cache.
	program kernel.PauliProgram

	// These are set if the product is split over ranks.
	link      *Link[T]
	remotes   []remote[T]
	pieceBits int
}

// New is Compile for a sum whose vectors may be too long for memory.
func New[T num.Scalar, S TermLike](qubits int, terms []S) (*Product[T], error) {
	what := fmt.Sprintf("one state vector of %d qubits", qubits)
	if err := sysmem.Check(what, math.Ldexp(sysmem.Bytes[T](), qubits)); err != nil {
		return nil, err
	}
	return Compile[T](qubits, terms), nil
}

// Compile prepares a sum for vectors of T. A real T gets the real part of its matrix.
func Compile[T num.Scalar, S TermLike](qubits int, terms []S) *Product[T] {
	return newAt[T](kernel.Best, cacheBlocking, qubits, Masks(qubits, terms))
}

// newAt compiles sorted masks for an instruction set and a cache.
func newAt[T num.Scalar](level kernel.Level, cuts blocking, qubits int, masks []Mask) *Product[T] {
	p := &Product[T]{length: 1 << qubits, level: level, bound: boundOf(masks)}
	sizeBits := qubits
	if num.IsComplex[T]() {
		masks = interleave(masks)
		sizeBits++
	}
	laneBits, blockBits := level.PauliShape()
	if sizeBits < blockBits { // Only the portable kernel takes a vector shorter than a block.
		p.level = kernel.Portable
		laneBits = min(laneBits, sizeBits)
		blockBits = sizeBits
	}
	if sizeBits >= cuts.least {
		p.fetch = 1 << cuts.near
	}
	p.passes, masks = cuts.split(masks, sizeBits, laneBits, blockBits)
	var field []float64
	if p.level != kernel.NEON {
		field, masks = takeField(masks, sizeBits, blockBits)
	}
	p.program = compile(masks, sizeBits, laneBits, blockBits)
	p.program.Field = field
	return p
}

// boundOf bounds the norm of a sum by the triangle inequality. Each Pauli string has norm 1.
func boundOf(masks []Mask) (bound float64) {
	for _, mask := range masks {
		bound += cmplx.Abs(mask.Value)
	}
	return bound
}

// Folded returns a product on fewer qubits that is about as much work for each amplitude. It is good only for timing.
func Folded[T num.Scalar](qubits int, masks []Mask) *Product[T] {
	fold := func(mask uint64) (folded uint64) {
		for ; mask != 0; mask >>= qubits {
			folded ^= mask % (1 << qubits)
		}
		return folded
	}
	folded := make([]Mask, len(masks))
	for i, mask := range masks {
		folded[i] = Mask{fold(mask.Flip), fold(mask.Sign), mask.Value}
	}
	sortByFlip(folded)
	return newAt[T](kernel.Best, cacheBlocking, qubits, folded)
}

// Len returns the length of the vectors, or of a rank's block.
func (p *Product[T]) Len() int { return p.length }

// Bound returns an upper bound on the norm of H.
func (p *Product[T]) Bound() float64 { return p.bound }

// A thread takes at least this many values of one vector at a time.
const chunk = 1 << 16

// Run performs a step, on all threads if spread is set. The result is the same.
func (p *Product[T]) Run(s hilbert.Step[T], spread bool) {
	for i := range p.passes {
		x, out := num.Floats(s.X[:p.length]), num.Floats(s.Out[:p.length])
		p.passes[i].run(p.level, x, out, s.Alpha, s.Keep, workersFor(spread))
		s.Keep = 1
	}
	if len(p.remotes) > 0 {
		p.runSplit(s, spread)
	} else {
		eachChunk[T](p.length, spread, func(top, bottom int) { p.runRows(s, top, bottom) })
	}
}

func workersFor(spread bool) int {
	if spread {
		return parallel.Threads()
	}
	return 1
}

// eachChunk covers the rows with ranges, which threads share if spread is set.
func eachChunk[T num.Scalar](rows int, spread bool, run func(top, bottom int)) {
	const tasksPerWorker = 4
	workers := workersFor(spread)
	// Long stretches let a thread use what it has prefetched.
	height := chunk / num.Width[T]()
	height *= max(1, rows/height/(tasksPerWorker*workers))
	parallel.Workers(workers, num.CeilDiv(rows, height), func(_, i int) {
		run(i*height, min(rows, (i+1)*height))
	})
}

// runRows performs a step with the program's terms, for rows [top, bottom).
func (p *Product[T]) runRows(s hilbert.Step[T], top, bottom int) {
	step := kernel.PauliStep{
		X: num.Floats(s.X[:p.length]), Out: num.Floats(s.Out[:p.length]),
		Alpha: s.Alpha, Shift: s.Shift, Keep: s.Keep, SumX: s.SumX, SumOut: s.SumOut,
	}
	if s.Sum != nil {
		step.Sum = num.Floats(s.Sum[:p.length])
	}
	end := bottom * num.Width[T]()
	piece := chunk
	if len(s.Others) > 0 {
		piece = 512 // The other sums read X and Out while those are in the first-level cache.
	}
	for step.From = top * num.Width[T](); step.From < end; step.From = step.To {
		step.To = min(end, step.From+piece)
		if p.fetch > 0 {
			soon := (step.From + prefetchLead) % len(step.X)
			step.Ahead = [3][]float64{
				step.X[(step.From+p.fetch)%len(step.X):],
				step.Out[soon:],
				step.Sum[min(soon, len(step.Sum)):],
			}
		}
		p.level.Pauli(&p.program, &step)
		for _, other := range s.Others {
			sum := num.Floats(other.Sum)[step.From:step.To]
			p.level.Axpy(other.SumX, step.X[step.From:step.To], sum)
			p.level.Axpy(other.SumOut, step.Out[step.From:step.To], sum)
		}
	}
}

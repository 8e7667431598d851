package sector

import (
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// A thread takes at least so many amplitudes at a time.
const taskAmplitudes = 1 << 15

// Product applies a sum to the vectors of a basis, as a [hilbert.Operator]. It is safe for concurrent use.
//
// The sites are cut into a high and a low half. For each state of the high half, the states of the low half that
// complete it make one contiguous strip of a vector. The terms within the low half are then one small sparse matrix
// for each node at the cut, those within the high half add whole other strips, and those across the cut add
// listed parts of other strips. Nothing is stored for each state.
type Product[T num.Scalar] struct {
	hilbert.Unsplit[T]
	length int
	bound  float64
	strips []strip[T]
	tasks  []int // A thread takes the strips from one of these to the next.
}

// strip is one state of the high half.
type strip[T num.Scalar] struct {
	start    int
	diagonal T
	low      *lowMatrix[T]
	links    []link[T]
}

// lowMatrix holds the terms within the low half for one node, by compressed rows.
type lowMatrix[T num.Scalar] struct {
	diagonal []T
	ends     []int32
	cols     []int32
	values   []T
}

// link adds a multiple of another strip.
type link[T num.Scalar] struct {
	start int
	value T
	parts *[]part[T] // It is nil if the whole strip is added as it is.
}

// part is an entry of an operator on the low half.
type part[T num.Scalar] struct {
	row, col int32
	value    T
}

// Len returns the number of states.
func (p *Product[T]) Len() int { return p.length }

// Bound returns an upper bound on the norm of a Hermitian sum.
func (p *Product[T]) Bound() float64 { return p.bound }

// Run performs a step, on all threads if spread is set. The result is the same.
func (p *Product[T]) Run(step hilbert.Step[T], spread bool) {
	workers := 1
	if spread {
		workers = parallel.Threads()
	}
	parallel.Workers(workers, len(p.tasks)-1, func(_, task int) {
		for i := p.tasks[task]; i < p.tasks[task+1]; i++ {
			p.strips[i].run(&step)
		}
	})
}

func (s *strip[T]) run(step *hilbert.Step[T]) {
	end := s.start + len(s.low.diagonal)
	x, out := step.X[s.start:end], step.Out[s.start:end]
	alpha := num.FromReal[T](step.Alpha)
	if step.Keep == 0 {
		clear(out)
	}
	s.low.apply(out, x, alpha, s.diagonal+num.FromReal[T](step.Shift), num.FromReal[T](step.Keep))
	for _, l := range s.links {
		other := step.X[l.start:]
		if l.parts == nil {
			vec.Axpy(alpha*l.value, other[:len(out)], out)
		} else {
			addParts(out, other, alpha*l.value, *l.parts)
		}
	}
	step.AddSums(s.start, end)
}

// apply sets out to alpha·(m + shift)·x + keep·out.
func (m *lowMatrix[T]) apply(out, x []T, alpha, shift, keep T) {
	cols, values := m.cols, m.values[:len(m.cols)]
	diagonal, ends := m.diagonal[:len(out)], m.ends[:len(out)]
	x = x[:len(out)]
	at := 0
	for row := range out {
		sum := (diagonal[row] + shift) * x[row]
		for end := int(ends[row]); at < end; at++ {
			sum += values[at] * x[cols[at]]
		}
		out[row] = alpha*sum + keep*out[row]
	}
}

func addParts[T num.Scalar](out, x []T, weight T, parts []part[T]) {
	for _, p := range parts {
		out[p.row] += weight * p.value * x[p.col]
	}
}

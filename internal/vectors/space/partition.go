package space

import (
	"math"
	"sync"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Partition returns the Hamiltonian's traceless part in its sectors, which must be unfolded.
// To split or join a vector, each thread takes three more.
func Partition[T num.Scalar](sectors []Sector) (p hilbert.Partition[T]) {
	var embeddings []compiled[T]
	for _, s := range sectors {
		p.Operators = append(p.Operators, withConstant[T]{traceless.Operator[T](s.H), s.H.Constant})
		embeddings = append(embeddings, compile[T](s.embedding()))
	}
	states := embeddings[0].states
	pool := sync.Pool{New: func() any { return new(make([]T, 3*states)) }}
	// inPlace runs a step for each sector, which is to write into v from a copy of it.
	inPlace := func(v []T, step func(i int, before []T, s scratch[T])) {
		memory := pool.Get().(*[]T)
		defer pool.Put(memory)
		before, s := (*memory)[:states], scratch[T]{(*memory)[states : 2*states], (*memory)[2*states:]}
		copy(before, v)
		for i := range embeddings {
			step(i, before, s)
		}
	}
	p.Split = func(v []T) {
		inPlace(v, func(i int, whole []T, s scratch[T]) { embeddings[i].restrict(p.Within(v, i), whole, s) })
	}
	p.Join = func(v []T) {
		inPlace(v, func(i int, split []T, s scratch[T]) {
			share, expanded := num.FromReal[T](1/embeddings[i].gain), embeddings[i].expand(p.Within(split, i), s)
			if i == 0 {
				vec.Scale(share, expanded, v)
			} else {
				vec.Axpy(share, expanded, v)
			}
		})
	}
	return p
}

// withConstant is an operator plus a number.
type withConstant[T num.Scalar] struct {
	hilbert.Operator[T]
	constant float64
}

func (o withConstant[T]) Run(step hilbert.Step[T], spread bool) {
	step.Shift += o.constant
	o.Operator.Run(step, spread)
}

func (o withConstant[T]) Bound() float64 { return o.Operator.Bound() + math.Abs(o.constant) }

package space

import (
	"math"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// embedding takes a sector's vectors to those of a larger basis. It multiplies each squared length by its gain.
type embedding struct {
	states     int // The larger basis has so many.
	place      func(visit func(run))
	factors    [][]pauli.Term // These Hermitian sums act on the placed amplitudes, in turn.
	gain       float64
	conjugates bool
}

// run is some of the sector's states that are also neighbours in the larger basis.
type run struct {
	whole, own, length int
	sign               float64
}

func identity(states int) embedding {
	return embedding{states: states, gain: 1, place: func(visit func(run)) { visit(run{length: states, sign: 1}) }}
}

func mapping(to, from *sector.Basis, each sector.LevelMap) embedding {
	return embedding{states: int(to.States()), gain: 1, place: func(visit func(run)) {
		sector.Map(to, from, each, func(whole, own int, sign float64) { visit(run{whole, own, 1, sign}) })
	}}
}

// compiled is an embedding for vectors of T.
type compiled[T num.Scalar] struct {
	embedding
	products []*pauli.Product[T]
}

func compile[T num.Scalar](e embedding) compiled[T] {
	c := compiled[T]{embedding: e}
	for _, factor := range e.factors {
		c.products = append(c.products, pauli.Compile[T](bits.TrailingZeros(uint(e.states)), factor))
	}
	return c
}

// scratch is two vectors of the larger basis. An embedding without factors needs only the first.
type scratch[T num.Scalar] [2][]T

// expand returns the image of a vector, in the scratch.
func (c compiled[T]) expand(v []T, s scratch[T]) []T {
	clear(s[0])
	c.place(func(r run) { vec.Scale(num.FromReal[T](r.sign), v[r.own:][:r.length], s[0][r.whole:][:r.length]) })
	for _, product := range c.products {
		product.Run(hilbert.Step[T]{X: s[0], Out: s[1], Alpha: 1}, false)
		s[0], s[1] = s[1], s[0]
	}
	return s[0]
}

// restrict is the adjoint of expand.
func (c compiled[T]) restrict(dst, v []T, s scratch[T]) {
	for i, product := range slices.Backward(c.products) {
		product.Run(hilbert.Step[T]{X: v, Out: s[i%2], Alpha: 1}, false)
		v = s[i%2]
	}
	c.place(func(r run) { vec.Scale(num.FromReal[T](r.sign), v[r.whole:][:r.length], dst[r.own:][:r.length]) })
}

// State returns the state that a vector of the computed sector stands for in one of an image's copies.
func State[T num.Scalar](image Image, copyNumber int, v []T, truncation blocks.Truncation) (blocks.State[T], error) {
	e := compile[T](image.embedding(copyNumber))
	s := scratch[T]{make([]T, e.states)}
	if len(e.products) > 0 {
		s[1] = make([]T, e.states)
	}
	amplitudes := e.expand(v, s)
	if e.conjugates {
		vec.Conj(amplitudes)
	}
	state, err := blocks.FromVector(amplitudes, image.Grading.Symmetry, image.Grading.Total(), truncation)
	state.LogNorm -= math.Log(e.gain) / 2
	return state, err
}

// StateAmplitudes returns how many numbers [State] starts from.
func (image Image) StateAmplitudes() float64 { return float64(image.embedding(0).states) }

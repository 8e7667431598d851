package space

import (
	"math/bits"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// embedding is an isometry from a sector's vectors to those of a larger basis.
type embedding struct {
	states int // The larger basis has so many.
	// place visits each of the sector's states, with the one that its amplitude goes to.
	place      func(visit func(whole, own int, sign float64))
	conjugates bool
	factors    [][]pauli.Term // These Hermitian sums act on the result, in turn.
}

func identity(states int) embedding {
	return embedding{states: states, place: func(visit func(whole, own int, sign float64)) {
		for i := range states {
			visit(i, i, 1)
		}
	}}
}

func mapping(to, from *sector.Basis, each sector.LevelMap) embedding {
	return embedding{states: int(to.States()), place: func(visit func(whole, own int, sign float64)) {
		sector.Map(to, from, each, visit)
	}}
}

// expand returns the image of a vector. It takes a second vector of that size if there are factors.
func expand[T num.Scalar](e embedding, v []T) []T {
	result := make([]T, e.states)
	e.place(func(whole, own int, sign float64) {
		result[whole] = num.FromReal[T](sign) * v[own]
		if e.conjugates {
			result[whole] = num.Conj(result[whole])
		}
	})
	if len(e.factors) == 0 {
		return result
	}
	next := make([]T, e.states)
	qubits := bits.TrailingZeros(uint(e.states))
	for _, factor := range e.factors {
		pauli.Compile[T](qubits, factor).Run(hilbert.Step[T]{X: result, Out: next, Alpha: 1}, true)
		result, next = next, result
	}
	return result
}

// Expand returns a sector's vector in the Hamiltonian's space.
func Expand[T num.Scalar](s Subspace, v []T) []T { return expand(s.embedding(), v) }

// State returns the state that a vector of the computed sector stands for in one of an image's copies.
func State[T num.Scalar](image Image, copyNumber int, v []T, truncation blocks.Truncation) (blocks.State[T], error) {
	amplitudes := expand(image.embedding(copyNumber), v)
	return blocks.FromVector(amplitudes, image.Grading.Symmetry, image.Grading.Total(), truncation)
}

// StateAmplitudes returns how many numbers [State] starts from.
func (image Image) StateAmplitudes() float64 { return float64(image.embedding(0).states) }

package dense

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/linalg"
)

// Eigensystem is the levels, with all their vectors if those were kept.
type Eigensystem[T num.Scalar] struct {
	Spectrum
	blocks  Blocks
	vectors []linalg.Matrix[T] // There is a matrix for each block.
}

// KeptBytes returns about how much memory a matrix for each block takes.
func (b Blocks) KeptBytes(scalarBytes float64) (bytes float64) {
	const perMatrix = 100
	for _, block := range b.states {
		bytes += perMatrix + scalarBytes*float64(len(block))*float64(len(block))
	}
	return bytes
}

// Occupations turns each column of weights of the levels into the probabilities of the basis states, in place.
func (e Eigensystem[T]) Occupations(weights linalg.Matrix[float64]) {
	for i, block := range e.blocks.states {
		if len(block) == 1 {
			continue
		}
		own, spread := linalg.New[float64](len(block), weights.Cols()), linalg.New[float64](len(block), weights.Cols())
		for col := range weights.Cols() {
			for row, state := range block {
				own.Set(row, col, weights.At(int(state), col))
			}
		}
		_ = linalg.Gemm(spread, 1, squares(e.vectors[i]), own, 0) // The sizes agree.
		for col := range weights.Cols() {
			for row, state := range block {
				weights.Set(int(state), col, spread.At(row, col))
			}
		}
	}
}

// squares returns the squared size of each entry.
func squares[T num.Scalar](m linalg.Matrix[T]) linalg.Matrix[float64] {
	squared := linalg.New[float64](m.Dims())
	for col := range m.Cols() {
		into := squared.Col(col)
		for row, value := range m.Col(col) {
			into[row] = num.Abs2(value)
		}
	}
	return squared
}

// Transitions holds |⟨m|O|n⟩|² for the levels m ≠ n that an operator connects.
type Transitions []transitions

// transitions are those between two blocks, or within one. Only one of each two opposite ones is listed.
type transitions struct {
	rows, cols []uint32
	squares    linalg.Matrix[float64]
}

// Transitions finds those of a Hermitian operator. It may be complex where the vectors are real.
func (e Eigensystem[T]) Transitions(ctx context.Context, operator hilbert.Matrix) (all Transitions, err error) {
	numbers := map[uint32]int{}
	for i, block := range e.blocks.states {
		numbers[e.blocks.blockOf[block[0]]] = i
	}
	read := operator()
	for i, block := range e.blocks.states {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		toOthers := map[int][]entry[complex128]{}
		for row, state := range block {
			for _, found := range read(int(state)) {
				if other := numbers[e.blocks.blockOf[found.Col]]; other >= i {
					toOthers[other] = append(toOthers[other],
						entry[complex128]{uint32(row), e.blocks.position[found.Col], found.Value})
				}
			}
		}
		for _, other := range slices.Sorted(maps.Keys(toOthers)) {
			all = append(all, transitions{block, e.blocks.states[other], e.between(i, other, toOthers[other])})
		}
	}
	return all, nil
}

// between returns the squared matrix elements between the levels of two blocks.
func (e Eigensystem[T]) between(first, second int, entries []entry[complex128]) linalg.Matrix[float64] {
	bras, kets := e.vectors[first], e.vectors[second]
	sum := linalg.New[float64](bras.Cols(), kets.Cols())
	// Real vectors take the real and the imaginary part in turn.
	for _, phase := range []complex128{1, -1i}[:3-num.Width[T]()] {
		image := linalg.New[T](bras.Rows(), kets.Cols())
		for col := range kets.Cols() {
			into, ket := image.Col(col), kets.Col(col)
			for _, x := range entries {
				into[x.row] += num.FromParts[T](real(phase*x.value), imag(phase*x.value)) * ket[x.col]
			}
		}
		if image.Norm() == 0 {
			continue
		}
		elements := linalg.New[T](sum.Dims())
		_ = linalg.Gemm(elements, 1, bras.H(), image, 0) // The sizes agree, here and below.
		_ = sum.AddScaled(1, squares(elements))
	}
	for col := 0; first == second && col < sum.Cols(); col++ {
		clear(sum.Col(col)[col:])
	}
	return sum
}

// TransitionsOf returns those of a Hermitian operator whose elements between all levels are given.
func TransitionsOf[T num.Scalar](elements linalg.Matrix[T]) Transitions {
	levels, squared := make([]uint32, elements.Cols()), squares(elements)
	for col := range levels {
		levels[col] = uint32(col)
		clear(squared.Col(col)[col:])
	}
	return Transitions{{levels, levels, squared}}
}

// ResponseRounding is the relative rounding of a response, whose weights may be only a thousandth apart.
const ResponseRounding = 1e3 * num.Epsilon

// Response returns ∂⟨O⟩/∂h for H − h·O, by Kubo's formula. It takes each level's energy and its average of O.
//
// A pair of levels adds 2·|⟨m|O|n⟩|²·(wₘ − wₙ)/(Eₙ − Eₘ), and a single one β·w times the square of its deviation.
func (all Transitions) Response(beta float64, energies, averages []float64) float64 {
	const near = 1e-3 // Below this β·gap the two weights would cancel, and their mean serves.
	ground := slices.Min(energies)
	weights := make([]float64, len(energies))
	var z, sum float64
	for i, energy := range energies {
		weights[i] = math.Exp(-beta * (energy - ground))
		z += weights[i]
	}
	mean := vec.Dot(weights, averages) / z
	for i, average := range averages {
		sum += beta * weights[i] * (average - mean) * (average - mean)
	}
	for _, t := range all {
		for col, n := range t.cols {
			var part float64
			for row, square := range t.squares.Col(col) {
				if square == 0 {
					continue
				}
				m := t.rows[row]
				if gap := energies[n] - energies[m]; math.Abs(beta*gap) > near {
					part += square * (weights[m] - weights[n]) / gap
				} else {
					part += square * beta * (weights[m] + weights[n]) / 2 * (1 - beta*gap*beta*gap/12)
				}
			}
			sum += 2 * part
		}
	}
	return sum / z
}

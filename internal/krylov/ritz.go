package krylov

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/band"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Ritz is the model that a run gives of H and its probes Ω: Ω*·f(H)·Ω is about W*·f(Θ)·W.
type Ritz[T num.Scalar] struct {
	Energies []float64        // These are Θ, rising.
	Overlaps linalg.Matrix[T] // This is W. Row i holds the overlaps of Ritz vector i with the probes.
	// Column i holds what H makes of Ritz vector i beside its multiple, in the block after the last.
	Residuals linalg.Matrix[T]
}

// Size returns the number of Lanczos vectors.
func (h History[T]) Size() (size int) {
	for _, a := range h.A {
		size += a.Rows()
	}
	return size
}

// banded returns the block tridiagonal matrix, less a multiple of the identity.
func (h History[T]) banded(shift float64) *band.Matrix[T] {
	m := band.New[T](h.Size(), h.B[0].Rows())
	left := 0
	for j, a := range h.A {
		b := h.B[j+1]
		for col := range a.Cols() {
			m.Set(left+col, left+col, a.At(col, col)-num.FromReal[T](shift))
			for row := col + 1; row < a.Rows(); row++ {
				m.Set(left+row, left+col, a.At(row, col))
			}
			for row := 0; row <= col && row < b.Rows() && j+1 < h.Steps(); row++ {
				m.Set(left+a.Rows()+row, left+col, b.At(row, col))
			}
		}
		left += a.Rows()
	}
	return m
}

// shifted returns that matrix and its shift. A rotation rounds in proportion to the entries that it changes,
// so the lowest levels are moved near 0.
func (h History[T]) shifted() (m *band.Matrix[T], shift float64, err error) {
	const roughSteps = 4
	rough, _, err := h.Upto(min(roughSteps, h.Steps())).banded(0).Diagonalize(nil, 0)
	if err != nil {
		return nil, 0, err
	}
	return h.banded(rough[0]), rough[0], nil
}

// Combine takes combinations of the Ritz vectors of [History.Ritz], and writes them in terms of the Lanczos vectors.
func (h History[T]) Combine(combinations linalg.Matrix[T]) (linalg.Matrix[T], error) {
	if combinations.Cols() > h.Size() { // Every column goes through all rotations, so the Ritz vectors are less work.
		vectors, err := h.Combine(linalg.Identity[T](h.Size()))
		if err != nil {
			return vectors, err
		}
		return block.Mul(vectors, combinations), nil
	}
	m, _, err := h.shifted()
	if err != nil {
		return linalg.Matrix[T]{}, err
	}
	product, err := m.Combine(RecordOf(combinations.T()).Data, combinations.Cols())
	if err != nil {
		return linalg.Matrix[T]{}, err
	}
	return block.View(combinations.Cols(), h.Size(), product).T(), nil
}

// Trimmed leaves out the last steps of some coefficients, as far as those hold at most a share of their length.
func (h History[T]) Trimmed(coefficients linalg.Matrix[T], share float64) linalg.Matrix[T] {
	allowed, bottom := share*coefficients.Norm(), coefficients.Rows()
	var tail float64
	for _, a := range slices.Backward(h.A[1:]) {
		tail = math.Hypot(tail, coefficients.RowRange(bottom-a.Rows(), bottom).Norm())
		if tail > allowed {
			break
		}
		bottom -= a.Rows()
	}
	return coefficients.RowRange(0, bottom)
}

// Ritz needs only the first and last rows of the eigenvectors. At least one step must have been taken.
func (h History[T]) Ritz() (Ritz[T], error) {
	m, shift, err := h.shifted()
	if err != nil {
		return Ritz[T]{}, err
	}
	first, last := h.B[0], h.B[h.Steps()]
	probes, size := first.Cols(), h.Size()
	ends := linalg.New[T](probes+last.Rows(), size)
	block.Fits(ends.Slice(0, probes, 0, first.Rows()).CopyFrom(first.H()))
	block.Fits(ends.Slice(probes, ends.Rows(), size-last.Cols(), size).CopyFrom(last))
	energies, product, err := m.Diagonalize(RecordOf(ends).Data, ends.Rows())
	if err != nil {
		return Ritz[T]{}, err
	}
	floats.AddConst(shift, energies)
	rows := block.View(ends.Rows(), size, product)
	return Ritz[T]{energies, rows.RowRange(0, probes).H().Clone(), rows.RowRange(probes, rows.Rows())}, nil
}

// Scale returns about the norm of H.
func (r Ritz[T]) Scale() float64 {
	return max(math.Abs(r.Energies[0]), math.Abs(r.Energies[len(r.Energies)-1]))
}

// Weights returns for each Ritz value the mean over the probes of the squared overlap.
// That estimates how many states it stands for.
func (r Ritz[T]) Weights() []float64 {
	weights := make([]float64, len(r.Energies))
	for j := range r.Overlaps.Cols() {
		for i := range weights {
			weights[i] += num.Abs2(r.Overlaps.At(i, j)) / float64(r.Overlaps.Cols())
		}
	}
	return weights
}

package pauli

import (
	"math/bits"

	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// panelProduct treats the lanes of a line as further qubits, which no term acts on.
type panelProduct struct {
	*Product[float64]
	rows int
}

// ForPanels prepares a sum for panels whose width is a power of two.
func ForPanels(qubits int, terms []Term, width int) hilbert.BlockOperator {
	var realPart, imaginaryPart []Term
	for _, term := range terms {
		value := Value(term)
		if real(value) != 0 {
			realPart = append(realPart, term)
		}
		if imag(value) != 0 {
			term.Coefficient *= -1i
			imaginaryPart = append(imaginaryPart, term)
		}
	}
	withLanes := qubits + bits.TrailingZeros(uint(width))
	operator := hilbert.BlockOperator{Real: panelProduct{Compile[float64](withLanes, realPart), 1 << qubits}}
	if imaginaryPart != nil {
		operator.Imag = panelProduct{Compile[float64](withLanes, imaginaryPart), 1 << qubits}
	}
	return operator
}

func (p panelProduct) Cuts() []int { return []int{0, p.rows} }

func (p panelProduct) AddProduct(out, x []float64, factor float64, _ int, spread bool) {
	p.Run(hilbert.Step[float64]{X: x, Out: out, Alpha: factor, Keep: 1}, spread)
}

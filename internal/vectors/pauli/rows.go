package pauli

import (
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Rows returns the matrix of a sum, row by row.
func Rows[S TermLike](qubits int, terms []S) hilbert.Matrix {
	groups := Groups(Masks(qubits, terms))
	// Terms such as XX and YY cancel between some states, perhaps only to rounding.
	negligible := make([]float64, len(groups))
	for g, group := range groups {
		for _, mask := range group {
			if mask.Flip != 0 {
				negligible[g] += 2 * num.Epsilon * cmplx.Abs(mask.Value)
			}
		}
	}
	return func() hilbert.RowReader {
		var entries []hilbert.Entry
		return func(row int) []hilbert.Entry {
			entries = entries[:0]
			for g, group := range groups {
				value := Entry(group, uint64(row))
				if math.Abs(real(value))+math.Abs(imag(value)) > negligible[g] {
					entries = append(entries, hilbert.Entry{Col: row ^ int(group[0].Flip), Value: value})
				}
			}
			return entries
		}
	}
}

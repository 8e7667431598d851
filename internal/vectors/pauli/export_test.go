package pauli

import (
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func NewAt[T num.Scalar](level kernel.Level, qubits int, terms []Term) *Product[T] {
	return newAt[T](level, cacheBlocking, qubits, Masks(qubits, terms))
}

func (p *Product[T]) TablesExceedBudget() bool { return len(p.program.Tables) >= tableBudget }

// NewTiled cuts even a short vector into tiles.
func NewTiled[T num.Scalar](level kernel.Level, qubits int, terms []Term) *Product[T] {
	return newAt[T](level, blocking{least: 10, near: 8, tile: 10, run: 7, passCost: 2}, qubits, Masks(qubits, terms))
}

func (p *Product[T]) Passes() int { return len(p.passes) }

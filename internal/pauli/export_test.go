package pauli

import (
	"github.com/kronsketch/kronsketch/internal/kernel"
	"github.com/kronsketch/kronsketch/internal/num"
)

func NewAt[T num.Scalar](level kernel.Level, qubits int, terms []Term) *Product[T] {
	return newAt[T](level, qubits, Masks(qubits, terms))
}

func (p *Product[T]) TablesExceedBudget() bool { return len(p.program.Tables) >= tableBudget }

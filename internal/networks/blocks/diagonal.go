package blocks

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// LogDiagonal returns ln |⟨ψ|O|ψ⟩| for an operator that is held as a state. It stores all the entries of only
// one site at a time.
func LogDiagonal[T num.Scalar](operator State[T], psi mps.State[T]) float64 {
	tensors := operator.Tensors
	if operator.Reversed {
		tensors = operator.Mirror()
	}
	cores, exponent := psi.Cores()
	logScale := operator.LogNorm + 2*float64(exponent)*math.Ln2
	joined := []T{1} // Its indices are the bonds of the ket, the operator and the bra.
	for site, dim := range psi.SiteDims() {
		o, core := tensors[site].dense(), cores[site]
		changeBasis(operator.Symmetry, []mps.Core[T]{o})
		withBra := linalg.New[T](core.Left*o.Left, dim*core.Right)
		bra := block.View(core.Left, dim*core.Right, core.Data).Conj()
		ket := block.View(core.Left*dim, core.Right, core.Data).T()
		_ = linalg.Gemm(withBra, 1, block.View(core.Left*o.Left, core.Left, joined), bra, 0) // The sizes agree.
		joined = make([]T, core.Right*o.Right*core.Right)
		slab, withOperator := make([]T, core.Left*o.Left*dim), make([]T, core.Left*dim*o.Right)
		for bond := range core.Right {
			_ = block.View(core.Left*o.Left, dim, slab).CopyFrom(withBra.ColRange(bond*dim, (bond+1)*dim))
			_ = linalg.Gemm(block.View(core.Left, dim*o.Right, withOperator), 1,
				block.View(core.Left, o.Left*dim, slab), block.View(o.Left*dim, dim*o.Right, o.Data), 0)
			_ = linalg.Gemm(block.View(core.Right, o.Right, joined[bond*core.Right*o.Right:]), 1,
				ket, block.View(core.Left*dim, o.Right, withOperator), 0)
		}
		length := vec.Norm(joined)
		if length == 0 {
			return math.Inf(-1)
		}
		vec.ScaleReal(1/length, joined)
		logScale += math.Log(length)
	}
	return logScale
}

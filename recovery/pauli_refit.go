package recovery

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

// nuisanceStrings returns the constant and the fields outside the family that are worth fitting too. A string on w
// qubits has the signal 3^(−w/2), so a short one adds noise to the family's coefficients out of proportion to its norm.
func (p pauliStrings[T]) nuisanceStrings(missing missingPart, spare int) (extra []hamiltonian.Term) {
	const noticeableShare = 0.15
	inFamily := p.rowPairs()
	for row := range p.signalRows() {
		if missing.shares[weightOfRow(row)] > noticeableShare && !inFamily[[2]int{0, row}] {
			extra = append(extra, termOfRows(row))
		}
	}
	if 2*len(extra) > spare-leastDegreesOfFreedom {
		return nil // They would use up over half of the queries that can be spared.
	}
	return extra
}

// refitWith improves a result by fitting terms, which are the family's own and then some more.
// It counts the further ones as error.
func (p *Plan[T]) refitWith(ctx context.Context, r *Result[T], terms []hamiltonian.Term) error {
	family, err := Pauli[T](p.family.qubits, terms...)
	if err != nil {
		return err
	}
	wider, err := p.WithFamily(family)
	if err != nil {
		return nil //nolint:nilerr // It does not fit in memory, and the first fit stands.
	}
	whole, err := wider.Solve(ctx, r.Answers)
	if err != nil {
		return err
	}
	own := p.family.size
	r.Coefficients = whole.Coefficients[:own]
	r.Errors = whole.Errors[:own]
	r.norm = whole.norm
	if r.Reliable && !whole.Reliable {
		r.Reliable = false
		r.warn(unexplainedWarning)
	}

	// Pauli strings are orthogonal, so the squares of the parts add. On average the square of a fitted
	// coefficient exceeds the true one by its variance, which is therefore taken off.
	dropped := vec.Norm(whole.Coefficients[own:]) / whole.norm
	droppedError := vec.Norm(whole.Errors[own:]) / whole.norm
	droppedSquare := max(0, dropped*dropped-droppedError*droppedError)
	r.LeastError = math.Sqrt(whole.LeastError*whole.LeastError + droppedSquare)
	r.RelativeError = math.Hypot(r.LeastError, vec.Norm(r.Errors)/r.norm)
	return nil
}

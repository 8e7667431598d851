package recover

import (
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// plainFamilies holds those that need only a size.
func plainFamilies[T linalg.Scalar]() map[string]func(rows, cols int) (recovery.Family[T], error) {
	return map[string]func(rows, cols int) (recovery.Family[T], error){
		"toeplitz": recovery.Toeplitz[T], "hankel": recovery.Hankel[T],
		"circulant": recovery.Circulant[T], "diagonal": recovery.Diagonal[T],
	}
}

// buildFamily reads the rest of an opened family's files, and builds it over the field of T.
func buildFamily[T linalg.Scalar](s *familySpec) (family recovery.Family[T], err error) {
	if s.kind() != kindPauli && s.rows == 0 {
		return family, cli.Usagef("give the matrices' --size, such as 500 or 300x200")
	}
	switch s.kind() {
	case kindBanded:
		below, above, _ := s.band() // It was checked on opening.
		family, err = recovery.Banded[T](s.rows, s.cols, below, above)
	case kindPattern:
		family, err = patternFamily[T](s.matrices[0])
	case kindBasis:
		family, err = basisFamily[T](s.matrices)
	case kindPauli:
		family, err = pauliFamily[T](s.paulis)
	default:
		family, err = plainFamilies[T]()[s.kind()](s.rows, s.cols)
	}
	return family, cli.BadInput(err)
}

func patternFamily[T linalg.Scalar](in matrices.Input) (recovery.Family[T], error) {
	var places [][2]int
	a, err := matrixfile.Load[T](in.File)
	if err == nil {
		err = block.EachEntry(a, func(e linalg.Entry[T]) { places = append(places, [2]int{e.Row, e.Col}) })
	}
	if err != nil {
		return recovery.Family[T]{}, in.Blame(err)
	}
	return recovery.Pattern[T](in.Rows, in.Cols, places)
}

func basisFamily[T linalg.Scalar](files []matrices.Input) (recovery.Family[T], error) {
	var basis []kron.Operator[T]
	for _, in := range files {
		stack, err := matrixfile.LoadStack[T](in.File)
		if err != nil {
			return recovery.Family[T]{}, in.Blame(err)
		}
		basis = append(basis, stack...)
	}
	return recovery.Basis(basis...)
}

func pauliFamily[T linalg.Scalar](paulis paulitext.Result) (recovery.Family[T], error) {
	var terms []hamiltonian.Term
	for _, term := range paulis.Terms {
		// A zero times the identity is how a saved sum records its idle qubits.
		marksIdleQubits := term.Coefficient == 0 && strings.Trim(term.Paulis, "I") == "" && len(term.Qubits) == 1
		if !marksIdleQubits {
			terms = append(terms, hamiltonian.Term(term))
		}
	}
	return recovery.Pauli[T](paulis.Qubits, terms...)
}

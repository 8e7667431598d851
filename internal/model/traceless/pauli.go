package traceless

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// pauliForm is a Pauli sum on the whole space of its qubits.
type pauliForm struct {
	qubits   int
	terms    []hamiltonian.Term
	constant float64
	bound    float64
	// An observable was written on so many qubits, before it was put on those of the Hamiltonian.
	ownQubits int
}

// FromPauli splits a Pauli sum, or returns an error if it is not Hermitian.
func FromPauli(whole hamiltonian.Sum) (Sum, error) { return fromPauliOn(whole.Qubits(), whole) }

// FromStrings is [FromPauli] for some terms, in which a string may come several times.
func FromStrings(qubits int, plain []pauli.Term) (Sum, error) {
	terms := make([]hamiltonian.Term, len(plain))
	for i, term := range plain {
		terms[i] = hamiltonian.Term(term)
	}
	sum, err := hamiltonian.New(qubits, terms...)
	if err != nil {
		return Sum{}, err
	}
	return FromPauli(sum)
}

func fromPauliOn(qubits int, whole hamiltonian.Sum) (Sum, error) {
	whole, err := whole.Hermitian()
	if err != nil {
		return Sum{}, err
	}
	s := Sum{Space: hilbert.Qubits(qubits), Constant: real(whole.Constant()), Real: whole.IsReal()}
	terms := whole.Terms()
	if s.Constant != 0 {
		terms = terms[1:]
	}
	onQubit := make([]float64, qubits)
	for _, term := range terms {
		size := math.Abs(real(term.Coefficient))
		s.Bound += size
		s.MeanSquare += size * size
		for _, qubit := range term.Qubits {
			onQubit[qubit] += size
			s.LocalNorm = max(s.LocalNorm, onQubit[qubit])
		}
	}
	s.Terms = len(terms)
	s.RowWork = float64(len(terms))
	s.form = pauliForm{qubits, terms, s.Constant, s.Bound, whole.Qubits()}
	return s, nil
}

// shifted returns the traceless part plus a constant.
func (f pauliForm) shifted(constant float64) (hamiltonian.Sum, error) {
	terms := append(slices.Clip(f.terms), hamiltonian.Term{Coefficient: complex(constant, 0)})
	return hamiltonian.New(f.qubits, terms...)
}

// Pauli returns the traceless part of an operator that [Sum.IsQubits].
func (s Sum) Pauli() (hamiltonian.Sum, error) {
	f, isPauli := s.form.(pauliForm)
	if !isPauli {
		return hamiltonian.Sum{}, errors.New("the operator is not a Pauli sum")
	}
	return f.shifted(0)
}

func (f pauliForm) Spelling() string {
	var text strings.Builder
	fmt.Fprintf(&text, "%d %x", f.ownQubits, f.constant)
	for _, term := range f.terms {
		fmt.Fprintf(&text, "|%x %s %d", real(term.Coefficient), term.Paulis, term.Qubits)
	}
	return text.String()
}

func (f pauliForm) Mean() (float64, error) { return 0, nil }

func (f pauliForm) Rows() hilbert.Matrix { return pauli.Rows(f.qubits, f.terms) }

func (f pauliForm) Square() (Sum, error) {
	part, err := f.shifted(0)
	if err != nil {
		return Sum{}, err
	}
	square, err := part.Mul(part)
	if err != nil {
		return Sum{}, err
	}
	return FromPauli(square)
}

func (f pauliForm) Adopt(o Written) (Sum, error) {
	whole, err := o.onQubits(f.qubits)
	if err != nil {
		return Sum{}, err
	}
	return fromPauliOn(f.qubits, whole)
}

func (f pauliForm) Basis() (*sector.Basis, error) { return sector.New(spinHalves(f.qubits), nil) }

func (f pauliForm) OnSites() (sites.Sum, error) {
	return sites.FromPauli(sites.SpinHalf(), f.qubits, f.terms)
}

func (f pauliForm) Strings() (qubits int, terms []pauli.Term, err error) {
	terms = make([]pauli.Term, len(f.terms))
	for i, term := range f.terms {
		terms[i] = pauli.Term(term)
	}
	return f.qubits, terms, nil
}

func (f pauliForm) plus(s Sum, factor float64, other Sum) (Sum, error) {
	_, added, err := other.Strings()
	if err != nil {
		return Sum{}, err
	}
	_, terms, _ := f.Strings()
	terms = append(terms, pauli.Term{Coefficient: complex(s.Constant+factor*other.Constant, 0)})
	for _, term := range added {
		term.Coefficient *= complex(factor, 0)
		terms = append(terms, term)
	}
	return FromStrings(f.qubits, terms)
}

func (f pauliForm) Coupling() float64 {
	var sum, count float64
	for _, term := range f.terms {
		if len(term.Qubits) > 1 {
			sum += num.Abs2(term.Coefficient)
			count++
		}
	}
	return math.Sqrt(sum / max(1, count))
}

func (f pauliForm) supports() (all []support) {
	for _, term := range f.terms {
		all = append(all, support{cmplx.Abs(term.Coefficient), term.Qubits, term.Paulis})
	}
	return all
}

// termsOnEachQubit returns, for each qubit, the indices of the terms that act on it.
func (f pauliForm) termsOnEachQubit() [][]int {
	actingOn := make([][]int, f.qubits)
	for i, term := range f.terms {
		for _, qubit := range term.Qubits {
			actingOn[qubit] = append(actingOn[qubit], i)
		}
	}
	return actingOn
}

// commutes uses that a product of Hermitian sums is Hermitian exactly if they commute,
// and that only terms which share a qubit can spoil that.
func (f pauliForm) commutes(observable Sum) bool {
	other, isPauli := observable.form.(pauliForm)
	if !isPauli {
		return false
	}
	actingOn := other.termsOnEachQubit()
	var products []hamiltonian.Term
	for _, left := range f.terms {
		var overlapping []int
		for _, qubit := range left.Qubits {
			overlapping = append(overlapping, actingOn[qubit]...)
		}
		slices.Sort(overlapping)
		for _, i := range slices.Compact(overlapping) {
			right := other.terms[i]
			products = append(products, hamiltonian.Term{
				Coefficient: left.Coefficient * right.Coefficient,
				Paulis:      left.Paulis + right.Paulis,
				Qubits:      slices.Concat(left.Qubits, right.Qubits),
			})
		}
	}
	product, err := hamiltonian.New(f.qubits, products...)
	if err != nil {
		return false
	}
	_, err = product.Hermitian()
	return err == nil
}

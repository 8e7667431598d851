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

func (f pauliForm) Rows() hilbert.Matrix {
	groups := pauli.Groups(pauli.Masks(f.qubits, f.terms))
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
				value := pauli.Entry(group, uint64(row))
				if math.Abs(real(value))+math.Abs(imag(value)) > negligible[g] {
					entries = append(entries, hilbert.Entry{Col: row ^ int(group[0].Flip), Value: value})
				}
			}
			return entries
		}
	}
}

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

func (f pauliForm) adopt(o Observable) (Sum, error) {
	if o.isModel() {
		whole, err := sites.Of(o.Model)
		if err != nil {
			return Sum{}, err
		}
		onQubits, err := whole.On(slices.Repeat([]*sites.Site{sites.SpinHalf()}, f.qubits))
		if err != nil {
			return Sum{}, err
		}
		return fromSpinHalves(onQubits)
	}
	if o.Pauli.Qubits() > f.qubits {
		return Sum{}, fmt.Errorf("it acts on qubit %d, and the Hamiltonian has %d qubits, numbered from 0",
			o.Pauli.Qubits()-1, f.qubits)
	}
	return fromPauliOn(f.qubits, o.Pauli)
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
func (f pauliForm) commutes(observable form) bool {
	other, isPauli := observable.(pauliForm)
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

package hamiltonian

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Add returns s + other, on the larger of their numbers of qubits.
func (s Sum) Add(other Sum) (Sum, error) {
	return collect(max(s.qubits, other.qubits), slices.Concat(s.terms, other.terms))
}

// Scale returns factor·s.
func (s Sum) Scale(factor complex128) (Sum, error) {
	terms := slices.Clone(s.terms)
	for i := range terms {
		terms[i].Coefficient *= factor
	}
	return collect(s.qubits, terms)
}

// Mul returns the product s·other, on the larger of their numbers of qubits.
func (s Sum) Mul(other Sum) (Sum, error) {
	what := fmt.Sprintf("a product of %d and %d terms", len(s.terms), len(other.terms))
	if err := sysmem.Check(what, productBytes(s, other)); err != nil {
		return Sum{}, err
	}
	terms := make([]Term, 0, len(s.terms)*len(other.terms))
	for _, a := range s.terms {
		for _, b := range other.terms {
			terms = append(terms, multiplyTerms(a, b))
		}
	}
	return collect(max(s.qubits, other.qubits), terms)
}

// productBytes estimates the memory of a·b before like terms are added. Each pair of terms makes one term,
// which has at most the letters of both.
func productBytes(a, b Sum) float64 {
	const termBytes, letterBytes = 72, 9
	aTerms, bTerms := float64(len(a.terms)), float64(len(b.terms))
	letters := a.letters()*bTerms + b.letters()*aTerms
	return termBytes*aTerms*bTerms + letterBytes*letters
}

// letters counts the Pauli letters of all the terms.
func (s Sum) letters() (count float64) {
	for _, term := range s.terms {
		count += float64(len(term.Paulis))
	}
	return count
}

// Adjoint returns the conjugate transpose.
func (s Sum) Adjoint() Sum {
	terms := slices.Clone(s.terms)
	for i := range terms {
		terms[i].Coefficient = cmplx.Conj(terms[i].Coefficient)
	}
	return Sum{s.qubits, terms}
}

// Hermitian returns the sum with real coefficients, or an error that names a term
// which is not Hermitian. Imaginary parts are forgiven, as another program's
// rounding, up to 10⁻¹² of the term itself or of the largest Pauli string.
func (s Sum) Hermitian() (Sum, error) {
	const rounding = 1e-12
	var largest float64
	for _, term := range s.terms {
		if term.Paulis != "" {
			largest = max(largest, math.Abs(real(term.Coefficient)))
		}
	}
	terms := slices.Clone(s.terms)
	for i, term := range terms {
		scale := max(largest, math.Abs(real(term.Coefficient)))
		if math.Abs(imag(term.Coefficient)) > rounding*scale {
			return Sum{}, fmt.Errorf("the sum is not Hermitian: the term %v has an imaginary coefficient; "+
				"make it real, or add its conjugate", term)
		}
		terms[i].Coefficient = complex(real(term.Coefficient), 0)
	}
	return collect(s.qubits, terms)
}

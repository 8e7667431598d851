// Package hamiltonian represents operators on qubits as sums of Pauli strings. It
// has their algebra, spin models on lattices, readers for the formats of other
// tools, and a matrix-free product.
//
// Qubit 0 is the first Kronecker factor, and so the most significant bit of an
// amplitude's index, as in OpenFermion.
package hamiltonian

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

const maxQubits = paulitext.MaxQubits

// Term is a coefficient times a Pauli string. Letter i of Paulis, one of I, X, Y
// and Z, acts on Qubits[i]. With no letters it is a multiple of the identity.
type Term struct {
	Coefficient complex128
	Paulis      string
	Qubits      []int
}

// Sum is an immutable sum of Pauli strings. The zero value is 0 on no qubits.
type Sum struct {
	qubits int
	terms  []Term // As Terms describes them.
}

// New returns the sum of the terms on a number of qubits. Letters on the same
// qubit multiply in the order given.
func New(qubits int, terms ...Term) (Sum, error) { return newSum(qubits, terms) }

func newSum[S pauli.TermLike](qubits int, terms []S) (Sum, error) {
	if qubits < 0 || qubits > maxQubits {
		return Sum{}, fmt.Errorf("the number of qubits must be from 0 to %d, not %d", maxQubits, qubits)
	}
	reduced := make([]Term, len(terms))
	for i, s := range terms {
		term := Term(s)
		if len(term.Paulis) != len(term.Qubits) || strings.Trim(term.Paulis, "IXYZ") != "" {
			return Sum{}, fmt.Errorf("term %d: %q must have one of I, X, Y and Z for each of the qubits %v", i, term.Paulis, term.Qubits)
		}
		if slices.ContainsFunc(term.Qubits, func(q int) bool { return q < 0 || q >= qubits }) {
			return Sum{}, fmt.Errorf("the term %v acts outside the %d qubits of the sum, which count from 0", term, qubits)
		}
		reduced[i] = reduce(term)
	}
	return collect(qubits, reduced)
}

// reduce returns a copy of the term with rising qubits and no identities.
func reduce(term Term) Term {
	if isReduced(term) {
		return Term{term.Coefficient, strings.Clone(term.Paulis), append([]int{}, term.Qubits...)}
	}
	order := make([]int, len(term.Qubits))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return term.Qubits[a] - term.Qubits[b] })
	out, letters := Term{Coefficient: term.Coefficient, Qubits: make([]int, 0, len(order))}, make([]byte, 0, len(order))
	for _, i := range order {
		letter, qubit, last := term.Paulis[i], term.Qubits[i], len(letters)-1
		switch {
		case letter == 'I':
		case last < 0 || out.Qubits[last] != qubit:
			letters, out.Qubits = append(letters, letter), append(out.Qubits, qubit)
		case letters[last] == letter:
			letters, out.Qubits = letters[:last], out.Qubits[:last]
		default: // XY = iZ and its cyclic shifts; the other order has −i.
			if (letter+3-letters[last])%3 == 1 {
				out.Coefficient *= 1i
			} else {
				out.Coefficient *= -1i
			}
			letters[last] = byte('X' + 'Y' + 'Z' - int(letter) - int(letters[last]))
		}
	}
	out.Paulis = string(letters)
	return out
}

func isReduced(term Term) bool {
	for i, qubit := range term.Qubits {
		if term.Paulis[i] == 'I' || (i > 0 && qubit <= term.Qubits[i-1]) {
			return false
		}
	}
	return true
}

func compareStrings(a, b Term) int {
	return cmp.Or(slices.Compare(a.Qubits, b.Qubits), strings.Compare(a.Paulis, b.Paulis))
}

// collect sorts reduced terms in place and adds those with the same string.
func collect(qubits int, terms []Term) (Sum, error) {
	slices.SortFunc(terms, compareStrings)
	merged := terms[:0]
	for _, term := range terms {
		if last := len(merged) - 1; last >= 0 && compareStrings(merged[last], term) == 0 {
			merged[last].Coefficient += term.Coefficient
		} else {
			merged = append(merged, term)
		}
	}
	if i := slices.IndexFunc(merged, func(t Term) bool { return !num.Finite(t.Coefficient) }); i >= 0 {
		return Sum{}, fmt.Errorf("the coefficient of [%s] is not a finite number", merged[i].factors())
	}
	return Sum{qubits, slices.DeleteFunc(merged, func(t Term) bool { return t.Coefficient == 0 })}, nil
}

// Qubits returns the number of qubits, idle ones included.
func (s Sum) Qubits() int { return s.qubits }

// Len returns the number of terms.
func (s Sum) Len() int { return len(s.terms) }

// Terms returns a copy of the terms. They are sorted, distinct and non-zero, and
// each has rising qubits and no letter I.
func (s Sum) Terms() []Term {
	terms := slices.Clone(s.terms)
	for i := range terms {
		terms[i].Qubits = slices.Clone(terms[i].Qubits)
	}
	return terms
}

// Constant returns the coefficient of the identity, which is the mean eigenvalue.
func (s Sum) Constant() complex128 {
	if len(s.terms) > 0 && s.terms[0].Paulis == "" {
		return s.terms[0].Coefficient
	}
	return 0
}

// WithQubits returns the same sum on another number of qubits.
func (s Sum) WithQubits(qubits int) (Sum, error) { return newSum(qubits, s.terms) }

// IsReal reports whether the sum's matrix is real.
func (s Sum) IsReal() bool {
	return !slices.ContainsFunc(s.terms, func(t Term) bool { return imag(pauli.Value(t)) != 0 })
}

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
	const termBytes, letterBytes = 72, 9
	left, right := float64(len(s.terms)), float64(len(other.terms))
	bytes := termBytes*left*right + letterBytes*(s.letters()*right+other.letters()*left)
	if err := sysmem.Check(fmt.Sprintf("a product of %d and %d terms", len(s.terms), len(other.terms)), bytes); err != nil {
		return Sum{}, err
	}
	terms := make([]Term, 0, len(s.terms)*len(other.terms))
	for _, a := range s.terms {
		for _, b := range other.terms {
			terms = append(terms, reduce(Term{a.Coefficient * b.Coefficient, a.Paulis + b.Paulis, slices.Concat(a.Qubits, b.Qubits)}))
		}
	}
	return collect(max(s.qubits, other.qubits), terms)
}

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
	var largest float64
	for _, term := range s.terms {
		if term.Paulis != "" {
			largest = max(largest, math.Abs(real(term.Coefficient)))
		}
	}
	terms := slices.Clone(s.terms)
	for i, term := range terms {
		if math.Abs(imag(term.Coefficient)) > 1e-12*max(largest, math.Abs(real(term.Coefficient))) {
			return Sum{}, fmt.Errorf("the sum is not Hermitian: the term %v has an imaginary coefficient; "+
				"make it real, or add its conjugate", term)
		}
		terms[i].Coefficient = complex(real(term.Coefficient), 0)
	}
	return collect(s.qubits, terms)
}

package sites

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/linalg"
)

// FromPauli returns a Pauli sum as a sum on spins ½ of one kind, where X, Y and Z are 2Sˣ, 2Sʸ and 2Sᶻ.
func FromPauli[S pauli.TermLike](kind *Site, qubits int, terms []S) (Sum, error) {
	b, err := NewBuilder(slices.Repeat([]*Site{kind}, qubits))
	if err != nil {
		return Sum{}, err
	}
	matrices := map[byte]operator{
		'X': {{Element{0, 1}, 1}, {Element{1, 0}, 1}},
		'Y': {{Element{0, 1}, -1i}, {Element{1, 0}, 1i}},
		'Z': {{Element{1, 1}, 1}},
	}
	for _, given := range terms {
		term := pauli.Term(given)
		product := make([]placed, len(term.Qubits))
		for i, qubit := range term.Qubits {
			product[i] = placed{qubit, matrices[term.Paulis[i]]}
		}
		b.source = new(fmt.Sprintf("the term %s on %v", term.Paulis, term.Qubits))
		if err := b.addProduct(term.Coefficient, product); err != nil {
			return Sum{}, fmt.Errorf("%s: %w", *b.source, err)
		}
	}
	return b.Sum()
}

// firstQubits returns the first qubit of each site, and then their number. A site's level is their binary value.
func firstQubits(sites []*Site) ([]int, error) {
	first := make([]int, len(sites)+1)
	for i, site := range sites {
		if bits.OnesCount(uint(site.Dim)) != 1 {
			return nil, fmt.Errorf("site %d (%s) has %d levels, and only a power of two makes whole qubits",
				i, site.Name, site.Dim)
		}
		first[i+1] = first[i] + bits.TrailingZeros(uint(site.Dim))
	}
	return first, nil
}

// pauliPart is a weight times a Pauli string, which is spelt as a qubit's number and a letter for each factor.
type pauliPart struct {
	key    string
	weight complex128
}

const pauliKeyBytes = 5

// Pauli returns the Pauli sum with the same matrix, and its number of qubits.
func (s Sum) Pauli() (qubits int, terms []pauli.Term, err error) {
	first, err := firstQubits(s.Sites)
	if err != nil {
		return 0, nil, err
	}
	sums := map[string]*tally{}
	for _, t := range s.Terms {
		parts, err := s.pauliParts(t, first)
		if err != nil {
			return 0, nil, err
		}
		for _, part := range parts {
			addTo(sums, part)
		}
		if len(sums) > MaxTerms {
			return 0, nil, fmt.Errorf("the Pauli sum would have more than %d terms", MaxTerms)
		}
	}
	for _, part := range nonZeroParts(sums) {
		term := pauli.Term{Coefficient: part.weight}
		for factor := range slices.Chunk([]byte(part.key), pauliKeyBytes) {
			term.Qubits = append(term.Qubits, int(binary.BigEndian.Uint32(factor)))
			term.Paulis += string(factor[4:])
		}
		terms = append(terms, term)
	}
	return first[len(s.Sites)], terms, nil
}

// pauliParts multiplies out one term with its Jordan–Wigner strings.
func (s Sum) pauliParts(t Term, first []int) ([]pauliPart, error) {
	var factors [][]pauliPart
	previous := 0
	for _, f := range s.plainFactors(t) {
		for site := previous + 1; f.stringBefore && site < int(f.Site); site++ {
			factors = append(factors, inPaulis(s.Sites[site].plainEntries(Element{}, true), first[site], first[site+1]))
		}
		previous = int(f.Site)
		entries := s.Sites[f.Site].plainEntries(f.Element, f.stringAfter)
		factors = append(factors, inPaulis(entries, first[f.Site], first[f.Site+1]))
	}
	parts := []pauliPart{{"", t.Coefficient}}
	for _, factor := range factors {
		if len(parts)*len(factor) > maxProductTerms {
			return nil, fmt.Errorf("%s would make more than %d Pauli strings", t.describe(), maxProductTerms)
		}
		parts = concatenate(parts, factor)
	}
	return parts, nil
}

// inPaulis writes a matrix on a range of qubits in Pauli strings.
// On one qubit, |a⟩⟨a| is (1 ± Z)/2 and |a⟩⟨1 − a| is (X ± iY)/2, with the minus for a = 1.
func inPaulis(entries []linalg.Entry[complex128], from, to int) []pauliPart {
	sums := map[string]*tally{}
	for _, e := range entries {
		parts := []pauliPart{{"", e.Value}}
		for qubit := from; qubit < to; qubit++ {
			row, col := e.Row>>(to-1-qubit)&1, e.Col>>(to-1-qubit)&1
			half := complex(0.5-float64(row), 0)
			on := string(binary.BigEndian.AppendUint32(nil, uint32(qubit)))
			if row == col {
				parts = concatenate(parts, []pauliPart{{"", 0.5}, {on + "Z", half}})
			} else {
				parts = concatenate(parts, []pauliPart{{on + "X", 0.5}, {on + "Y", 1i * half}})
			}
		}
		for _, part := range parts {
			addTo(sums, part)
		}
	}
	return nonZeroParts(sums)
}

// concatenate multiplies two sums of strings, of which the second is on later qubits.
func concatenate(left, right []pauliPart) (product []pauliPart) {
	for _, a := range left {
		for _, b := range right {
			product = append(product, pauliPart{a.key + b.key, a.weight * b.weight})
		}
	}
	return product
}

func addTo(sums map[string]*tally, part pauliPart) {
	if sums[part.key] == nil {
		sums[part.key] = new(tally)
	}
	sums[part.key].add(part.weight)
}

func nonZeroParts(sums map[string]*tally) (parts []pauliPart) {
	for _, key := range slices.Sorted(maps.Keys(sums)) {
		if weight := sums[key].value(); weight != 0 {
			parts = append(parts, pauliPart{key, weight})
		}
	}
	return parts
}

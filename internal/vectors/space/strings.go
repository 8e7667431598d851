package space

import (
	"fmt"
	"maps"
	"math/bits"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
)

// pauliStrings is the symmetry of the Pauli strings that commute with a sum. A sector is a sum on fewer qubits.
type pauliStrings struct {
	whole
	qubits     int
	symmetries pauli.Symmetries
}

func findStrings(h traceless.Sum, opts Options) (Symmetry, error) {
	qubits, terms, err := h.Strings()
	if err != nil {
		return nil, err
	}
	tapering := pauli.Tapering{Splits: opts.Strings, Unfolded: opts.Unfolded, Real: opts.Real && h.Real}
	return &pauliStrings{whole{h}, qubits, pauli.FindSymmetries(qubits, terms, tapering)}, nil
}

func (y *pauliStrings) Sectors(measured []traceless.Sum) (sectors []Sector, err error) {
	grading := y.grading()
	for number := range y.symmetries.Sectors {
		own := signs{y, number}
		s := Sector{Subspace: own}
		s.Images = []Image{{
			Copies: y.symmetries.Copies, Signs: ones(len(measured)), Grading: grading, embedding: own.embeddingOfCopy,
		}}
		s.H, err = own.taper(y.h)
		if err != nil {
			return nil, err
		}
		for _, operator := range measured {
			tapered, err := own.taper(operator)
			if err != nil {
				return nil, err
			}
			s.Measured = append(s.Measured, tapered)
		}
		sectors = append(sectors, s)
	}
	return sectors, nil
}

// signs is the subspace in which each string has a sign, given by a bit of its number.
type signs struct {
	of     *pauliStrings
	number int
}

func (s signs) Name() string {
	return fmt.Sprintf("strings %d of %d", s.number, s.of.symmetries.Sectors)
}

func (s signs) taper(operator traceless.Sum) (traceless.Sum, error) {
	_, terms, err := operator.Strings()
	if err != nil {
		return traceless.Sum{}, err
	}
	return traceless.FromStrings(s.of.symmetries.Qubits, s.of.symmetries.Taper(terms, s.number))
}

func (s signs) Couplings(operator Operator) (couplings []Coupling, err error) {
	_, terms, err := operator.Strings()
	if err != nil {
		return nil, err
	}
	parts := s.of.symmetries.Into(terms, s.number)
	for _, source := range slices.Sorted(maps.Keys(parts)) {
		couplings = append(couplings, Coupling{signs{s.of, source}, pauli.Rows(s.of.symmetries.Qubits, parts[source])})
	}
	return couplings, nil
}

func (s signs) embedding() embedding { return s.embeddingOfCopy(0) }

func (s signs) embeddingOfCopy(copyNumber int) embedding {
	e := s.of.symmetries.Embedding(s.number, copyNumber)
	// The last qubits that are kept make runs. Subtracting a mask counts upward in its bits alone.
	length := 1 << bits.TrailingZeros64(^e.Kept)
	leading := int(e.Kept) &^ (length - 1)
	place := func(visit func(run)) {
		for r := (run{length: length, sign: 1}); r.own < 1<<s.of.symmetries.Qubits; r.own += length {
			visit(r)
			r.whole = (r.whole - leading) & leading
		}
	}
	return embedding{states: 1 << s.of.qubits, place: place, factors: e.Factors, gain: e.Gain}
}

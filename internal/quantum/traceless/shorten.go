package traceless

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/quantum/sector"
	"github.com/kronsketch/kronsketch/internal/quantum/sites"
	"github.com/kronsketch/kronsketch/mps"
)

// Excision takes a run of sites out of the middle of a chain, and joins the ends. What is left
// is a shorter system of the same kind, even of a ring or a cylinder. It is good only for timing.
type Excision struct{ first, count int }

// ExcisionTo returns one that leaves at least so many sites. It takes none from an operator without terms,
// nor if the kinds of site do not repeat.
func (s Sum) ExcisionTo(least int) Excision {
	const commonPeriod = 12 // Most unit cells and widths divide this.
	length := len(s.Space.SiteDims())
	basis, err := s.Basis()
	if err != nil {
		return Excision{first: length}
	}
	e := Excision{count: max(0, length-least) / commonPeriod * commonPeriod}
	e.first = (length - e.count) / 2
	if !slices.Equal(basis.Sites[e.first:length-e.count], basis.Sites[e.first+e.count:]) {
		return Excision{first: length}
	}
	return e
}

// places returns the new sites of a term on rising sites, or false if the term goes. One that starts before
// the excision may reach into it, and then acts on the sites that take its place.
func (e Excision) places(old []int, length int) (places []int, isKept bool) {
	if len(old) > 0 && old[0] >= e.first && old[0] < e.first+e.count {
		return nil, false
	}
	for i, site := range old {
		if site >= e.first+e.count && (site >= length-e.first || old[0] >= e.first) {
			site -= e.count
		}
		if site >= length-e.count || (i > 0 && site <= places[i-1]) {
			return nil, false
		}
		places = append(places, site)
	}
	return places, true
}

// Shortened returns the traceless part after an excision, on the whole space of the sites that are left.
// An operator without terms stays as it is.
func (s Sum) Shortened(e Excision) (Sum, error) {
	switch f := s.form.(type) {
	case pauliForm:
		var terms []pauli.Term
		for _, term := range f.plainTerms() {
			places, isKept := e.places(term.Qubits, f.qubits)
			if isKept {
				term.Qubits = places
				terms = append(terms, term)
			}
		}
		return fromTerms(f.qubits-e.count, terms)
	case siteForm:
		return f.shortened(e)
	}
	return s, nil
}

func (f siteForm) shortened(e Excision) (Sum, error) {
	length := len(f.sum.Sites)
	short := sites.Sum{Sites: f.sum.Sites[:length-e.count]}
	for _, term := range f.sum.Terms {
		var old []int
		for _, factor := range term.Factors {
			old = append(old, int(factor.Site))
		}
		places, isKept := e.places(old, length)
		if !isKept {
			continue
		}
		term.Factors = slices.Clone(term.Factors)
		for i, place := range places {
			term.Factors[i].Site = int32(place)
		}
		short.Terms = append(short.Terms, term)
	}
	// Adding to nothing sorts the terms, and merges those that have come to be alike.
	sorted, err := sites.Sum{Sites: short.Sites}.Add(1, short)
	if err != nil {
		return Sum{}, err
	}
	return fromSites(sorted, nil)
}

// ShortProjector returns the projector onto a sector of about the same filling after an excision, for an
// operator that is [Sum.InSector]. It returns nil if there is none, as when no state has that filling.
func ShortProjector[T num.Scalar](s Sum, e Excision) *mps.Operator[T] {
	whole := s.form.(siteForm).basis
	length := len(whole.Sites)
	totals := slices.Clone(whole.Totals)
	for i, total := range totals {
		// An even change keeps the parities that tie Sᶻ to the number of particles.
		pairs := math.Round(float64(total.Value*e.count) / float64(2*length))
		totals[i].Value -= 2 * int(pairs)
	}
	basis, err := sector.New(whole.Sites[:length-e.count], totals)
	if err != nil {
		return nil
	}
	projector, err := sector.Projector[T](basis)
	if err != nil {
		return nil
	}
	return &projector
}

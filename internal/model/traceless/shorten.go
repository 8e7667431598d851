package traceless

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/mps"
)

// Excision takes a run of sites out of the middle of a chain, and joins the ends. What is left
// is a shorter system of the same kind, even of a ring or a cylinder. It is good only for timing.
type Excision struct{ first, count int }

// ExcisionTo returns one that takes whole unit cells, and leaves at least so many sites. It takes none from
// an operator without terms, nor if the kinds of site do not repeat.
func (s Sum) ExcisionTo(least int) Excision {
	length := len(s.Space.SiteDims())
	basis, err := s.Basis()
	if err != nil {
		return Excision{first: length}
	}
	period, reach := unitCell(s.outlines(basis.Sites))
	const leastReaches = 2 // With less, a cylinder would be only its ends.
	e := Excision{count: max(0, length-max(least, leastReaches*reach)) / period * period}
	e.first = (length - e.count) / 2
	if !slices.Equal(basis.Sites[e.first:length-e.count], basis.Sites[e.first+e.count:]) {
		return Excision{first: length}
	}
	return e
}

// outline describes a site and the terms that start there, whatever their couplings.
type outline struct {
	kind         *sites.Site
	terms, reach int
}

func (s Sum) outlines(kinds []*sites.Site) []outline {
	outlines := make([]outline, len(kinds))
	for i, kind := range kinds {
		outlines[i].kind = kind
	}
	for _, term := range s.supports() {
		first, last := term.sites[0], term.sites[len(term.sites)-1]
		outlines[first].terms++
		outlines[first].reach = max(outlines[first].reach, last-first)
	}
	return outlines
}

// unitCell returns after how many sites the middle of a chain repeats, and how far its terms reach.
// If it does not repeat, the period is one that most widths divide, and the reach is 0.
func unitCell(outlines []outline) (period, reach int) {
	const longestPeriod, commonPeriod = 24, 12
	middle := outlines[len(outlines)/4 : len(outlines)-len(outlines)/4]
	for period := 1; period <= min(longestPeriod, len(middle)/2); period++ {
		if slices.Equal(middle[period:], middle[:len(middle)-period]) {
			farthest := slices.MaxFunc(middle, func(a, b outline) int { return a.reach - b.reach })
			return period, farthest.reach
		}
	}
	return commonPeriod, 0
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
func (s Sum) Shortened(e Excision) (Sum, error) { return s.shortened(s, e) }

func (f pauliForm) shortened(_ Sum, e Excision) (Sum, error) {
	var terms []pauli.Term
	for _, term := range f.terms {
		places, isKept := e.places(term.Qubits, f.qubits)
		if isKept {
			term.Qubits = places
			terms = append(terms, pauli.Term(term))
		}
	}
	return FromStrings(f.qubits-e.count, terms)
}

func (f siteForm) shortened(_ Sum, e Excision) (Sum, error) {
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
	whole, err := s.Basis()
	if err != nil {
		return nil
	}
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

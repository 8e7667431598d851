package space

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// charges is the symmetry of the totals that a sum on sites conserves, and of the flip of all its spins.
type charges struct {
	h       traceless.Sum
	sum     sites.Sum
	basis   *sector.Basis
	sectors [][]sites.Total
	folds   bool
}

// hasTotals holds for any sum on sites. A Pauli sum must conserve Sᶻ, and it and some operators must fit on sites.
func hasTotals(h traceless.Sum, operators []traceless.Sum) bool {
	if !h.IsQubits() {
		return !h.IsSupplied()
	}
	if hasLongFlips(h) || slices.ContainsFunc(operators, hasLongFlips) {
		return false
	}
	sum, err := h.OnSites()
	return err == nil && len(sum.Sites) > 0 && sum.CheckConserves(sites.TwiceSz) == nil
}

// hasLongFlips reports whether a Pauli sum has too many elements as a sum on sites, where each X or Y makes two.
func hasLongFlips(s traceless.Sum) bool {
	const mostFlips, mostElements = 8, 1 << 21
	if !s.IsQubits() {
		return false
	}
	_, terms, _ := s.Strings()
	elements := 0
	for _, term := range terms {
		flips := len(term.Paulis) - strings.Count(term.Paulis, "Z")
		if flips > mostFlips {
			return true
		}
		elements += 1 << flips
	}
	return elements > mostElements
}

func findTotals(h traceless.Sum, opts Options) (Symmetry, error) {
	sum, err := h.OnSites()
	if err != nil {
		return nil, err
	}
	basis, err := h.Basis()
	if err != nil {
		return nil, err
	}
	conserved := sum.ConservedTotals()
	if h.Integrals() != nil { // They conserve only the plain totals.
		conserved = slices.DeleteFunc(conserved, func(total sites.Total) bool { return !total.IsPlain() })
	}
	return charges{h, sum, basis, basis.Split(conserved), !opts.Unfolded}, nil
}

// isExact reports whether every sector has one value of a charge's total.
func (y charges) isExact(c sites.Charge) bool {
	return slices.ContainsFunc(y.sectors[0], func(total sites.Total) bool {
		return total.Charge == c && total.IsPlain()
	})
}

func (y charges) AsCharge(operator traceless.Sum) (c Charge, isCharge bool) {
	if hasLongFlips(operator) {
		return Charge{}, false
	}
	whole, err := operator.OnSites()
	if err != nil {
		return Charge{}, false
	}
	rest := whole
	for _, charge := range sites.Charges {
		if !y.isExact(charge) {
			continue
		}
		rest, c.multiples[charge], err = rest.TakeOut(charge)
		if err != nil {
			return Charge{}, false
		}
	}
	c.constant = real(rest.Constant())
	return c, rest.IsNegligibleBeside(whole)
}

// Sectors takes any uniform field out first. It only shifts a sector, and would hide the flip of all spins.
func (y charges) Sectors(measured []traceless.Sum) (sectors []Sector, err error) {
	rest, field := y.sum, Charge{}
	if y.folds && y.isExact(sites.TwiceSz) {
		rest, field.multiples[sites.TwiceSz], err = rest.TakeOut(sites.TwiceSz)
		if err != nil {
			return nil, err
		}
	}
	h := y.h.WithTerms(y.basis, rest)
	var sums []sites.Sum
	var operators []traceless.Sum
	for _, operator := range measured {
		sum, err := operator.OnSites()
		if err != nil {
			return nil, err
		}
		sum = sum.Within(y.sectors[0])
		sums, operators = append(sums, sum), append(operators, traceless.OnBasis(y.basis, sum))
	}
	flip := y.findFlip(rest, sums)
	for _, values := range y.sectors {
		order := flip.order(values)
		if order < 0 {
			continue
		}
		basis, err := sector.New(y.basis.Sites, values)
		if err != nil {
			return nil, err
		}
		own := totals{basis, y.basis}
		s := Sector{Subspace: own, H: h.Within(basis), Images: []Image{own.image(len(measured))}}
		if order > 0 {
			s.Images = append(s.Images, flip.image(basis))
		}
		for i, image := range s.Images {
			s.Images[i].Shift = field.In(image)
		}
		for _, operator := range operators {
			s.Measured = append(s.Measured, operator.Within(basis))
		}
		sectors = append(sectors, s)
	}
	return sectors, nil
}

// totals is the subspace of the basis states that have some.
type totals struct{ basis, parent *sector.Basis }

func (t totals) Name() string {
	name := "totals"
	for _, total := range t.basis.Totals {
		name += fmt.Sprintf("|%d %d %d %d", total.Charge, total.Value, total.Modulus, total.Weights)
	}
	return name
}

func (t totals) image(measured int) Image {
	same := identity(int(t.basis.States()))
	return Image{
		Copies: 1, Signs: ones(measured), Grading: gradingOf(t.basis.Sites, t.basis.Totals),
		embedding: func(int) embedding { return same },
	}
}

func gradingOf(all []*sites.Site, fixed []sites.Total) Grading {
	return newGrading(all, fixed, len(fixed))
}

func (t totals) Couplings(operator Operator) (couplings []Coupling, err error) {
	sum, err := operator.OnSites()
	if err != nil {
		return nil, err
	}
	for len(sum.Terms) > 0 {
		source := t.sourceOf(sum, sum.Terms[0])
		part, rest := sites.Sum{Sites: sum.Sites}, sites.Sum{Sites: sum.Sites}
		for _, term := range sum.Terms {
			if compareValues(t.sourceOf(sum, term), source) == 0 {
				part.Terms = append(part.Terms, term)
			} else {
				rest.Terms = append(rest.Terms, term)
			}
		}
		sum = rest
		from, err := sector.New(sum.Sites, source)
		if errors.Is(err, sector.ErrEmpty) {
			continue
		}
		if err != nil {
			return nil, err
		}
		couplings = append(couplings, Coupling{totals{from, t.parent}, sector.Between(t.basis, from, part)})
	}
	return couplings, nil
}

// sourceOf returns the totals from which a term leads into the subspace.
func (t totals) sourceOf(sum sites.Sum, term sites.Term) []sites.Total {
	source := slices.Clone(t.basis.Totals)
	for i, total := range source {
		source[i].Value = total.Reduce(total.Value - sum.Transfer(term, total))
	}
	return source
}

func compareValues(a, b []sites.Total) int {
	return slices.CompareFunc(a, b, func(x, y sites.Total) int { return x.Value - y.Value })
}

func (t totals) embedding() embedding {
	return mapping(t.parent, t.basis, func(_ *sites.Site, level int) (int, float64) { return level, 1 })
}

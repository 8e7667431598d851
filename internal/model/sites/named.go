package sites

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// MaxOperators is the most one-site operators that one product may name.
const MaxOperators = 32

// monomial is a weight times a product of one-site operators, each on the site in one slot.
type monomial struct {
	weight    complex128
	operators []string
	slots     []int
}

// composite is a named operator on several sites.
type composite struct {
	// sites is how many it takes. If that is 0, it is summed over every site that has its operator.
	sites int
	// monomials may depend on the kind of the first site.
	monomials func(first *Site) []monomial
}

// composites lists the named operators. They are those of XDiag (Wietek and others), with its conventions.
var composites = map[string]composite{
	"SdotS":           fixed(2, spinDotSpin...),
	"SzSz":            fixed(2, inOrder(1, "Sz", "Sz")),
	"Exchange":        fixed(2, inOrder(0.5, "S+", "S-"), inOrder(0.5, "S-", "S+")),
	"ExchangeAsym":    fixed(2, inOrder(0.5, "S+", "S-"), inOrder(-0.5, "S-", "S+")),
	"ScalarChirality": fixed(3, tripleProduct...),
	"tJSzSz":          fixed(2, inOrder(1, "Sz", "Sz"), inOrder(-0.25, "N", "N")),
	"tJSdotS":         fixed(2, append([]monomial{inOrder(-0.25, "N", "N")}, spinDotSpin...)...),

	"Hop":       {2, func(first *Site) []monomial { return hopping(1, speciesOf(first)...) }},
	"HopAsym":   {2, func(first *Site) []monomial { return hopping(-1, speciesOf(first)...) }},
	"Hopup":     fixed(2, hopping(1, species{"Cdagup", "Cup"})...),
	"HopupAsym": fixed(2, hopping(-1, species{"Cdagup", "Cup"})...),
	"Hopdn":     fixed(2, hopping(1, species{"Cdagdn", "Cdn"})...),
	"HopdnAsym": fixed(2, hopping(-1, species{"Cdagdn", "Cdn"})...),

	"NN":         fixed(2, inOrder(1, "N", "N")),
	"NtotNtot":   fixed(2, inOrder(1, "Ntot", "Ntot")),
	"NupNup":     fixed(2, inOrder(1, "Nup", "Nup")),
	"NupNdn":     fixed(2, inOrder(1, "Nup", "Ndn")),
	"NdnNup":     fixed(2, inOrder(1, "Ndn", "Nup")),
	"NdnNdn":     fixed(2, inOrder(1, "Ndn", "Ndn")),
	"NupdnNupdn": fixed(2, inOrder(1, "Nupdn", "Nupdn")),

	"HubbardU": fixed(0, inOrder(1, "Nupdn")),
	"TotalN":   fixed(0, inOrder(1, "N")),
	"TotalNup": fixed(0, inOrder(1, "Nup")),
	"TotalNdn": fixed(0, inOrder(1, "Ndn")),
	"TotalSx":  fixed(0, inOrder(1, "Sx")),
	"TotalSy":  fixed(0, inOrder(1, "Sy")),
	"TotalSz":  fixed(0, inOrder(1, "Sz")),
}

var spinDotSpin = []monomial{inOrder(1, "Sz", "Sz"), inOrder(0.5, "S+", "S-"), inOrder(0.5, "S-", "S+")}

var tripleProduct = []monomial{
	inOrder(1, "Sx", "Sy", "Sz"), inOrder(1, "Sy", "Sz", "Sx"), inOrder(1, "Sz", "Sx", "Sy"),
	inOrder(-1, "Sx", "Sz", "Sy"), inOrder(-1, "Sy", "Sx", "Sz"), inOrder(-1, "Sz", "Sy", "Sx"),
}

func fixed(sites int, monomials ...monomial) composite {
	return composite{sites, func(*Site) []monomial { return monomials }}
}

// inOrder puts operator i on slot i.
func inOrder(weight complex128, operators ...string) monomial {
	slots := make([]int, len(operators))
	for i := range slots {
		slots[i] = i
	}
	return monomial{weight, operators, slots}
}

// hopping returns −Σ (c†ᵢcⱼ + sign·c†ⱼcᵢ) over some species.
func hopping(sign complex128, all ...species) (monomials []monomial) {
	for _, s := range all {
		operators := []string{s.create, s.annihilate}
		monomials = append(monomials, monomial{-1, operators, []int{0, 1}}, monomial{-sign, operators, []int{1, 0}})
	}
	return monomials
}

// speciesOf gives a site without particles those of a fermion, so that the error names an operator that it lacks.
func speciesOf(site *Site) []species {
	if len(site.species) == 0 {
		return Fermion().species
	}
	return site.species
}

// Add adds a coefficient times a named operator on some sites. The name is that of a composite, or
// those of one-site operators with spaces between. Later errors about its terms quote the source.
func (b *Builder) Add(coefficient complex128, name string, at []int, source string) error {
	b.source = &source
	if err := b.addNamed(coefficient, strings.TrimSpace(name), at); err != nil {
		return fmt.Errorf("%s: %w", source, err)
	}
	return nil
}

func (b *Builder) addNamed(coefficient complex128, name string, at []int) error {
	if !num.Finite(coefficient) {
		return errors.New("the coupling is not finite")
	}
	for _, site := range at {
		if site < 0 || site >= len(b.sites) {
			return fmt.Errorf("there is no site %d; the sites are numbered from 0 to %d", site, len(b.sites)-1)
		}
	}
	c, isComposite := composites[name]
	switch {
	case !isComposite:
		return b.addPlain(coefficient, strings.Fields(name), at)
	case len(at) != c.sites:
		return fmt.Errorf("%s takes %d sites, not %d", name, c.sites, len(at))
	case c.sites == 0:
		return b.addTotal(coefficient, name, c.monomials(nil)[0])
	}
	for _, m := range c.monomials(b.sites[at[0]]) {
		if err := b.addMonomial(coefficient, m, at); err != nil {
			return fmt.Errorf("%w, which %s needs", err, name)
		}
	}
	return nil
}

// addPlain adds a product of one-site operators. With none, or only Id and no site, it is a constant.
func (b *Builder) addPlain(coefficient complex128, names []string, at []int) error {
	if len(at) == 0 && slices.Equal(names, []string{"Id"}) {
		names = nil
	}
	if len(names) > MaxOperators {
		return fmt.Errorf("a product has at most %d operators, not %d", MaxOperators, len(names))
	}
	for _, name := range names {
		if err := b.checkKnown(name); err != nil {
			return err
		}
	}
	if len(names) != len(at) {
		return fmt.Errorf("each operator needs one site, and there are %d operators and %d sites", len(names), len(at))
	}
	err := b.addMonomial(coefficient, inOrder(1, names...), at)
	if lack, lacks := errors.AsType[lackError](err); lacks {
		return fmt.Errorf("%w; it has %s", err, lack.kind.operatorNames())
	}
	return err
}

// addTotal sums a one-site operator over the sites that have it.
func (b *Builder) addTotal(coefficient complex128, name string, m monomial) error {
	found := false
	for at, site := range b.sites {
		if !site.Has(m.operators[0]) {
			continue
		}
		found = true
		if err := b.addMonomial(coefficient, m, []int{at}); err != nil {
			return err
		}
	}
	if !found {
		return fmt.Errorf("no site has the operator %s, which %s sums", m.operators[0], name)
	}
	return nil
}

// lackError says that a site does not have an operator.
type lackError struct {
	site int
	kind *Site
	name string
}

func (e lackError) Error() string {
	return fmt.Sprintf("site %d (%s) has no operator %s", e.site, e.kind.Name, e.name)
}

func (b *Builder) addMonomial(coefficient complex128, m monomial, at []int) error {
	product := make([]placed, len(m.operators))
	for i, name := range m.operators {
		site := at[m.slots[i]]
		o, has := b.sites[site].operators[name]
		if !has {
			return lackError{site, b.sites[site], name}
		}
		product[i] = placed{site, o}
	}
	return b.addProduct(coefficient*m.weight, product)
}

// checkKnown refuses a word that is no one-site operator of any kind of site.
func (b *Builder) checkKnown(name string) error {
	has := func(site *Site) bool { return site.Has(name) }
	if slices.ContainsFunc(b.kinds, has) || slices.ContainsFunc(standardKinds(), has) {
		return nil
	}
	if _, isComposite := composites[name]; isComposite {
		return fmt.Errorf("%s acts on several sites, so it cannot be a factor of a product", name)
	}
	known := slices.Sorted(maps.Keys(composites))
	for _, site := range slices.Concat(b.kinds, standardKinds()) {
		known = slices.AppendSeq(known, maps.Keys(site.operators))
	}
	if at := slices.IndexFunc(known, func(other string) bool { return strings.EqualFold(other, name) }); at >= 0 {
		return fmt.Errorf("unknown operator %q; did you mean %s?", name, known[at])
	}
	return fmt.Errorf("unknown operator %q; use a named one such as SdotS, Hop or HubbardU, "+
		"or one-site operators with spaces between, such as \"Sz Sz\"", name)
}

var standardKinds = sync.OnceValue(func() []*Site {
	boson, _ := Boson(1) // The cut-off is within the limits.
	return []*Site{SpinHalf(), Electron(), Fermion(), boson}
})

// IsOperator reports whether a text is a composite, or a product of the one-site operators of standard sites.
func IsOperator(text string) bool {
	_, isComposite := composites[strings.TrimSpace(text)]
	names := strings.Fields(text)
	isUnknown := func(name string) bool { return new(Builder).checkKnown(name) != nil }
	return isComposite || (len(names) > 0 && !slices.ContainsFunc(names, isUnknown))
}

// Supports reports whether a kind of site has all that a named operator needs.
func (s *Site) Supports(text string) bool {
	names := strings.Fields(text)
	if c, isComposite := composites[strings.TrimSpace(text)]; isComposite {
		names = nil
		for _, m := range c.monomials(s) {
			names = append(names, m.operators...)
		}
	}
	return !slices.ContainsFunc(names, func(name string) bool { return !s.Has(name) })
}

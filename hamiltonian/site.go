package hamiltonian

import (
	"cmp"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/linalg"
)

// Site is a kind of site of a [Model]: its levels, and its one-site operators by name. It has at most 64 levels.
// Every site has the operator Id. The zero value is a spin ½.
type Site struct{ kind *sites.Site }

// Spin returns a spin of a size such as 0.5 or 1. Its levels run from Sᶻ = size down to −size.
// Its operators are Sx, Sy, Sz, S+ and S-.
func Spin(size float64) (Site, error) {
	kind, err := sites.Spin(size)
	return Site{kind}, err
}

// Electron returns an orbital with the levels empty, ↓, ↑ and c†↑c†↓ on the empty one. Its operators are
// Cdagup, Cup, Cdagdn, Cdn, Nup, Ndn, Ntot or N, Nupdn for n↑n↓, and those of a spin.
func Electron() Site { return Site{sites.Electron()} }

// Fermion returns a mode for one spinless fermion, with the levels empty and full.
// Its operators are Cdag, C and N.
func Fermion() Site { return Site{sites.Fermion()} }

// Boson returns a mode for up to so many bosons, whose levels count them from 0.
// Its operators are Adag, A, N, and Nupdn for n(n − 1)/2.
func Boson(most int) (Site, error) {
	kind, err := sites.Boson(most)
	return Site{kind}, err
}

// ParseSite reads a site as a model file names it: "3/2", "electron", "fermion", "boson:3",
// or "t-J" for an electron's site without its last level.
func ParseSite(text string) (Site, error) {
	kind, err := sites.Parse(text)
	return Site{kind}, err
}

// CustomSite returns a site with your own square matrices as its operators, which commute with those of
// other sites. A diagonal one named Sz with multiples of ½, or N with whole numbers, gives the levels that charge.
// Sites of the same name and dimension count as one kind.
func CustomSite(name string, operators map[string]linalg.Matrix[complex128]) (Site, error) {
	kind, err := sites.Custom(name, operators)
	return Site{kind}, err
}

func (s Site) resolved() *sites.Site { return cmp.Or(s.kind, sites.SpinHalf()) }

// Dim returns the number of levels.
func (s Site) Dim() int { return s.resolved().Dim }

// String names the kind, as in "spin 3/2" or "electron".
func (s Site) String() string { return s.resolved().Name }

func kindsOf(all []Site) []*sites.Site {
	kinds := make([]*sites.Site, len(all))
	for i, site := range all {
		kinds[i] = site.resolved()
	}
	return kinds
}

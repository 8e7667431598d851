package hamiltonian

import (
	"cmp"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// Hubbard holds the parameters of [NewHubbard]. None has a default.
type Hubbard struct {
	Hopping           float64 // This is t, on the lattice's Bonds.
	Interaction       float64 // This is U.
	ChemicalPotential float64 // This is μ.
	Field             float64 // This is h.
}

// NewHubbard returns H = −t Σ (c†ᵢcⱼ + c†ⱼcᵢ) + U Σ n↑n↓ − μ Σ n − h Σ Sᶻ, for electrons on a lattice.
func NewHubbard(lattice Lattice, p Hubbard) (Model, error) {
	if err := lattice.check(); err != nil {
		return Model{}, err
	}
	if err := checkWeights(lattice, p.Hopping, 0); err != nil {
		return Model{}, err
	}
	model := newLatticeModel(slices.Repeat([]*sites.Site{sites.Electron()}, lattice.Sites))
	model.addBonds(lattice.Bonds, "Hop", p.Hopping)
	for site := range lattice.Sites {
		model.add(p.Interaction, "Nupdn", site)
		model.add(-p.ChemicalPotential, "Ntot", site)
		model.add(-p.Field, "Sz", site)
	}
	return NewModel(model.sites, model.interactions...)
}

// TJ holds the parameters of [NewTJ]. None has a default.
type TJ struct {
	Hopping           float64 // This is t, on the lattice's Bonds.
	Coupling          float64 // This is J, on the same.
	ChemicalPotential float64 // This is μ.
	Field             float64 // This is h.
}

// NewTJ returns the t–J model H = −t Σ (c†ᵢcⱼ + c†ⱼcᵢ) + J Σ (Sᵢ·Sⱼ − nᵢnⱼ/4) − μ Σ n − h Σ Sᶻ, on sites that hold
// at most one electron. A bond's weight multiplies both t and J.
func NewTJ(lattice Lattice, p TJ) (Model, error) {
	if err := lattice.check(); err != nil {
		return Model{}, err
	}
	if err := checkWeights(lattice, cmp.Or(p.Hopping, p.Coupling), 0); err != nil {
		return Model{}, err
	}
	model := newLatticeModel(slices.Repeat([]*sites.Site{sites.ProjectedElectron()}, lattice.Sites))
	model.addBonds(lattice.Bonds, "Hop", p.Hopping)
	model.addBonds(lattice.Bonds, "tJSdotS", p.Coupling)
	for site := range lattice.Sites {
		model.add(-p.ChemicalPotential, "Ntot", site)
		model.add(-p.Field, "Sz", site)
	}
	return NewModel(model.sites, model.interactions...)
}

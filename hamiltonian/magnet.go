package hamiltonian

import "github.com/kronsketch/kronsketch/internal/model/sites"

// Magnet holds the parameters of [NewMagnet].
type Magnet struct {
	// Spins lists the sizes of the spins, and repeats along the sites. Nil means spins ½.
	Spins     []float64
	Exchange  Exchange
	SingleIon float64 // This is D.
}

// NewMagnet returns the [Heisenberg] model for spins of any size, plus D Σ (Sᶻ)².
func NewMagnet(lattice Lattice, p Magnet) (Model, error) {
	if err := lattice.check(); err != nil {
		return Model{}, err
	}
	if err := checkWeights(lattice, p.Exchange.Coupling, p.Exchange.SecondCoupling); err != nil {
		return Model{}, err
	}
	spins, err := sites.RepeatSpins(p.Spins, lattice.Sites)
	if err != nil {
		return Model{}, err
	}
	model := newLatticeModel(spins)
	addExchange := func(bonds []Bond, coupling float64) {
		model.addBonds(bonds, "Exchange", coupling)
		model.addBonds(bonds, "SzSz", coupling*p.Exchange.Anisotropy)
	}
	addExchange(lattice.Bonds, p.Exchange.Coupling)
	addExchange(lattice.SecondBonds, p.Exchange.SecondCoupling)
	for site := range lattice.Sites {
		model.add(p.SingleIon, "Sz Sz", site, site)
		model.add(-p.Exchange.Field, "Sz", site)
	}
	return NewModel(model.sites, model.interactions...)
}

// latticeModel collects the interactions of a model on a lattice.
type latticeModel struct {
	sites        []Site
	interactions []Interaction
}

func newLatticeModel(kinds []*sites.Site) *latticeModel {
	model := new(latticeModel)
	for _, kind := range kinds {
		model.sites = append(model.sites, Site{kind})
	}
	return model
}

func (m *latticeModel) add(coefficient float64, operator string, at ...int) {
	if coefficient != 0 {
		m.interactions = append(m.interactions, Interaction{complex(coefficient, 0), operator, at})
	}
}

func (m *latticeModel) addBonds(bonds []Bond, operator string, coupling float64) {
	for _, bond := range bonds {
		m.add(coupling*bond.Weight, operator, bond.From, bond.To)
	}
}

package hamiltonian

import "github.com/kronsketch/kronsketch/lattice"

// Compass holds the parameters of [Kitaev]. None has a default.
type Compass struct {
	X, Y, Z float64 // These are K on the three kinds of bond.
	Field   float64 // This is h, along Z.
}

// Kitaev returns H = −Σ Kᵞ SᵞᵢSᵞⱼ − h Σ Sᶻ with S = σ/2, on a cluster of the honeycomb lattice (Kitaev, 2006).
// The x bond joins the two sites of a cell. The y and z bonds lead from its second site to the next cells along
// the first and the second lattice vector. All three count, even where they wrap onto one pair.
func Kitaev(shape lattice.Shape, p Compass) (Sum, error) {
	cell, err := lattice.Named(string(Honeycomb))
	if err != nil {
		return Sum{}, err
	}
	cluster, err := lattice.NewCluster(cell, shape)
	if err != nil {
		return Sum{}, err
	}
	towards := func(offset lattice.Offset) []Bond {
		return repeatBonds(cluster, lattice.Bond{From: 1, To: 0, Offset: offset})
	}
	// S = σ/2 puts a factor 1/4 on each bond and 1/2 on each site.
	terms := appendBonds(nil, towards(lattice.Offset{}), "XX", -p.X/4)
	terms = appendBonds(terms, towards(lattice.Offset{1, 0}), "YY", -p.Y/4)
	terms = appendBonds(terms, towards(lattice.Offset{0, 1}), "ZZ", -p.Z/4)
	terms = appendSites(terms, cluster.Sites(), "Z", -p.Field/2)
	return newSum(cluster.Sites(), terms)
}

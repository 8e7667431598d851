// Package blocks holds matrix product states and operators that store only the blocks which their charges allow.
// Without charges a tensor has one block.
//
// A bond carries the sum of the charges of the sites before it. "Before" is meant in the order in which a chain
// lists its sites, and a chain can be turned round, so that code is written for one direction only.
package blocks

import "slices"

// MaxCharges is the most quantities that a [Charge] holds.
const MaxCharges = 4

// Charge is a value of each conserved quantity. Work folders store it.
type Charge [MaxCharges]int32

// Compare orders charges.
func (q Charge) Compare(other Charge) int { return slices.Compare(q[:], other[:]) }

// Group gives each quantity's modulus, or 0 if it has none.
type Group [MaxCharges]int32

// Add returns a + b.
func (g Group) Add(a, b Charge) Charge {
	for k, modulus := range g {
		a[k] += b[k]
		if modulus != 0 {
			a[k] = (a[k]%modulus + modulus) % modulus
		}
	}
	return a
}

// Sub returns a − b.
func (g Group) Sub(a, b Charge) Charge {
	for k := range b {
		b[k] = -b[k]
	}
	return g.Add(a, b)
}

// BondSector is the values of a bond that have one charge. There may be none.
type BondSector struct {
	Charge Charge
	Dim    int
}

// Bond lists its sectors, each charge once.
type Bond []BondSector

// Absent is the index of a sector that a bond does not have.
const Absent = -1

// Edge returns the bond before the first site.
func Edge() Bond { return Bond{{Dim: 1}} }

// Find returns the index of a charge's sector, or [Absent].
func (b Bond) Find(q Charge) int {
	for i := range b {
		if b[i].Charge == q {
			return i
		}
	}
	return Absent
}

// Dim returns the number of values in all sectors.
func (b Bond) Dim() (dim int) {
	for _, sector := range b {
		dim += sector.Dim
	}
	return dim
}

// Place is where a sector of a bond and a level of a site lie in their [Fusion].
type Place struct {
	Sector      int // It is Absent if there are no rows.
	Top, Bottom int
}

// Fusion makes one index of a bond and the site after it.
type Fusion struct {
	In, Out Bond
	Levels  int

	places []Place
}

// Fuse joins a bond to a site whose levels have some charges.
func Fuse(g Group, in Bond, levels []Charge) *Fusion {
	f := &Fusion{In: in, Levels: len(levels), places: make([]Place, len(in)*len(levels))}
	for level, own := range levels {
		for i, sector := range in {
			place := &f.places[i*len(levels)+level]
			if sector.Dim == 0 {
				place.Sector = Absent
				continue
			}
			charge := g.Add(sector.Charge, own)
			at := f.Out.Find(charge)
			if at == Absent {
				at = len(f.Out)
				f.Out = append(f.Out, BondSector{Charge: charge})
			}
			*place = Place{at, f.Out[at].Dim, f.Out[at].Dim + sector.Dim}
			f.Out[at].Dim = place.Bottom
		}
	}
	return f
}

// Place returns the rows of a sector of In and a level.
func (f *Fusion) Place(sector, level int) Place { return f.places[sector*f.Levels+level] }

// Facing returns for each sector of a bond the one of another that completes it to a total, or [Absent] if that
// has no values. The other bond counts its charges from the far end of the chain.
func Facing(g Group, total Charge, bond, other Bond) []int {
	partners := make([]int, len(bond))
	for i, sector := range bond {
		partners[i] = other.Find(g.Sub(total, sector.Charge))
		if partners[i] != Absent && other[partners[i]].Dim == 0 {
			partners[i] = Absent
		}
	}
	return partners
}

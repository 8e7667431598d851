package blocks

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// Pauli is a real Pauli matrix on a site of two levels: the identity, X, Z, or XZ in the place of Y.
// Bit 0 swaps the levels, and bit 1 first changes the sign of the second.
type Pauli uint8

// Paulis is their number.
const Paulis = 4

// Apply returns the level that the matrix takes a level to, and the sign.
func (p Pauli) Apply(level int) (int, float64) {
	return level ^ int(p&1), 1 - 2*float64(level&int(p>>1))
}

// Anticommutes reports whether two matrices do.
func (p Pauli) Anticommutes(q Pauli) bool { return (p&(q>>1)^q&(p>>1))&1 != 0 }

// HasOnlyParities reports whether every Pauli matrix changes the charges by a fixed amount.
func (y Symmetry) HasOnlyParities() bool {
	return !slices.ContainsFunc(y.Group[:y.Count], func(modulus int32) bool { return modulus != 2 })
}

// change returns how a matrix changes the charge of a site.
func (y Symmetry) change(site int, p Pauli) Charge {
	level, _ := p.Apply(0)
	return y.Group.Sub(y.Levels[site][level], y.Levels[site][0])
}

// Times returns the state times a Pauli matrix at each place. The symmetry may have only parities, and sites of other
// than two levels only the identity.
func (s State[T]) Times(paulis []Pauli) State[T] {
	product := s
	product.Tensors = nil
	var shift Charge // The matrices so far have changed the charge by this.
	bond := Edge()
	for place, t := range s.Tensors {
		site, p := s.Site(place), paulis[place]
		after := s.Group.Add(shift, s.change(site, p))
		f := Fuse(s.Group, bond, s.Levels[site])
		cols := make([]int, len(f.Out))
		for i, sector := range f.Out {
			cols[i] = t.Blocks[t.Out.Find(s.Group.Sub(sector.Charge, after))].Cols()
		}
		own := NewTensor[T](f, cols)
		for i, sector := range t.In {
			if sector.Dim == 0 {
				continue
			}
			shifted := bond.Find(s.Group.Add(sector.Charge, shift))
			for level := range t.Levels {
				to, sign := p.Apply(level)
				block.Fits(own.Rows(f.Place(shifted, to)).AddScaled(num.FromReal[T](sign), t.Rows(t.Place(i, level))))
			}
		}
		product.Tensors = append(product.Tensors, own)
		bond, shift = own.Bond(), after
	}
	product.Total = s.Group.Add(s.Total, shift)
	return product
}

// Slices returns a tensor's matrix at each level, with every entry stored.
func (t Tensor[T]) Slices() (matrices []linalg.Matrix[T]) {
	core := t.dense()
	for level := range t.Levels {
		matrices = append(matrices, slab(core, t.Levels, level))
	}
	return matrices
}

package blocks

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
)

// Symmetry gives each level of each site its charge.
type Symmetry struct {
	Group  Group
	Levels [][]Charge
	Count  int // So many of a charge's quantities are in use.
	// AlongX says that the levels are those of X and not of Z. All sites are then qubits.
	AlongX bool
}

// NoSymmetry returns the symmetry without charges.
func NoSymmetry(siteDims []int) Symmetry {
	y := Symmetry{Levels: make([][]Charge, len(siteDims))}
	for site, dim := range siteDims {
		y.Levels[site] = make([]Charge, dim)
	}
	return y
}

// With returns the symmetry with one more quantity.
func (y Symmetry) With(modulus int, value func(site, level int) int) Symmetry {
	y.Levels = slices.Clone(y.Levels)
	y.Group[y.Count] = int32(modulus)
	for site := range y.Levels {
		y.Levels[site] = slices.Clone(y.Levels[site])
		for level, charge := range y.Levels[site] {
			charge[y.Count] = int32(value(site, level))
			y.Levels[site][level] = y.Group.Add(charge, Charge{})
		}
	}
	y.Count++
	return y
}

// Guesses returns the symmetries worth trying on sites of which only the dimensions are known, the best first.
// The sum of the levels is Sᶻ or a number of particles, and its parity is the symmetry of pairing and of Ising models.
func Guesses(siteDims []int) (guesses []Symmetry) {
	level := func(_, level int) int { return level }
	areQubits := !slices.ContainsFunc(siteDims, func(dim int) bool { return dim != 2 })
	for _, modulus := range []int{0, 2} {
		y := NoSymmetry(siteDims).With(modulus, level)
		guesses = append(guesses, y)
		if areQubits {
			y.AlongX = true
			guesses = append(guesses, y)
		}
	}
	return append(guesses, NoSymmetry(siteDims))
}

// SiteDims returns the number of levels of each site.
func (y Symmetry) SiteDims() []int {
	dims := make([]int, len(y.Levels))
	for site, levels := range y.Levels {
		dims[site] = len(levels)
	}
	return dims
}

// OfOperators returns the symmetry of an operator that is read as a state, with the level row + rows·column.
// That has the difference of their charges. The first few quantities also get the column's own charge,
// for an operator that lies in one sector of them.
func (y Symmetry) OfOperators(fixed int) Symmetry {
	pairs := Symmetry{Group: y.Group, Count: y.Count + fixed, AlongX: y.AlongX}
	copy(pairs.Group[y.Count:], y.Group[:fixed])
	for _, levels := range y.Levels {
		var charges []Charge
		for _, col := range levels {
			for _, row := range levels {
				charge := y.Group.Sub(row, col)
				copy(charge[y.Count:], col[:fixed])
				charges = append(charges, charge)
			}
		}
		pairs.Levels = append(pairs.Levels, charges)
	}
	return pairs
}

// changeBasis takes cores between the levels of Z and those of the symmetry, either way. For the core of a state or
// of an operator alike, that is a Hadamard matrix on each bit of the level.
func changeBasis[T num.Scalar](y Symmetry, cores []mps.Core[T]) {
	if !y.AlongX {
		return
	}
	for _, core := range cores {
		levels := len(core.Data) / (core.Left * core.Right)
		for step := core.Left; step < core.Left*levels; step *= 2 {
			for i := range core.Data {
				if i/step%2 == 0 {
					core.Data[i], core.Data[i+step] = core.Data[i]+core.Data[i+step], core.Data[i]-core.Data[i+step]
				}
			}
		}
		scale := num.FromReal[T](1 / math.Sqrt(float64(levels)))
		for i := range core.Data {
			core.Data[i] *= scale
		}
	}
}

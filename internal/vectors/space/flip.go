package space

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// spinFlip reverses every Sᶻ, and then perhaps takes the complex conjugate. It exchanges the sectors of ±Sᶻ.
type spinFlip struct {
	conjugates bool
	signs      []float64 // It multiplies each measured operator by this.
}

// findFlip returns nil unless a flip keeps the Hamiltonian and its space, and changes only the signs of some operators.
func (y charges) findFlip(h sites.Sum, measured []sites.Sum) *spinFlip {
	integrals := y.h.Integrals()
	keepsSpace := compareValues(y.basis.Totals, flipped(y.basis.Totals)) == 0
	if !y.folds || !keepsSpace || (integrals != nil && !integrals.IsSpinFree) {
		return nil
	}
	for _, conjugates := range []bool{false, true} {
		if h.FlipParity(conjugates) != 1 {
			continue
		}
		flip := &spinFlip{conjugates: conjugates}
		for _, operator := range measured {
			flip.signs = append(flip.signs, operator.FlipParity(conjugates))
		}
		if !slices.Contains(flip.signs, 0) {
			return flip
		}
	}
	return nil
}

func flipped(values []sites.Total) []sites.Total {
	mirrored := slices.Clone(values)
	for i, total := range values {
		if total.Charge == sites.TwiceSz {
			mirrored[i].Value = total.Reduce(-total.Value)
		}
	}
	return mirrored
}

// order is positive for a sector that stands for another, negative for that other, and else 0.
func (f *spinFlip) order(values []sites.Total) int {
	if f == nil {
		return 0
	}
	return compareValues(values, flipped(values))
}

// image returns the sector that the flip makes of one.
func (f *spinFlip) image(computed *sector.Basis) Image {
	values := flipped(computed.Totals)
	embed := func(int) embedding {
		mirrored, _ := sector.New(computed.Sites, values) // It is as large as the computed one, which had no error.
		e := mapping(mirrored, computed, (*sites.Site).Flip)
		e.conjugates = f.conjugates
		return e
	}
	return Image{Copies: 1, Signs: f.signs, Grading: gradingOf(computed.Sites, values), embedding: embed}
}

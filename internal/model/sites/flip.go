package sites

import (
	"math/cmplx"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Two sums count as the same if they differ by no more than this share of the largest term.
const sameShare = 32 * num.Epsilon

// flippedLevel returns the level with the opposite Sᶻ that is otherwise the same, and the sign that it comes with.
func (s *Site) flippedLevel(level int) (flipped int, sign float64, exists bool) {
	if s == Electron() && level == double {
		return level, -1, true // The two electrons change places.
	}
	if s.ChargeOf(TwiceSz, level) == 0 {
		return level, 1, true
	}
	matches := 0
	for other := range s.Dim {
		isOpposite := s.ChargeOf(TwiceSz, other) == -s.ChargeOf(TwiceSz, level)
		isAlike := s.ChargeOf(Particles, other) == s.ChargeOf(Particles, level) && s.Odd[other] == s.Odd[level]
		if isOpposite && isAlike {
			flipped = other
			matches++
		}
	}
	return flipped, 1, matches == 1
}

// Flip is what reversing Sᶻ does to a level, on the sites of a sum that has a [Sum.FlipParity].
func (s *Site) Flip(level int) (flipped int, sign float64) {
	flipped, sign, _ = s.flippedLevel(level)
	return flipped, sign
}

// canFlip reports whether the levels pair up.
func (s *Site) canFlip() bool {
	for level := range s.Dim {
		if _, _, exists := s.flippedLevel(level); !exists {
			return false
		}
	}
	return true
}

func (s *Site) flip(e Element) operator {
	m := linalg.New[complex128](s.Dim, s.Dim)
	for _, entry := range s.entries(operator{{e, 1}}) {
		row, rowSign := s.Flip(entry.Row)
		col, colSign := s.Flip(entry.Col)
		m.Set(row, col, entry.Value*complex(rowSign*colSign, 0))
	}
	return s.expand(m)
}

// FlipParity returns 1 or −1 if reversing every Sᶻ, and then perhaps taking the complex conjugate,
// multiplies the sum by that. Otherwise it returns 0.
func (s Sum) FlipParity(conjugate bool) float64 {
	b := newBuilder(s.Sites)
	for _, kind := range b.kinds {
		if !kind.canFlip() {
			return 0
		}
	}
	type siteElement struct {
		*Site
		Element
	}
	known := map[siteElement]operator{}
	for _, t := range s.Terms {
		product := make([]placed, len(t.Factors))
		for i, f := range t.Factors {
			key := siteElement{s.Sites[f.Site], f.Element}
			if known[key] == nil {
				known[key] = key.flip(f.Element)
			}
			product[i] = placed{int(f.Site), known[key]}
		}
		if conjugate {
			t.Coefficient = cmplx.Conj(t.Coefficient)
		}
		if err := b.addProduct(t.Coefficient, product); err != nil {
			return 0
		}
	}
	flipped, err := b.Sum()
	if err != nil {
		return 0
	}
	for _, parity := range []float64{1, -1} {
		difference, err := flipped.Add(complex(-parity, 0), s)
		if err == nil && difference.IsNegligibleBeside(s) {
			return parity
		}
	}
	return 0
}

// IsNegligibleBeside reports whether the terms, apart from the constant, are only the rounding of another sum's.
func (s Sum) IsNegligibleBeside(other Sum) bool { return s.largest() <= sameShare*other.largest() }

package blocks

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/factor"
)

// RandomStart returns a random state of small bond for each total that some state has. No amplitude of a site is
// small, so they overlap every sector of any charge that the symmetry does not know.
func RandomStart[T num.Scalar](y Symmetry, totals []Charge, rng *rand.Rand) Bundle[T] {
	charges := make([][]Charge, len(y.Levels)+1)
	for _, total := range totals {
		for bond, passed := range y.somePaths(total) {
			charges[bond] = append(charges[bond], passed...)
		}
	}
	b := Bundle[T]{Symmetry: y}
	bond := Edge()
	for site, levels := range y.Levels {
		f := Fuse(y.Group, bond, levels)
		cols := make([]int, len(f.Out))
		for i, sector := range f.Out {
			if slices.Contains(charges[site+1], sector.Charge) {
				cols[i] = 1
			}
		}
		t := NewTensor[T](f, cols)
		for level, amplitude := range drawAmplitudes[T](len(levels), rng) {
			for i := range bond {
				if p := f.Place(i, level); p.Sector != Absent && cols[p.Sector] > 0 {
					t.Rows(p).Set(0, 0, amplitude)
				}
			}
		}
		for i, block := range t.Blocks {
			if cols[i] > 0 {
				Normalize(block.Col(0))
			}
		}
		b.Tensors = append(b.Tensors, t)
		bond = t.Bond()
	}
	return b
}

func drawAmplitudes[T num.Scalar](levels int, rng *rand.Rand) []T {
	base := factor.RealRademacher
	if num.IsComplex[T]() {
		base = factor.Steinhaus
	}
	amplitudes := make([]T, levels)
	factor.Draw(amplitudes, base, rng)
	for level := range amplitudes {
		amplitudes[level] *= num.FromReal[T](1 + rng.Float64()/4)
	}
	return amplitudes
}

// Span returns the least and the most of each quantity that the sites before each bond can have.
func (y Symmetry) Span() (least, most []Charge) {
	least, most = make([]Charge, len(y.Levels)+1), make([]Charge, len(y.Levels)+1)
	for site, levels := range y.Levels {
		for k := range y.Count {
			byQuantity := func(a, b Charge) int { return cmp.Compare(a[k], b[k]) }
			least[site+1][k] = least[site][k] + slices.MinFunc(levels, byQuantity)[k]
			most[site+1][k] = most[site][k] + slices.MaxFunc(levels, byQuantity)[k]
		}
	}
	return least, most
}

// Reaches reports whether some state has a total.
func (y Symmetry) Reaches(total Charge) bool { return y.somePaths(total) != nil }

func (y Symmetry) somePaths(total Charge) [][]Charge {
	const narrow, wide = 12, 128
	if charges := y.paths(total, narrow); charges != nil {
		return charges
	}
	return y.paths(total, wide)
}

// paths returns at each bond up to so many charges that lie on a way to a total, or nil if it finds no way.
// They are those nearest to an even spread of the total.
func (y Symmetry) paths(total Charge, width int) [][]Charge {
	sites := len(y.Levels)
	least, most := y.Span()
	var filling [MaxCharges]float64
	for k := range y.Count {
		if y.Group[k] == 0 && (total[k] < least[sites][k] || total[k] > most[sites][k]) {
			return nil
		}
		filling[k] = float64(total[k]-least[sites][k]) / float64(max(1, most[sites][k]-least[sites][k]))
	}
	distance := func(bond int, q Charge) (square float64) {
		for k := range y.Count {
			if y.Group[k] == 0 {
				off := float64(q[k]-least[bond][k]) - filling[k]*float64(most[bond][k]-least[bond][k])
				square += off * off
			}
		}
		return square
	}

	reached := [][]Charge{{{}}}
	for site, levels := range y.Levels {
		var next []Charge
		for _, q := range reached[site] {
			for _, own := range levels {
				next = append(next, y.Group.Add(q, own))
			}
		}
		slices.SortFunc(next, func(a, b Charge) int {
			return cmp.Or(cmp.Compare(distance(site+1, a), distance(site+1, b)), a.Compare(b))
		})
		next = slices.Compact(next)
		reached = append(reached, next[:min(width, len(next))])
	}
	if !slices.Contains(reached[sites], total) {
		return nil
	}
	reached[sites] = []Charge{total}
	for site, levels := range slices.Backward(y.Levels) {
		reached[site] = slices.DeleteFunc(reached[site], func(q Charge) bool {
			leadsOn := func(own Charge) bool { return slices.Contains(reached[site+1], y.Group.Add(q, own)) }
			return !slices.ContainsFunc(levels, leadsOn)
		})
	}
	return reached
}

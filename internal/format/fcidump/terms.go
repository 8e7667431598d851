package fcidump

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/quantum/sites"
)

// hop is a product c†·c, and the angular momentum that it adds.
type hop struct {
	create, destroy sites.Local
	lz              int
}

// hops returns each one that a pair stands for.
func (f *file) hops(p pair, isGeneral bool) (all []hop) {
	spins := []int{(p[0] - 1) / f.orbitals}
	if f.isRestricted {
		spins = []int{0, 1}
	}
	i, j := (p[0]-1)%f.orbitals, (p[1]-1)%f.orbitals
	lz := f.lzOf(p[0]) - f.lzOf(p[1])
	for _, spin := range spins {
		all = append(all, hop{sites.Ladder(i, spin, true), sites.Ladder(j, spin, false), lz})
		if i != j && !isGeneral {
			all = append(all, hop{sites.Ladder(j, spin, true), sites.Ladder(i, spin, false), -lz})
		}
	}
	return all
}

// lzOf returns the angular momentum of a pair's orbital.
func (f *file) lzOf(orbital int) int {
	site, spin := (orbital-1)%f.orbitals, (orbital-1)/f.orbitals
	switch {
	case f.lz == nil:
		return 0
	case f.numbering == alternating:
		return f.lz[2*site+spin]
	}
	return f.lz[site]
}

// products returns those that an integral multiplies in E₀ + Σ hᵢⱼ c†ᵢcⱼ + ½ Σ (ij|kl) c†ᵢc†ₖcₗcⱼ, and their factor.
// Exchanging the two pairs gives the same product. Where a row stands for that too, it takes the place of the ½.
func (f *file) products(key integral) (all [][]sites.Local, factor float64) {
	switch {
	case key == integral{}:
		return [][]sites.Local{nil}, 1
	case key[1] == pair{}:
		for _, h := range f.hops(key[0], f.isGeneral[0]) {
			if h.lz == 0 {
				all = append(all, []sites.Local{h.create, h.destroy})
			}
		}
		return all, 1
	}
	isGeneral := f.isGeneral[1]
	isMixedBlock := f.numbering == inBlocks && f.isDown(key[0][0]) != f.isDown(key[1][0])
	isHalved := (isGeneral && !isMixedBlock) || key[0] == key[1]
	for _, first := range f.hops(key[0], isGeneral) {
		for _, second := range f.hops(key[1], isGeneral) {
			if first.lz+second.lz == 0 {
				all = append(all, []sites.Local{first.create, second.create, second.destroy, first.destroy})
			}
		}
	}
	if isHalved {
		return all, 0.5
	}
	return all, 1
}

func (f *file) build() (sites.Sum, error) {
	b, err := sites.NewBuilder(slices.Repeat([]*sites.Site{sites.Electron()}, f.orbitals))
	if err != nil {
		return sites.Sum{}, err
	}
	for _, key := range f.order {
		e := f.entries[key]
		source := fmt.Sprintf("the integral on line %d", e.line)
		products, factor := f.products(key)
		if products == nil && math.Abs(e.value) > mostDifference {
			return sites.Sum{}, fmt.Errorf("%s does not conserve the angular momenta of SYMLZ", source)
		}
		for _, product := range products {
			if err := b.AddLocals(complex(factor*e.value, 0), product, source); err != nil {
				return sites.Sum{}, err
			}
		}
	}
	return b.Sum()
}

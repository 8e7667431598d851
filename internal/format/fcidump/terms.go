package fcidump

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// hop is a product c†·c of two modes, and the angular momentum that it adds.
type hop struct{ create, destroy, lz int }

// hops returns each one that a pair stands for.
func (f *file) hops(p pair, isGeneral bool) (all []hop) {
	spins := []int{(p[0] - 1) / f.orbitals}
	if f.isRestricted {
		spins = []int{0, 1}
	}
	lz := f.lzOf(p[0]) - f.lzOf(p[1])
	all = make([]hop, 0, 2*len(spins))
	for _, spin := range spins {
		i, j := (p[0]-1)%f.orbitals+spin*f.orbitals, (p[1]-1)%f.orbitals+spin*f.orbitals
		all = append(all, hop{i, j, lz})
		if i != j && !isGeneral {
			all = append(all, hop{j, i, -lz})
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

// products appends those that an integral multiplies in E₀ + Σ hᵢⱼ c†ᵢcⱼ + ½ Σ (ij|kl) c†ᵢc†ₖcₗcⱼ, each as two hops.
// It returns their factor too. Exchanging the two hops gives the same product.
// Where a row stands for that too, it takes the place of the ½.
func (f *file) products(key integral, all [][2]hop) (_ [][2]hop, factor float64) {
	switch key.bodies() {
	case 0:
		return append(all, [2]hop{}), 1
	case 1:
		for _, h := range f.hops(key[0], f.isGeneral[0]) {
			if h.lz == 0 {
				all = append(all, [2]hop{h})
			}
		}
		return all, 1
	}
	isGeneral := f.isGeneral[1]
	isMixedBlock := f.numbering == inBlocks && f.isDown(key[0][0]) != f.isDown(key[1][0])
	isHalved := (isGeneral && !isMixedBlock) || key[0] == key[1]
	seconds := f.hops(key[1], isGeneral)
	for _, first := range f.hops(key[0], isGeneral) {
		for _, second := range seconds {
			if first.lz+second.lz == 0 {
				all = append(all, [2]hop{first, second})
			}
		}
	}
	if isHalved {
		return all, 0.5
	}
	return all, 1
}

func (key integral) bodies() int { return min(1, key[0][0]) + min(1, key[1][0]) }

// eachProduct visits those of all integrals, with their lines.
func (f *file) eachProduct(visit func(value float64, hops []hop, line int) error) error {
	var products [][2]hop
	for _, key := range f.order {
		e := f.entries[key]
		var factor float64
		products, factor = f.products(key, products[:0])
		if len(products) == 0 && math.Abs(e.value) > mostDifference {
			return fmt.Errorf("the integral on line %d does not conserve the angular momenta of SYMLZ", e.line)
		}
		for i := range products {
			if err := visit(factor*e.value, products[i][:key.bodies()], e.line); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f *file) sites() []*sites.Site {
	return slices.Repeat([]*sites.Site{sites.Electron()}, f.orbitals)
}

// terms returns the Hamiltonian as a sum on sites.
func (f *file) terms() (sites.Sum, error) {
	b, err := sites.NewBuilder(f.sites())
	if err := cmp.Or(err, sites.CheckTerms(f.leastTerms())); err != nil {
		return sites.Sum{}, err
	}
	err = f.eachProduct(func(value float64, hops []hop, line int) error {
		product := make([]sites.Local, 2*len(hops))
		for i, h := range hops {
			product[i] = sites.Ladder(h.create%f.orbitals, h.create/f.orbitals, true)
			product[len(product)-1-i] = sites.Ladder(h.destroy%f.orbitals, h.destroy/f.orbitals, false)
		}
		return b.AddLocals(complex(value, 0), product, fmt.Sprintf("the integral on line %d", line))
	})
	if err != nil {
		return sites.Sum{}, err
	}
	return b.Sum()
}

// leastTerms counts those of the integrals on four orbitals. Each of their products has 16, and may share them.
func (f *file) leastTerms() (terms int) {
	sharers := 2
	if f.isGeneral[1] {
		sharers = 4
	}
	var products [][2]hop
	for key, e := range f.entries {
		var orbitals []int
		for _, orbital := range slices.Concat(key[0][:], key[1][:]) {
			orbitals = append(orbitals, (orbital-1)%f.orbitals)
		}
		slices.Sort(orbitals)
		if key.bodies() == 2 && e.value != 0 && len(slices.Compact(orbitals)) == 4 {
			products, _ = f.products(key, products[:0])
			terms += len(products) * 16 / sharers
		}
	}
	return terms
}

// isDense reports whether many integrals move two electrons, as in a molecule and unlike in a lattice model.
func (f *file) isDense() bool {
	moving := 0
	for _, key := range f.order {
		if key[0][0] != key[0][1] && key[1][0] != key[1][1] {
			moving++
		}
	}
	return f.orbitals <= sites.MaxOrbitals && moving > f.orbitals*f.orbitals/2
}

// build returns the Hamiltonian as a sum plus some integrals, which may be nil.
func (f *file) build() (sites.Sum, *sites.Integrals, error) {
	if !f.isDense() {
		sum, err := f.terms()
		return sum, nil, err
	}
	m := sites.NewIntegrals(f.orbitals)
	err := f.eachProduct(func(value float64, hops []hop, _ int) error {
		switch len(hops) {
		case 0:
			m.Constant += value
		case 1:
			m.OneBody[hops[0].create+2*f.orbitals*hops[0].destroy] += value
		case 2:
			m.AddTwoBody(value, hops[0].create, hops[1].create, hops[0].destroy, hops[1].destroy)
		}
		return nil
	})
	if err != nil {
		return sites.Sum{}, nil, err
	}
	if !m.IsHermitian() { // The terms can tell which line is at fault.
		sum, err := f.terms()
		return sum, nil, err
	}
	m.IsSpinFree = f.isRestricted
	m.Terms = sync.OnceValues(func() (sites.Sum, error) {
		sum, err := f.terms()
		if err != nil {
			return sum, err
		}
		return sum.Hermitian()
	})
	return sites.Sum{Sites: f.sites()}, m, nil
}

// Package molecule applies a molecule's integrals to the states of a sector, without expanding them into terms.
//
// A state is two strings of occupied orbitals, one for each spin (Handy, 1980). A product takes two electrons out
// in every way, multiplies by the integrals' matrix, and puts two back (Harrison and Zarrabian, 1989).
package molecule

import (
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
)

// filling is the states with so many electrons of each spin. In its own order the string of spin down runs fastest,
// and all operators of spin up stand to the left.
type filling struct {
	strings [2][]uint64 // Each rises.
	places  []int32     // Each state has its index in the sector here.
	signs   []int8      // It has this sign there.
}

// stringsOf lists the ways to put so many electrons in some orbitals.
func stringsOf(orbitals, electrons int) (all []uint64) {
	if electrons < 0 || electrons > orbitals {
		return nil
	}
	for _, occupied := range combin.Combinations(orbitals, electrons) {
		var mask uint64
		for _, orbital := range occupied {
			mask |= 1 << orbital
		}
		all = append(all, mask)
	}
	slices.Sort(all)
	return all
}

// electronsOf returns each number of electrons with spin up and down that a sector has. Its particles must be fixed.
func electronsOf(basis *sector.Basis) (all [][2]int) {
	electrons, _ := basis.Fixed(sites.Particles)
	twiceSz, hasSz := basis.Fixed(sites.TwiceSz)
	for up := max(0, electrons-len(basis.Sites)); up <= min(electrons, len(basis.Sites)); up++ {
		if !hasSz || 2*up-electrons == twiceSz {
			all = append(all, [2]int{up, electrons - up})
		}
	}
	return all
}

func newFilling(basis *sector.Basis, electrons [2]int) (f filling) {
	for spin, count := range electrons {
		f.strings[spin] = stringsOf(len(basis.Sites), count)
	}
	var levelOf [2][2]int
	electron := sites.Electron()
	for level := range electron.Dim {
		count, twiceSz := electron.ChargeOf(sites.Particles, level), electron.ChargeOf(sites.TwiceSz, level)
		levelOf[(count+twiceSz)/2][(count-twiceSz)/2] = level
	}
	levels := make([]int, len(basis.Sites))
	for _, up := range f.strings[0] {
		for _, down := range f.strings[1] {
			swaps := 0
			for orbital := range levels {
				levels[orbital] = levelOf[up>>orbital&1][down>>orbital&1]
				swaps += int(down>>orbital&1) * bits.OnesCount64(up>>orbital>>1)
			}
			f.places, f.signs = append(f.places, int32(basis.Index(levels))), append(f.signs, int8(1-2*(swaps%2)))
		}
	}
	return f
}

// link is a way to add electrons to a string.
type link struct {
	added  int // This is the orbital, or the number of the pair.
	string int // This is the place of the result among its kind.
	sign   float64
}

// created returns a string with one more electron, and the sign that its operator gets.
func created(mask uint64, orbital int) (uint64, float64) {
	before := bits.OnesCount64(mask & (1<<orbital - 1))
	return mask | 1<<orbital, float64(1 - 2*(before%2))
}

// linksTo lists, for each string of one or two fewer electrons, the ways to reach some strings.
func linksTo(strings []uint64, m *sites.Integrals, added int) (all [][]link) {
	for _, fewer := range stringsOf(m.Orbitals, bits.OnesCount64(strings[0])-added) {
		var links []link
		add := func(added int, mask uint64, sign float64) {
			if at, isFound := slices.BinarySearch(strings, mask); isFound {
				links = append(links, link{added, at, sign})
			}
		}
		for q := range m.Orbitals {
			once, sign := created(fewer, q)
			if added == 1 {
				add(q, once, sign)
				continue
			}
			for p := range q {
				twice, second := created(once, p)
				_, pair := m.Pair(p, q)
				add(pair, twice, sign*second)
			}
		}
		all = append(all, links)
	}
	return all
}

// block is a filling with its links.
type block struct {
	filling
	singles, doubles [2][][]link
}

func newBlocks(basis *sector.Basis, m *sites.Integrals) (all []block) {
	for _, electrons := range electronsOf(basis) {
		b := block{filling: newFilling(basis, electrons)}
		for spin, strings := range b.strings {
			b.singles[spin], b.doubles[spin] = linksTo(strings, m, 1), linksTo(strings, m, 2)
		}
		all = append(all, b)
	}
	return all
}

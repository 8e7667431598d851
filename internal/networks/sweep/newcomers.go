package sweep

import (
	"cmp"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
)

// productState is a left eigenstate times a right one.
type productState struct {
	total                   blocks.Charge
	leftSector, rightSector int
	left, right             int
	energy                  float64
	share                   float64 // This is its weight in the members, where that has been found.
}

// sectorPair is the products of two sectors' eigenstates.
type sectorPair[T num.Scalar] struct {
	total       blocks.Charge
	left, right int
	isAdmitted  bool
	energies    []T // The left eigenstate runs fastest.
}

// sectorPairs returns the pairs whose total is admitted or an anchor. Of the others it notes the lowest products.
func (v *visit[T]) sectorPairs(h halves[T], q Quota) (pairs []sectorPair[T]) {
	for j, right := range v.right().bond {
		for i, left := range v.left.Out {
			if right.Dim == 0 {
				continue
			}
			total := v.ahead.Group.Add(left.Charge, right.Charge)
			energies := v.Take(left.Dim * right.Dim)
			h.energies(block.View(left.Dim, right.Dim, energies), i, j)
			_, isAnchored := q.anchor(total)
			if q.Admits(total) || isAnchored {
				pairs = append(pairs, sectorPair[T]{total, i, j, q.Admits(total), energies})
			} else {
				v.offer(total, energies)
			}
		}
	}
	return pairs
}

// offer notes the lowest of some energies with a total.
func (v *visit[T]) offer(total blocks.Charge, energies []T) {
	if v.outcome.Offers == nil {
		v.outcome.Offers = map[blocks.Charge]float64{}
	}
	lowest, isKnown := v.outcome.Offers[total]
	if !isKnown {
		lowest = math.Inf(1)
	}
	for _, energy := range energies {
		lowest = min(lowest, num.Real(energy))
	}
	v.outcome.Offers[total] = lowest
}

// lowestProducts returns so many of the lowest products in some pairs, the lowest first.
func (v *visit[T]) lowestProducts(pairs []sectorPair[T], count int) []productState {
	var lowest []productState
	for _, p := range pairs {
		rows := v.left.Out[p.left].Dim
		for at, energy := range p.energies {
			if len(lowest) == count && num.Real(energy) >= lowest[count-1].energy {
				continue
			}
			s := productState{p.total, p.left, p.right, at % rows, at / rows, num.Real(energy), 0}
			place, _ := slices.BinarySearchFunc(lowest, s, byEnergy)
			lowest = slices.Insert(lowest, place, s)
			lowest = lowest[:min(count, len(lowest))]
		}
	}
	return lowest
}

func byEnergy(a, b productState) int { return cmp.Compare(a.energy, b.energy) }

// unknownProducts returns so many of the lowest products in some pairs that the block has little of, or else the least.
func (v *visit[T]) unknownProducts(h halves[T], pairs []sectorPair[T], count int) []productState {
	const looksPerState, littleShare = 4, 0.1
	products := v.lowestProducts(pairs, looksPerState*(count+len(v.members)))
	for k := range products {
		products[k].share = max(littleShare, v.shareInBlock(h, products[k]))
	}
	slices.SortStableFunc(products, func(a, b productState) int { return cmp.Compare(a.share, b.share) })
	return products[:min(count, len(products))]
}

// newcomers returns starts for new members. They may have any total, and reach what H does not connect to the block.
func (v *visit[T]) newcomers(h halves[T], pairs []sectorPair[T], q Quota) (newcomers []*member[T]) {
	add := func(products []productState) {
		for _, s := range products {
			newcomers = append(newcomers, v.newcomer(h, s))
		}
	}
	withTotal := func(total blocks.Charge) []sectorPair[T] {
		return slices.DeleteFunc(slices.Clone(pairs), func(p sectorPair[T]) bool { return p.total != total })
	}
	held := slices.DeleteFunc(slices.Clone(v.members), func(m *member[T]) bool { return !q.Admits(m.total) })
	admitted := slices.DeleteFunc(slices.Clone(pairs), func(p sectorPair[T]) bool { return !p.isAdmitted })
	add(v.unknownProducts(h, admitted, max(q.Newcomers, q.States-len(held))))

	// Anchors of one state take turns, so that many cost little more than two.
	for k, anchor := range q.Anchors {
		at := slices.IndexFunc(v.members, func(m *member[T]) bool { return m.total == anchor.Total })
		hasTurn := (v.place+k)%len(q.Anchors) < 2
		if at < 0 || anchor.More > 0 || (hasTurn && v.members[at].isAnchor) {
			add(v.unknownProducts(h, withTotal(anchor.Total), 1))
		}
	}

	// The lowest products may be the same at each visit, and miss a state for ever. A random sum of many does not.
	const productsInSum = 16
	held = held[:min(len(held), q.States)]
	for _, k := range v.rng.Perm(len(held))[:min(len(held), q.Random)] {
		products := v.lowestProducts(withTotal(held[k].total), productsInSum+2*q.States)
		sum := v.newcomer(h, products[0])
		for _, s := range products[1:] {
			sum.add(num.FromReal[T](v.rng.NormFloat64()), h, s)
		}
		newcomers = append(newcomers, sum)
	}
	return newcomers
}

// shareInBlock returns the weight that a product has in the members.
func (v *visit[T]) shareInBlock(h halves[T], s productState) (share float64) {
	left, right := h.left[s.leftSector].vectors.Col(s.left), h.right[s.rightSector].vectors.Col(s.right)
	for _, m := range v.members {
		if m.total != s.total {
			continue
		}
		var overlap T
		for j, amplitude := range right {
			overlap += num.Conj(amplitude) * vec.Dot(left, m.centre.Blocks[s.leftSector].Col(j))
		}
		share += num.Abs2(overlap)
	}
	return share
}

func (v *visit[T]) newcomer(h halves[T], s productState) *member[T] {
	cols := make([]int, len(v.left.Out))
	for i, partner := range v.facing(s.total, v.left.Out) {
		if partner != blocks.Absent {
			cols[i] = v.right().bond[partner].Dim
		}
	}
	m := &member[T]{total: s.total, centre: v.Tensor(v.left.Fusion, cols)}
	m.add(1, h, s)
	return m
}

// add adds a multiple of a product to the centre.
func (m *member[T]) add(factor T, h halves[T], s productState) {
	for j, amplitude := range h.right[s.rightSector].vectors.Col(s.right) {
		vec.Axpy(factor*amplitude, h.left[s.leftSector].vectors.Col(s.left), m.centre.Blocks[s.leftSector].Col(j))
	}
}

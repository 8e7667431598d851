package sweep

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
)

// Quota says which states a search keeps.
type Quota struct {
	// The block holds so many of the lowest States whose total it Admits.
	States int
	Admits func(total blocks.Charge) bool
	// IsFixed says that it does not admit all.
	IsFixed bool
	Anchors []Anchor
	// At each site so many Newcomers try to get in, and up to so many Random ones with the totals of members.
	Newcomers, Random int
	// For their sake each bond keeps so many best Responses, and up to so many states of Noise. See [reserve].
	Responses, Noise int
}

// Anchor is a total whose lowest state the block holds too, however high, and admitted or not.
type Anchor struct {
	Total blocks.Charge
	// It holds so many More, as far as they lie within the Depth above that.
	// An anchor that may have none is held only roughly.
	More  int
	Depth float64
}

// anchor returns the anchor with a total, if there is one.
func (q Quota) anchor(total blocks.Charge) (anchor Anchor, isAnchored bool) {
	at := slices.IndexFunc(q.Anchors, func(a Anchor) bool { return a.Total == total })
	if at < 0 {
		return Anchor{}, false
	}
	return q.Anchors[at], true
}

// Search makes one sweep of DMRG in which states come and go, and so their totals change. Its steps are preconditioned.
// The states that it mixes in take no room from the block's, and need a limit on the bonds.
func (s *Sweeper[T]) Search(ctx context.Context, bonds Bonds, effort Effort, q Quota) (Outcome, error) {
	highest := math.Inf(1)
	ceiling := func(total blocks.Charge) float64 {
		if _, isAnchored := q.anchor(total); isAnchored {
			return math.Inf(1)
		}
		return highest
	}
	r := reserve[T]{mostNoise: q.Noise, mixing: bonds.Mixing, maxBond: bonds.Truncation.MaxBond, isFixed: q.IsFixed}
	bonds.Mixing = 0
	site := func(v *visit[T]) (err error) {
		r.halves, err = v.halves()
		if err != nil {
			return err
		}
		pairs := v.sectorPairs(r.halves, q)
		if err := v.solve(effort, &r.halves, ceiling, v.newcomers(r.halves, pairs, q)); err != nil {
			return err
		}
		highest = v.admit(q)
		r.responses = v.bestResponses(r.halves, pairs, q.Responses)
		return nil
	}
	return s.lower(ctx, bonds, update[T]{site: site, widen: r.widen})
}

// admit keeps the members that the quota has room for, the lowest first.
// It returns the energy that a newcomer has to get below.
func (v *visit[T]) admit(q Quota) (highest float64) {
	slices.SortStableFunc(v.members, func(a, b *member[T]) int { return cmp.Compare(a.energy, b.energy) })
	var kept []*member[T]
	energies := map[blocks.Charge][]float64{}
	room := q.States
	for _, m := range v.members {
		m.isAnchor = room == 0 || !q.Admits(m.total)
		if !m.isAnchor {
			room, highest = room-1, m.energy
		}
		energies[m.total] = append(energies[m.total], m.energy)
		own := energies[m.total]
		anchor, isAnchored := q.anchor(m.total)
		isWithin := isAnchored && len(own) <= 1+anchor.More && m.energy <= own[0]+anchor.Depth
		m.isFaint = m.isAnchor && anchor.More == 0
		if !m.isAnchor || isWithin {
			kept = append(kept, m)
		}
	}
	v.members = kept
	if room > 0 {
		return math.Inf(1)
	}
	return highest
}

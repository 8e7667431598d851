package sector

import (
	"maps"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// A total with weights is used only while the sectors stay this few, and a total over all sites up to the second.
const mostWeightedSectors, mostSectors = 256, 1 << 14

// Split returns the totals of each sector into which some conserved totals divide a basis.
// It leaves out a total that would make too many, or would tell no states apart.
func (b *Basis) Split(conserved []sites.Total) (sectors [][]sites.Total) {
	var used []sites.Total
	values := []partial{{}}
	for _, total := range conserved {
		isFixed := slices.ContainsFunc(b.Totals, func(fixed sites.Total) bool { return fixed.Charge == total.Charge })
		if len(b.Totals)+len(used) == mostTotals || (isFixed && total.Weights == nil) {
			continue
		}
		most := mostSectors
		if total.Weights != nil {
			most = mostWeightedSectors
		}
		finer := b.valuesOf(append(slices.Clip(used), total), most)
		// A plain total stays even if it has one value, since observables and fields refer to it.
		if len(finer) > len(values) || (finer != nil && total.IsPlain()) {
			used, values = append(used, total), finer
		}
	}
	for _, value := range values {
		totals := slices.Clone(b.Totals)
		for k, total := range used {
			total.Value = value[k]
			totals = append(totals, total)
		}
		sectors = append(sectors, totals)
	}
	return sectors
}

// valuesOf lists the values that some totals take together on the states, or returns nil if they are too many.
func (b *Basis) valuesOf(totals []sites.Total, most int) []partial {
	type place struct {
		node   int32
		values partial
	}
	reached := map[place]bool{{}: true}
	for at, site := range b.Sites {
		next := map[place]bool{}
		for from := range reached {
			for level := range site.Dim {
				to := place{b.bonds[at].next[int(from.node)*site.Dim+level], from.values}
				for k, total := range totals {
					to.values[k] = total.Reduce(to.values[k] + total.Part(at, site, level))
				}
				if to.node != noNode {
					next[to] = true
				}
			}
		}
		if len(next) > most*len(b.bonds[at+1].nodes) {
			return nil
		}
		reached = next
	}
	var values []partial
	for end := range maps.Keys(reached) {
		values = append(values, end.values)
	}
	slices.SortFunc(values, func(x, y partial) int { return slices.Compare(x[:], y[:]) })
	return values
}

package blocks

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Singular values below this, relative to the norm, are rounding.
const leastTolerance = 8 * num.Epsilon

// NegligibleTolerance is the norm that [Truncation.LeastBond] does not keep.
const NegligibleTolerance = 1e-5

// Truncation says which singular values of a bond to keep.
type Truncation struct {
	// Tolerance is the norm that may be discarded, relative to the whole.
	Tolerance float64
	// SoftBond, if positive, lets a large bond be truncated by more: by 1e-5 more at this size, and by a power of the
	// size. That keeps the cost in bounds, and the error smooth.
	SoftBond float64
	// LeastBond keeps so many values whatever the tolerance, unless they are negligible.
	LeastBond int
	// MaxBond, if positive, is never exceeded.
	MaxBond int
}

// Discarded is what a truncation has dropped.
type Discarded struct {
	Weight float64 // It is the share of the squared norm.
	Capped bool    // MaxBond has discarded more than the tolerance allows.
}

// Allowed returns the tolerance for a bond of a size.
func (c Truncation) Allowed(bond int) float64 {
	tolerance := max(leastTolerance, c.Tolerance)
	if bond <= c.LeastBond {
		return min(tolerance, NegligibleTolerance)
	}
	if c.SoftBond > 0 {
		const atSoftBond, steepness = 1e-5, 3.5
		tolerance += atSoftBond * math.Pow(float64(bond)/c.SoftBond, steepness)
	}
	return tolerance
}

// keep returns how many to keep of each block's falling squared singular values. It keeps at least one in all.
func (c Truncation) keep(weights [][]float64) (ranks []int, discarded Discarded) {
	all := slices.Concat(weights...)
	slices.Sort(all)
	var whole float64
	for _, weight := range all {
		whole += weight
	}
	dropped := 0
	for ; dropped < len(all)-1; dropped++ {
		bond := len(all) - dropped
		allowed := c.Allowed(bond)
		isAllowed := discarded.Weight+all[dropped] <= allowed*allowed*whole
		if !isAllowed && (c.MaxBond == 0 || bond <= c.MaxBond) {
			break
		}
		discarded.Capped = discarded.Capped || !isAllowed
		discarded.Weight += all[dropped]
	}
	if whole > 0 {
		discarded.Weight /= whole
	}

	ranks = make([]int, len(weights))
	if len(all) == 0 {
		return ranks, discarded
	}
	least := all[dropped]
	ties := 0 // So many of the values that equal the least are kept.
	for _, weight := range all[dropped:] {
		if weight == least {
			ties++
		}
	}
	for i, falling := range weights {
		for _, weight := range falling {
			if weight > least {
				ranks[i]++
			} else if weight == least && ties > 0 {
				ranks[i]++
				ties--
			}
		}
	}
	return ranks, discarded
}

package dmrg

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// Sweeps are slow to tell apart two states whose energies differ by less than this share of a site's.
	twinSplit     = 0.01
	mostRotations = 4
)

// rotateTwins looks at each state that counts and the next of its sector, if their energies are alike. DMRG favours
// states that break a symmetry, and no sweep leads from such a pair to the true levels, which are their sum and
// difference. So H is diagonalised between the two. It reports whether that has changed any.
func (p *problem[T]) rotateTwins() (hasChanged bool, err error) {
	for _, e := range p.contenders() {
		if e.ComparedAt == len(e.Stages) || e.rank+1 == len(e.sector.tracks) {
			continue
		}
		next := e.sector.tracks[e.rank+1]
		if next.energy()-e.energy() > safeDistance*(next.error()+e.error())+twinSplit*p.scale {
			continue
		}
		e.ComparedAt = len(e.Stages)
		hasChanged, err = p.rotate(e.track, next)
		if hasChanged || err != nil {
			return hasChanged, err
		}
	}
	return false, nil
}

func (p *problem[T]) rotate(lower, upper *track[T]) (hasChanged bool, err error) {
	x, err := blocks.Dense[T](lower.state)
	if err != nil {
		return false, err
	}
	y, err := blocks.Dense[T](upper.state)
	if err != nil {
		return false, err
	}
	overlap, coupling, err := between(x, p.regular.Given, y)
	if err != nil {
		return false, err
	}
	// The upper state is first made orthogonal to the lower.
	coupling -= (num.FromReal[T](lower.energy()) + p.h.Constant) * overlap
	// The energies are taken at their extrapolated values.
	split := upper.energy() - upper.error() - (lower.energy() - lower.error())
	leastSplit := max(0, split-upper.error())
	gain := math.Hypot(leastSplit/2, num.Abs(coupling)) - leastSplit/2
	if num.Abs(overlap) > mostOverlap || gain < lower.error()/2 {
		return false, nil
	}
	if lower.Rotations >= mostRotations || gain < p.Tolerance/20 {
		lower.Borrowed += gain
		upper.Borrowed += gain
		return false, nil
	}
	lower.Rotations++
	upper.Rotations++
	matrix, err := linalg.FromRowMajor(2, 2, []T{0, coupling, num.Conj(coupling), num.FromReal[T](split)})
	if err != nil {
		return false, err
	}
	_, vectors, err := linalg.EigenHermitian(matrix)
	if err != nil {
		return false, err
	}
	var mixed [2]blocks.State[T]
	for j := range mixed {
		a, b := vectors.At(0, j), vectors.At(1, j)
		mixed[j], err = p.combine(a-b*overlap, x, b, y, lower.last().Cut)
		if err != nil {
			return false, err
		}
	}
	lower.state, upper.state = mixed[0], mixed[1]
	lower.Stale, upper.Stale = true, true
	return true, nil
}

// between returns ⟨x|y⟩ and ⟨x|h|y⟩.
func between[T num.Scalar](x mps.State[T], h mps.Operator[T], y mps.State[T]) (overlap, coupling T, err error) {
	plain, err := x.Dot(y)
	if err != nil {
		return 0, 0, err
	}
	weighted, err := h.Between(x, y)
	return plain.Value(), weighted.Value(), err
}

// combine returns a·x + b·y, with the length 1.
func (p *problem[T]) combine(a T, x mps.State[T], b T, y mps.State[T], cut float64) (s blocks.State[T], err error) {
	x, err = x.Scale(mps.Scaled[T]{Fraction: a})
	if err != nil {
		return s, err
	}
	y, err = y.Scale(mps.Scaled[T]{Fraction: b})
	if err != nil {
		return s, err
	}
	sum, err := x.Add(y)
	if err != nil {
		return s, err
	}
	s, _, err = blocks.FromDense(sum, p.symmetry, blocks.Cut{Tolerance: cut})
	s.LogNorm = 0
	return s, err
}

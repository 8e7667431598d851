package krylov

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// Ritz values closer than this share of the norm may be ghosts: one level that rounding has repeated.
	sameLevelShare = 1e-7
	// Resolution is the same for [Ritz.Lowest], which must tell close levels apart and can wait for a ghost.
	Resolution = 1e-11
	// A state's squared overlap with a probe is about 1. Below the first of these it is rounding,
	// and between the two it is too doubtful to count.
	ghostWeight, leastWeight = 1e-9, 1e-6
	// A level has converged once its residual is this share of the distance to the states that the block cannot
	// yet tell from it. The share is measured: the error that it leaves is far below that of sampling.
	mostResidualShare = 0.05
)

// Level is a state that has converged.
type Level[T num.Scalar] struct {
	Energy float64
	// The vector errs by about Drift, and the energy by Error.
	Drift, Error float64
	// The state is a combination of the Ritz vectors from First on.
	First       int
	Combination []T
}

// Locked is the lowest states, each counted once.
type Locked[T num.Scalar] struct {
	Levels []Level[T]
	Rest   int // The Ritz values from this one on stand for all other states.
	// If the next level has converged and has more states than the block can count, this is about their number.
	Degeneracy float64
}

// Limit unlocks the levels beyond so many states. It splits no level.
func (l *Locked[T]) Limit(states int) {
	for states > 0 && states < len(l.Levels) && l.Levels[states].First == l.Levels[states-1].First {
		states++
	}
	if states < len(l.Levels) {
		l.Levels, l.Rest, l.Degeneracy = l.Levels[:states], l.Levels[states].First, 0
	}
}

// Lock finds the lowest run of levels that have converged, by the overlaps with so many of the last probes.
// Those must be dense: then a level of fewer states than probes has that many independent rows of overlaps.
func (r Ritz[T]) Lock(probes int) (locked Locked[T], err error) {
	if probes < 2 {
		return locked, nil
	}
	all, err := r.states(probes, sameLevelShare)
	if err != nil {
		return locked, err
	}
	for len(locked.Levels) < len(all) {
		next := all[len(locked.Levels):]
		g := next[0]
		locked.Rest = g.First
		if g.FillsBlock {
			if g.Residual <= sameLevelShare*r.Scale() {
				locked.Degeneracy = g.weight / float64(probes)
			}
			return locked, nil
		}
		// A cluster of as many states as probes may hide more, so the run of that many must be wide.
		gap := 2 * r.Scale()
		if probes <= len(next) {
			gap = next[probes-1].Energy - next[g.count-1].Energy
		}
		// The weight of so many states is a χ² variable, which passes this once in a million times.
		mostWeight := 3*float64(g.count*probes) + 20
		if g.isDoubtful || g.weight > mostWeight || !(g.Residual <= mostResidualShare*gap) {
			return locked, nil
		}
		for _, state := range next[:g.count] {
			if g.Residual > 0 {
				state.Drift = g.Residual / gap
				state.Error += g.Residual * state.Drift
			}
			locked.Levels = append(locked.Levels, state.Level)
		}
	}
	locked.Rest = len(r.Energies)
	return locked, nil
}

// Estimate is a state that may not have converged.
type Estimate[T num.Scalar] struct {
	Level[T]
	// IsSound says that the residual is small enough for the level's error to hold.
	IsSound bool
	group
}

// group is what all states of one level share.
type group struct {
	Residual float64 // This is the largest of theirs.
	// FillsBlock says that the level has as many states as there are probes, and so perhaps more.
	FillsBlock bool
	count      int
	weight     float64 // This is the sum of the squared overlaps.
	isDoubtful bool
}

// Lowest returns up to so many of the lowest states, each counted once. All probes must be dense.
func (r Ritz[T]) Lowest(count int) (estimates []Estimate[T], err error) {
	probes := r.Overlaps.Cols()
	estimates, err = r.states(probes, Resolution)
	if err != nil {
		return nil, err
	}
	for i := range min(count, len(estimates)) {
		e := &estimates[i]
		// The block tells apart the states of a cluster that has no more of them than probes.
		gap := r.Scale()
		if beyond := i + probes; beyond < len(estimates) {
			gap = estimates[beyond].Energy - e.Energy
		}
		// One that fills the block may hide more, about as close as its own states are.
		const mostGapRatio = 10
		if last := min(i+probes, len(estimates)) - 1; last > i {
			gap = min(gap, max(e.Residual, mostGapRatio*(estimates[last].Energy-e.Energy)))
		}
		if e.Residual > 0 {
			e.Drift = e.Residual / gap
			e.Error += e.Residual * min(1, e.Drift)
			e.IsSound = e.Drift <= mostResidualShare
		}
	}
	return estimates[:min(count, len(estimates))], nil
}

// states lists them all, rising. Ritz values within a share of the norm belong to one level.
func (r Ritz[T]) states(probes int, share float64) (all []Estimate[T], err error) {
	overlaps := r.Overlaps.ColRange(r.Overlaps.Cols()-probes, r.Overlaps.Cols())
	tolerance := share * r.Scale()
	for from, to := 0, 1; from < len(r.Energies); from, to = to, to+1 {
		for to < len(r.Energies) && r.Energies[to]-r.Energies[to-1] <= tolerance {
			to++
		}
		own, err := r.statesOfLevel(overlaps.RowRange(from, to), from)
		if err != nil {
			return nil, err
		}
		all = append(all, own...)
	}
	return all, nil
}

// statesOfLevel finds those of some Ritz values. A ghost eigenvalue repeats the direction of
// its original's overlaps, so the states are the left singular vectors of those.
func (r Ritz[T]) statesOfLevel(overlaps linalg.Matrix[T], from int) (states []Estimate[T], err error) {
	size := overlaps.Rows()
	basis, lengths := linalg.Identity[T](1), []float64{overlaps.Norm()}
	if size > 1 {
		basis, lengths, _, err = linalg.SVD(overlaps)
		if err != nil {
			return nil, err
		}
	}
	var g group
	for _, length := range lengths {
		if length*length > ghostWeight {
			g.count++
			g.weight += length * length
			g.isDoubtful = length*length < leastWeight
		}
	}
	if g.count == 0 {
		return nil, nil
	}
	g.FillsBlock = g.count == overlaps.Cols()
	basis, excitations, err := r.rotateToLevels(basis.ColRange(0, g.count), from)
	if err != nil {
		return nil, err
	}
	for i := range g.count {
		g.Residual = max(g.Residual, chain(r.Residuals.ColRange(from, from+size), basis.ColRange(i, i+1)).Norm())
	}
	for i, excitation := range excitations {
		level := Level[T]{Energy: r.Energies[from] + excitation, First: from, Combination: basis.Col(i)}
		for j, part := range level.Combination { // A ghost that has not yet converged pulls the level away.
			level.Error += num.Abs2(part) * math.Abs(r.Energies[from+j]-level.Energy)
		}
		states = append(states, Estimate[T]{level, true, g})
	}
	return states, nil
}

// rotateToLevels diagonalises H among some combinations of Ritz vectors, since their levels may differ a little.
func (r Ritz[T]) rotateToLevels(basis linalg.Matrix[T], from int) (linalg.Matrix[T], []float64, error) {
	if basis.Rows() == 1 {
		return basis, []float64{0}, nil
	}
	image := basis.Clone()
	for i := range image.Rows() {
		image.RowRange(i, i+1).Scale(num.FromReal[T](r.Energies[from+i] - r.Energies[from]))
	}
	excitations, rotation, err := linalg.EigenHermitian(hermitianPart(chain(basis.H(), image)))
	if err != nil {
		return basis, nil, err
	}
	return chain(basis, rotation), excitations, nil
}

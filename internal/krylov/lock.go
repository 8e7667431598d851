package krylov

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	// Ritz values closer than this share of the norm may be ghosts: one level that rounding has repeated.
	sameLevelShare = 1e-7
	// Resolution is the same for [Ritz.Lowest], which has to tell close levels apart and can wait for a ghost to arrive.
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
	Crowd float64
}

// Limit unlocks the levels beyond so many states. It splits no level.
func (l *Locked[T]) Limit(states int) {
	for states > 0 && states < len(l.Levels) && l.Levels[states].First == l.Levels[states-1].First {
		states++
	}
	if states < len(l.Levels) {
		l.Levels, l.Rest, l.Crowd = l.Levels[:states], l.Levels[states].First, 0
	}
}

// group is the Ritz values of one level.
type group[T num.Scalar] struct {
	from       int
	states     []Level[T]
	residual   float64
	weight     float64 // This is the sum of the squared overlaps.
	isDoubtful bool
}

// Lock finds the lowest run of levels that have converged, by the overlaps with so many of the last probes.
// Those must be dense: then a level of fewer states than probes has that many independent rows of overlaps.
func (r Ritz[T]) Lock(probes int) (locked Locked[T], err error) {
	if probes < 2 {
		return locked, nil
	}
	groups, err := r.groups(probes, sameLevelShare)
	if err != nil {
		return locked, err
	}
	var energies []float64
	for _, g := range groups {
		for _, state := range g.states {
			energies = append(energies, state.Energy)
		}
	}
	for _, g := range groups {
		locked.Rest = g.from
		count := len(g.states)
		if count == probes {
			if g.residual <= sameLevelShare*r.Scale() {
				locked.Crowd = g.weight / float64(probes)
			}
			return locked, nil
		}
		// A cluster of as many states as probes may hide more, so the run of that many must be wide.
		gap := 2 * r.Scale()
		if last := len(locked.Levels) + probes - 1; last < len(energies) {
			gap = energies[last] - g.states[count-1].Energy
		}
		// The weight of so many states is a χ² variable, which passes this once in a million times.
		mostWeight := 3*float64(count*probes) + 20
		if g.isDoubtful || g.weight > mostWeight || !(g.residual <= mostResidualShare*gap) {
			return locked, nil
		}
		for _, state := range g.states {
			if g.residual > 0 {
				state.Drift = g.residual / gap
				state.Error += g.residual * state.Drift
			}
			locked.Levels = append(locked.Levels, state)
		}
	}
	locked.Rest = len(r.Energies)
	return locked, nil
}

// Estimate is a state that may not have converged.
type Estimate[T num.Scalar] struct {
	Level[T]
	Residual float64
	// IsSound says that the residual is small enough for the level's error to hold.
	IsSound bool
	// IsCrowded says that the level has as many states as there are probes, and so perhaps more.
	IsCrowded bool
}

// Lowest returns up to so many of the lowest states, each counted once. All probes must be dense.
func (r Ritz[T]) Lowest(count int) (estimates []Estimate[T], err error) {
	probes := r.Overlaps.Cols()
	groups, err := r.groups(probes, Resolution)
	if err != nil {
		return nil, err
	}
	for _, g := range groups {
		for _, state := range g.states {
			estimates = append(estimates, Estimate[T]{state, g.residual, true, len(g.states) == probes})
		}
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

// Coefficients returns some levels in terms of the Lanczos vectors, given the Ritz vectors in those terms.
func Coefficients[T num.Scalar](vectors linalg.Matrix[T], levels []Level[T]) linalg.Matrix[T] {
	coefficients := linalg.New[T](vectors.Rows(), len(levels))
	for j, level := range levels {
		group := vectors.ColRange(level.First, level.First+len(level.Combination))
		coefficients.SetCol(j, Times(group, linalg.FromVector(level.Combination)).Col(0))
	}
	return coefficients
}

// groups leaves out those that hold no state.
func (r Ritz[T]) groups(probes int, share float64) (groups []group[T], err error) {
	overlaps := r.Overlaps.ColRange(r.Overlaps.Cols()-probes, r.Overlaps.Cols())
	tolerance := share * r.Scale()
	for from, to := 0, 1; from < len(r.Energies); from, to = to, to+1 {
		for to < len(r.Energies) && r.Energies[to]-r.Energies[to-1] <= tolerance {
			to++
		}
		g, err := r.newGroup(overlaps.RowRange(from, to), from)
		if err != nil {
			return nil, err
		}
		if len(g.states) > 0 {
			groups = append(groups, g)
		}
	}
	return groups, nil
}

// newGroup finds the states of some Ritz values. A copy that rounding has made repeats the direction of
// its original's overlaps, so the states are the left singular vectors of those.
func (r Ritz[T]) newGroup(overlaps linalg.Matrix[T], from int) (g group[T], err error) {
	size := overlaps.Rows()
	basis, lengths := linalg.Identity[T](1), []float64{overlaps.Norm()}
	if size > 1 {
		basis, lengths, _, err = linalg.SVD(overlaps)
		if err != nil {
			return g, err
		}
	}
	g.from = from
	count := 0
	for _, length := range lengths {
		if length*length > ghostWeight {
			count++
			g.weight += length * length
			g.isDoubtful = length*length < leastWeight
		}
	}
	if count == 0 {
		return g, nil
	}
	basis, excitations, err := r.rotateToLevels(basis.ColRange(0, count), from)
	if err != nil {
		return g, err
	}
	for i, excitation := range excitations {
		state := basis.ColRange(i, i+1)
		level := Level[T]{Energy: r.Energies[from] + excitation, First: from, Combination: SmallOf(state).Data}
		for j, part := range level.Combination { // A copy that has not yet arrived pulls the level away.
			level.Error += num.Abs2(part) * math.Abs(r.Energies[from+j]-level.Energy)
		}
		g.states = append(g.states, level)
		g.residual = math.Max(g.residual, Times(r.Residuals.ColRange(from, from+size), state).Norm())
	}
	return g, nil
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
	excitations, rotation, err := linalg.EigenHermitian(hermitianPart(Times(basis.H(), image)))
	if err != nil {
		return basis, nil, err
	}
	return Times(basis, rotation), excitations, nil
}

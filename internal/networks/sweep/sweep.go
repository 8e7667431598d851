// Package sweep moves along matrix product states one site at a time, to lower their energies (DMRG, of White, 1992)
// or to evolve one (TDVP, of Haegeman and others, 2016). Bonds grow by a Khatri–Rao sketch of the two-site residual.
//
// The states are a block: they share every tensor but the centre, and may have different totals (Dolgov, Khoromskij,
// Oseledets and Savostyanov, 2014). A single state is a block of one.
//
// A sweep goes one way. It takes the isometries off the end of the block's list, and builds the list of the opposite
// direction. So "left" is always where the sweep has been, and "right" where it is going.
package sweep

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Sweeper holds a block of states and its environments. After an error it is of no further use.
// No result depends on the number of threads.
type Sweeper[T num.Scalar] struct {
	// The random numbers of a sweep depend only on the seed, and on how many sweeps have been made.
	Seed   uint64
	Sweeps int

	*workspace[T]
	h            *Operator[T]
	bundle       blocks.Bundle[T]
	logNorm      float64           // It is that of a single state.
	environments []*environment[T] // The k-th is that of the first k tensors.
}

// New prepares sweeps of a Hermitian operator, which has the state's symmetry.
func New[T num.Scalar](h *Operator[T], state blocks.State[T], seed uint64) *Sweeper[T] {
	s := NewBlock(h, state.Bundle, seed)
	s.logNorm = state.LogNorm
	return s
}

// NewBlock is [New] for several states.
func NewBlock[T num.Scalar](h *Operator[T], bundle blocks.Bundle[T], seed uint64) *Sweeper[T] {
	s := &Sweeper[T]{Seed: seed, workspace: new(workspace[T]), h: h, bundle: bundle}
	s.environments = []*environment[T]{edge[T]()}
	for place := range bundle.Tensors {
		s.environments = append(s.environments, h.extend(s.environments[place], bundle, place, s.workspace))
	}
	return s
}

// Only returns another sweeper, of some of the states. Their numbers must rise.
func (s *Sweeper[T]) Only(states ...int) *Sweeper[T] {
	only := *s
	only.workspace = new(workspace[T])
	only.bundle = s.bundle.Only(states...)
	only.environments = slices.Clone(s.environments)
	last := len(s.bundle.Tensors) - 1
	only.environments[last+1] = s.h.extend(s.environments[last], only.bundle, last, only.workspace)
	return &only
}

// extend returns the environment with a bundle's next tensor.
func (o *Operator[T]) extend(e *environment[T], b blocks.Bundle[T], place int, w *workspace[T]) *environment[T] {
	defer w.release()
	t := b.Tensors[place]
	return enlarge(e, o.core(b.Site(place), b.Reversed), t.Fusion, w).project(t, nil, w)
}

// Mean returns an operator's average in a state.
func (o *Operator[T]) Mean(state blocks.State[T]) T {
	e, w := edge[T](), new(workspace[T])
	for place := range state.Tensors {
		e = o.extend(e, state.Bundle, place, w)
	}
	return o.Constant + e.means()[0]
}

// Bundle returns the states as they are now. Later sweeps do not change them.
func (s *Sweeper[T]) Bundle() blocks.Bundle[T] { return s.bundle }

// State is [Sweeper.Bundle] for a single state.
func (s *Sweeper[T]) State() blocks.State[T] {
	return blocks.State[T]{Bundle: s.bundle, Total: s.bundle.Totals()[0], LogNorm: s.logNorm}
}

// Energies returns each state's average of the operator without its constant.
func (s *Sweeper[T]) Energies() (energies []float64) {
	for _, mean := range s.environments[len(s.environments)-1].means() {
		energies = append(energies, num.Real(mean))
	}
	return energies
}

// Energy is [Sweeper.Energies] for a single state.
func (s *Sweeper[T]) Energy() float64 { return s.Energies()[0] }

// Bonds says what a sweep does to the bonds. The zero value leaves those of a single state as they are.
type Bonds struct {
	// Growth, if positive, is the share by which each bond is widened before its site is updated.
	Growth float64
	// Truncation applies afterwards, if it has grown or is mixed.
	Truncation blocks.Truncation
	// Mixing, if positive, keeps the states that terms beyond neighbours lead to, as if they had this amplitude.
	// It keeps at most half as many as Growth adds.
	Mixing float64
}

// Outcome is what a sweep has seen.
type Outcome struct {
	// Discarded is the sum of the weights that the bonds have lost, and Worst the largest of them.
	Discarded float64
	Worst     blocks.Discarded
	// Work is [blocks.Bundle.Work] for the bonds that the states have needed.
	Work float64
	// Gain is the largest share by which a bond has grown, beyond the least growth.
	Gain float64
	// EnergyLoss is the energy that the truncations of a DMRG sweep have cost all states together.
	EnergyLoss float64
	// Offers has the lowest energy that a search has seen with each total that it neither admits nor anchors.
	Offers map[blocks.Charge]float64
}

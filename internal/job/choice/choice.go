// Package choice decides which backend does a job. [Order] is a pure function of the job's figures: no timing and no
// free memory enters it, so the same job gets the same backend everywhere, as long as that can run.
package choice

import (
	"math"
	"slices"
)

// The backends, as users call them.
const (
	Exact   = "exact"
	Lanczos = "lanczos"
	Vector  = "vector"
	MPO     = "mpo"
	MPS     = "mps"
	DMRG    = "dmrg"
)

// Figures describe a job. Those that are dear to find are functions, which are called only if they matter.
type Figures struct {
	Levels int // So many of the lowest are wanted. It is 0 for thermodynamics.
	Ranks  int

	States     float64
	IsQubits   bool    // The Hamiltonian is a Pauli sum on their whole space.
	InSector   bool    // The user has fixed a total.
	IsSupplied bool    // It has no terms.
	RowWork    float64 // Finding a row of its matrix takes so many steps.
	Coldness   float64 // This is the largest β times the energy scale of a site.

	Correlations  bool
	AsksKhatriRao bool     // The user has named that sketch, a base or an audit.
	AsksSeries    bool     // The user has named a series for the exponential.
	MaxBond       int      // The user has given this, or it is 0.
	Begun         []string // These backends have pieces in the work folder.

	// DenseWork returns the sum of the cubes of the blocks that diagonalising takes, counted as for real eigenvalues.
	// It is +Inf if one has more than so many states.
	DenseWork func(mostStates int) float64
	// Channels returns the largest bond of the Hamiltonian's MPO, or 0 if it is nothing like a chain's.
	Channels func() int
	// Discarded estimates the amplitude that the bond limit cuts off exp(−βH/2), given the channels.
	Discarded func(channels int) float64
}

// The sizes of a space at which the choice changes.
const (
	// Up to here all states can be sorted into blocks at once.
	listedStates = 1 << 16
	// QuickStates is the size up to which state vectors take seconds, whatever the Hamiltonian.
	QuickStates = 1 << 20
	// Up to here they take minutes.
	slowStates = 1 << 28
	// Up to here, for each rank, a larger machine could hold them.
	reachableStates = 1 << 32
)

// The largest bonds of some MPOs.
const (
	openChainChannels = 6 // Nearest neighbours on an open chain, even of electrons.
	// ChainChannels is that of ladders, and of rings of nearest neighbours.
	ChainChannels = 8
	stripChannels = 17 // Cylinders of up to five legs, and rings with second neighbours.
)

// RowsPerSecond is about how many steps of [Figures.RowWork] take a second.
const RowsPerSecond = 1e8

// Candidate is a backend that may do a job.
type Candidate struct {
	Backend string
	// Objection, if set, says why it is not to be tried.
	Objection string
	// IsMissed says that the user should hear why, if another stands in for it.
	IsMissed bool
}

// Order returns the backends for a job, the best first.
func Order(f Figures) []Candidate {
	switch {
	case f.Levels > 0:
		return f.forLevels()
	case f.AsksKhatriRao && f.Correlations:
		return f.named(Lanczos) // No other finds both.
	case f.AsksKhatriRao || (f.AsksSeries && !f.Correlations):
		return f.forThePapersMethod()
	}
	return f.forThermodynamics()
}

func (f Figures) named(backends ...string) (order []Candidate) {
	for _, backend := range backends {
		hasVectors := backend == Lanczos || backend == Vector
		order = append(order, Candidate{Backend: backend, IsMissed: hasVectors && f.statesOfRank() <= reachableStates})
	}
	return order
}

func (f Figures) statesOfRank() float64 { return f.States / float64(f.Ranks) }

// SmallBlock returns the size up to which diagonalising finds so many levels sooner than Lanczos.
func SmallBlock(levels int) int { return max(512, 8*levels) }

func (f Figures) forLevels() []Candidate {
	const fewLevels = 8 // The bonds of DMRG grow with the levels.
	switch {
	case f.States <= listedStates && !math.IsInf(f.DenseWork(SmallBlock(f.Levels)), 1):
		return f.named(Exact, Lanczos, DMRG)
	case f.States <= QuickStates:
		return f.named(Lanczos, DMRG)
	case f.States > slowStates || f.MaxBond > 0:
		return f.named(DMRG, Lanczos)
	case f.Levels <= fewLevels && isWithin(f.Channels(), ChainChannels):
		return f.named(DMRG, Lanczos)
	}
	return f.named(Lanczos, DMRG)
}

func isWithin(channels, most int) bool { return 0 < channels && channels <= most }

// forThePapersMethod leaves state vectors only where they take too long. A lack of free memory is no reason to.
func (f Figures) forThePapersMethod() []Candidate {
	switch {
	case f.AsksKhatriRao && slices.Contains(f.Begun, MPS):
		return f.named(MPS, Vector)
	case f.statesOfRank() <= slowStates:
		return f.named(Vector)
	case f.AsksKhatriRao:
		return f.named(Vector, MPS)
	}
	network, _ := f.network()
	return append(f.named(Vector), network)
}

func (f Figures) forThermodynamics() (order []Candidate) {
	denseSeconds := f.denseSeconds()
	if denseSeconds <= 1 {
		order = f.named(Exact)
	}
	order = append(order, f.named(f.Begun...)...)
	if !math.IsInf(denseSeconds, 1) {
		order = append(order, f.named(Exact)...)
	}
	var onVectors []Candidate
	if !f.IsSupplied {
		onVectors = f.named(Lanczos)
	}
	if !f.Correlations {
		onVectors = append(onVectors, f.named(Vector)...)
	}
	if f.States <= QuickStates {
		return withoutRepeats(append(order, onVectors...))
	}
	network, isBetter := f.network()
	if isBetter {
		order = append(order, network)
	}
	return withoutRepeats(slices.Concat(order, onVectors, []Candidate{network}))
}

func withoutRepeats(order []Candidate) (distinct []Candidate) {
	for _, c := range order {
		if !slices.ContainsFunc(distinct, func(earlier Candidate) bool { return earlier.Backend == c.Backend }) {
			distinct = append(distinct, c)
		}
	}
	return distinct
}

// denseSeconds returns about how long diagonalising takes, from 1 up, or +Inf if sampling is quicker.
func (f Figures) denseSeconds() float64 {
	const quickWork, quickBlock = 1e10, 2154 // The first takes a second, and is the cube of the second.
	listing := max(1, f.RowWork*f.States/RowsPerSecond)
	// However many terms act on a small space, its rows cost a few products, and sampling takes hundreds.
	// A supplied operator needs a product for each row.
	listsFaster := f.States <= quickBlock && !f.IsSupplied
	if f.States > listedStates || (listing > 1 && !listsFaster) || f.DenseWork(quickBlock) > quickWork*listing {
		return math.Inf(1)
	}
	return listing
}

// network returns the candidate for thermodynamics, and whether it beats state vectors.
func (f Figures) network() (c Candidate, isBetter bool) {
	// Beyond this coldness a ring or a ladder outgrows the bond limit.
	const coldRing, mostDiscarded = 3, 0.04
	c.Backend = MPO
	channels := f.Channels()
	if channels > stripChannels && f.Discarded(channels) > mostDiscarded {
		c.Objection = "the lattice is too wide for a tensor network at this temperature; " +
			"name the mpo backend to try all the same"
	}
	// On larger sites, in a sector or when cold, a network is accurate only for an open chain.
	switch {
	case f.States > slowStates:
		return c, isWithin(channels, stripChannels)
	case f.InSector:
		return c, false
	case f.Coldness > coldRing || !f.IsQubits:
		return c, isWithin(channels, openChainChannels)
	}
	return c, isWithin(channels, ChainChannels)
}

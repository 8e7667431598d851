package network

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// A phase can have so little weight while hot that a tensor network drops it, and yet win when cold. Every run then
// agrees on the wrong phase. A low state of the lost one is a witness of that.

const (
	// No phase is lost while β times the energy scale of a site is below this.
	leastCold = 4
	// A witness is truncated to this bond before it tests a thermal operator, which then takes a few percent of the
	// job.
	testedBond = 8
)

// witness is a low state. Its energies are those of the traceless Hamiltonian.
type witness[T num.Scalar] struct {
	rounded               mps.State[T]
	energy, roundedEnergy float64
	field                 meanField[T] // It starts from the state.
}

// IsCold reports whether a phase may have been lost on the way to a β.
func (n *Network[T]) IsCold(beta float64) bool { return beta*n.H.LocalNorm >= leastCold }

// SeekWitnesses starts a brief DMRG search beside the cooling, if the job is cold.
func (n *Network[T]) SeekWitnesses(ctx context.Context) {
	if !n.IsCold(n.Coldest()) {
		return
	}
	n.witnesses = sync.OnceValues(func() ([]witness[T], error) { return n.findWitnesses(ctx) })
	go n.witnesses() //nolint:errcheck // Whoever needs them gets the error.
}

func (n *Network[T]) findWitnesses(ctx context.Context) (all []witness[T], err error) {
	regular, err := traceless.Regular[T](n.H)
	if err != nil {
		return nil, err
	}
	grading := space.Graded(n.H, regular)
	opts := dmrg.Options{Memory: n.Memory, Seed: n.Seed, Fixed: grading.Fixed, Total: grading.Total()}
	states, err := dmrg.LowStates(ctx, regular, grading.Symmetry, opts)
	if err != nil {
		return nil, err
	}
	for _, state := range states {
		var w witness[T]
		w.rounded, w.roundedEnergy, err = n.withEnergy(state, mps.Truncation{MaxBond: testedBond})
		if err != nil {
			return nil, err
		}
		state, w.energy, err = n.withEnergy(state, mps.Truncation{})
		if err != nil {
			return nil, err
		}
		w.field, err = newMeanField(n.Hamiltonian, state)
		if err != nil {
			return nil, err
		}
		all = append(all, w)
	}
	slices.SortStableFunc(all, func(a, b witness[T]) int { return cmp.Compare(a.energy, b.energy) })
	return all, nil
}

// withEnergy returns a state of the length 1 after a truncation, and its energy.
func (n *Network[T]) withEnergy(state mps.State[T], t mps.Truncation) (mps.State[T], float64, error) {
	state, _, err := state.Round(t)
	if err != nil {
		return state, 0, err
	}
	state, err = state.Normalized()
	if err != nil {
		return state, 0, err
	}
	energy, err := state.Expectation(n.Hamiltonian)
	return state, num.Real(energy), err
}

// Shortfalls returns by how much ln⟨ψ|ρ|ψ⟩ is below −β⟨H⟩/2 for each witness.
// By Jensen's inequality none is positive for the true ρ = exp(−βH/2).
func (n *Network[T]) Shortfalls(
	beta float64, logDiagonal func(mps.State[T]) (float64, error),
) (shortfalls []float64, err error) {
	witnesses, err := n.witnesses()
	for _, w := range witnesses {
		found, err := logDiagonal(w.rounded)
		if err != nil {
			return nil, err
		}
		shortfalls = append(shortfalls, -beta*w.roundedEnergy/2-found)
	}
	return shortfalls, err
}

// Leverage is the part that a witness's phase may have in a point.
type Leverage struct {
	Share    float64 // This is a generous estimate of its share of Z, up to 1.
	Distance float64 // Its βE is about this far from the mean, and at least 1.
}

// CouldMatter reports whether the phase could move a point by its errors, if it has been lost.
func (l Leverage) CouldMatter(point thermo.Point) bool {
	return l.Share > point.LogZ.Error || l.Share*l.Distance > point.Beta*point.Energy.Error ||
		l.Share*l.Distance*l.Distance > point.HeatCapacity.Error
}

// Leverage returns that of the k-th witness.
func (n *Network[T]) Leverage(k int, point thermo.Point) (Leverage, error) {
	witnesses, err := n.witnesses()
	if err != nil || k >= len(witnesses) {
		return Leverage{}, err
	}
	w := witnesses[k]
	entropy, energy, err := w.field.settle(point.Beta)
	if err != nil {
		return Leverage{}, err
	}
	const nearZero = 1e6 // This much colder, the mean field has its ground state.
	_, ground, err := w.field.settle(nearZero * point.Beta)
	// The mean field of a higher witness may have melted into the lowest one's, so its own energy must count.
	bound := n.trialBound(point.Beta, entropy, energy)
	logZ := bound + point.Beta*(ground-w.energy)
	if k == 0 {
		logZ = max(logZ, bound) + w.field.severed
	}
	return Leverage{
		Share:    math.Exp(min(0, logZ-point.LogZ.Value)),
		Distance: 1 + point.Beta*math.Abs(point.Energy.Value-n.H.Constant-w.energy),
	}, err
}

// RaiseBound raises a point's lower bound on ln Z to those of mean-field theory and of the witnesses,
// and reports whether ln Z lies clearly below it.
func (n *Network[T]) RaiseBound(point *thermo.Point) (isViolated bool, err error) {
	bound, err := n.witnessedBound(point.Beta)
	if err != nil {
		return false, err
	}
	if n.Projector == nil { // Otherwise the trial states would not lie in the sector.
		ofSites, err := n.H.MeanFieldBound(point.Beta)
		if err != nil {
			return false, err
		}
		bound = max(bound, ofSites)
	}
	if point.LogZLowerBound != nil {
		bound = max(bound, *point.LogZLowerBound)
	}
	if math.IsInf(bound, -1) {
		return false, nil
	}
	point.LogZLowerBound = &bound
	return point.LogZ.Value+4*point.LogZ.Error < bound, nil
}

// witnessedBound takes the mean field of clusters only at the coldest β. The witnesses lie lowest,
// so a phase of theirs that wins at all wins there.
func (n *Network[T]) witnessedBound(beta float64) (float64, error) {
	bound := math.Inf(-1)
	witnesses, err := n.witnesses()
	for _, w := range witnesses {
		bound = max(bound, n.trialBound(beta, 0, w.energy))
	}
	if witnesses == nil || n.Projector != nil || beta < n.Coldest() {
		return bound, err
	}
	entropy, energy, err := witnesses[0].field.settle(beta)
	return max(bound, n.trialBound(beta, entropy, energy)), err
}

// trialBound returns S − β·E of a trial state, less its rounding (the Gibbs–Bogoliubov inequality).
func (n *Network[T]) trialBound(beta, entropy, energy float64) float64 {
	sizes := entropy + beta*(n.H.Bound+math.Abs(n.H.Constant))
	rounding := 4*float64(n.Sites)*num.Epsilon*sizes + beta*n.H.Rounding
	return entropy - beta*(energy+n.H.Constant) - rounding
}

// LostPhase is the warning on a point whose phase could not be kept.
func (n *Network[T]) LostPhase(evidence string) string {
	return fmt.Sprintf("%s, so the %s backend has lost a phase that matters; "+
		"use the lanczos backend on fewer sites, or a small field that favours that phase", evidence, n.backendName)
}

// BelowBound is the evidence of [Network.RaiseBound].
const BelowBound = "ln Z lies below its variational lower bound"

package thermal

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/centred"
	"github.com/kronsketch/kronsketch/internal/ladder"
	"github.com/kronsketch/kronsketch/internal/num"
	"github.com/kronsketch/kronsketch/internal/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

// Beyond this error at one bond, a smaller bond no longer shows the error.
const mostTruncation = 1e-2

// network is what the two tensor-network backends share. Each runs twice, the
// second time more coarsely, and takes the difference as its truncation error.
type network[T num.Scalar] struct {
	*problem
	hamiltonian mps.Operator[T]
}

func newNetwork[T num.Scalar](p *problem) (*network[T], error) {
	if p.h.Qubits == 0 {
		return nil, errors.New("a tensor network needs at least one qubit; use the exact backend")
	}
	n := &network[T]{problem: p}
	var err error
	if n.hamiltonian, err = n.mpoOf(p.h, 0); err != nil || len(p.betas) == 0 {
		return n, err
	}
	return n, ladder.Check(p.betas[len(p.betas)-1], p.h.Bound)
}

// mpoOf returns the MPO of an operator's traceless part plus a constant.
func (n *network[T]) mpoOf(operator centred.Sum, constant float64) (mps.Operator[T], error) {
	sum, err := n.sumOf(operator, constant)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return hamiltonian.NewMPO[T](sum)
}

// newLadder returns a ladder that keeps its powers in any work folder.
func (n *network[T]) newLadder(longest float64, opts ladder.Options) (*ladder.Ladder[T], error) {
	l, err := ladder.New(n.hamiltonian, n.h.Bound, longest, opts)
	if err == nil {
		key := fmt.Sprintf("%s %t %x %x %d %d %x", n.result.Backend, num.IsComplex[T](), longest, opts.PerBond, opts.MaxBond, opts.Seed, n.betas)
		l.Folder, l.Name = n.folder, "power-"+workdir.Digest(key)
	}
	return l, err
}

func largestBond[T num.Scalar](o mps.Operator[T]) int { return slices.Max(append(o.BondDims(), 1)) }

// needsComplex reports whether a tensor network must be complex.
func (p *problem) needsComplex() bool {
	for _, o := range p.observables {
		if !p.operators[o.at].Real {
			return true
		}
	}
	return !p.h.Real || p.opts.Base.IsComplex()
}

// coarser returns the options of the run that a result is checked against.
func coarser(fine ladder.Options) ladder.Options {
	return ladder.Options{PerBond: 10 * fine.PerBond, MaxBond: fine.MaxBond * 3 / 4, Seed: fine.Seed + 1<<32}
}

// pass is the outcome of one run at one temperature.
type pass struct {
	point Point
	worst ladder.Loss
	least float64 // Of the truncation error of ln Z. Both runs may happen to cut the same.
}

// withTruncation adds the difference from a coarser point to a point's errors. One
// quantity's difference can vanish by chance, so its relatives back it up.
func (n *network[T]) withTruncation(finePass, coarsePass pass) Point {
	fine, coarse, factor := finePass.point, coarsePass.point, 1.0
	var stray float64
	if finePass.worst.Capped {
		factor = 3 // Enough for an error that falls as slowly as 1/bond.
		// What a cut leaves behind is excited, by about the local energy. Both runs can have as much of it.
		stray = float64(n.h.Qubits) * finePass.worst.Error * finePass.worst.Error
	}
	excitation := fine.Beta * n.localNorm()
	gap := func(a, b Quantity) float64 { return factor * math.Abs(a.Value-b.Value) }
	widen := func(q Quantity, by float64) Quantity { return Quantity{q.Value, math.Hypot(q.Error, by)} }
	beta := fine.Beta
	shift := max(gap(fine.LogZ, coarse.LogZ), beta*gap(fine.Energy, coarse.Energy), stray*excitation, finePass.least)
	p := fine
	p.LogZ, p.FreeEnergy, p.Energy = widen(fine.LogZ, shift), new(widen(*fine.FreeEnergy, shift/beta)), widen(fine.Energy, shift/beta)
	p.HeatCapacity = widen(fine.HeatCapacity, max(shift, gap(fine.HeatCapacity, coarse.HeatCapacity), 4*stray*excitation*excitation))
	p.Entropy, p.Observables = widen(fine.Entropy, max(shift, gap(fine.Entropy, coarse.Entropy))), nil
	for i, o := range fine.Observables {
		by := gap(o, coarse.Observables[i])
		if finePass.worst.Capped {
			by = max(by, min(1, shift/math.Sqrt(float64(n.h.Qubits)))*(math.Abs(o.Value)+n.typicalSize(n.observables[i], beta)))
		}
		p.Observables = append(p.Observables, widen(o, by))
	}
	return p
}

// typicalSize returns an observable's size in a typical state.
func (p *problem) typicalSize(o measured, beta float64) float64 {
	square := p.operators[o.at].MeanSquare()
	if o.fluctuation {
		return beta * square
	}
	return math.Sqrt(square)
}

// judge returns a warning if the bond limit bound, and whether the errors can be trusted.
func judge(fine pass, maxBond int) (remark string, trusted bool) {
	switch {
	case !fine.worst.Capped:
		return "", true
	case fine.worst.Error > mostTruncation:
		return fmt.Sprintf("the bond limit of %d cuts so much that the errors cannot be trusted; "+
			"raise the max-bond, or use the vector backend on fewer sites", maxBond), false
	}
	return fmt.Sprintf("the bond limit of %d binds; the errors include that, and a higher max-bond lowers them", maxBond), true
}

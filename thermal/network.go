package thermal

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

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
	return n, squaring.Check(p.betas[len(p.betas)-1], p.h.Bound)
}

// mpoOf returns the MPO of an operator's traceless part plus a constant.
func (n *network[T]) mpoOf(operator traceless.Sum, constant float64) (mps.Operator[T], error) {
	sum, err := n.sumOf(operator, constant)
	if err != nil {
		return mps.Operator[T]{}, err
	}
	return hamiltonian.NewMPO[T](sum)
}

// newLadder returns a ladder that keeps its powers in any work folder.
func (n *network[T]) newLadder(longest float64, opts squaring.Options) (*squaring.Powers[T], error) {
	l, err := squaring.New(n.hamiltonian, n.h.Bound, longest, opts)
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
func coarser(fine squaring.Options) squaring.Options {
	return squaring.Options{
		PerBond: 10 * fine.PerBond,
		MaxBond: fine.MaxBond * 3 / 4,
		Seed:    fine.Seed + 1<<32,
		Thermal: fine.Thermal,
	}
}

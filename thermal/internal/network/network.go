// Package network holds what the two tensor-network backends share. Each runs twice,
// the second time more coarsely, and takes the difference as its truncation error.
package network

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// A fine run allows the error DefaultPerBond at each bond, and a coarse one CoarseRatio times as much.
const (
	DefaultPerBond = 1e-5
	CoarseRatio    = 10
)

// Network is a job with its Hamiltonian as a matrix product operator.
type Network[T num.Scalar] struct {
	*backend.Job
	Hamiltonian mps.Operator[T]  // It is the traceless part.
	Projector   *mps.Operator[T] // It projects onto the sector, or is nil for the whole space.
	Sites       int
	// SiteEntries is the mean square of the sites' dimensions, which is 4 for qubits.
	SiteEntries float64

	backendName string
	witnesses   func() ([]witness[T], error) // There are none unless they are sought.
}

// NeedsComplex reports whether a job's tensors must be complex.
func NeedsComplex(job *backend.Job) bool {
	for _, o := range job.Observables {
		if !job.Operators[o.At].Real {
			return true
		}
	}
	return !job.H.Real || job.Sketch.Base.IsComplex()
}

// New builds the Hamiltonian's MPO for the backend of a name.
func New[T num.Scalar](backendName string, job *backend.Job) (*Network[T], error) {
	sites := len(job.Space.SiteDims())
	if sites == 0 {
		return nil, errors.New("a tensor network needs at least one qubit; use the exact backend")
	}
	inTerms, err := job.H.InTerms()
	if err != nil {
		return nil, err
	}
	job.H = inTerms
	h, err := traceless.MPO[T](job.H, 0)
	if err != nil {
		return nil, err
	}
	n := &Network[T]{Job: job, Hamiltonian: h, Sites: sites, backendName: backendName}
	n.witnesses = func() ([]witness[T], error) { return nil, nil }
	for _, dim := range job.Space.SiteDims() {
		n.SiteEntries += float64(dim * dim)
	}
	n.SiteEntries /= float64(sites)
	if !job.H.InSector() {
		return n, nil
	}
	projector, err := traceless.Projector[T](job.H)
	if err != nil {
		return nil, err
	}
	n.Projector = &projector
	return n, nil
}

// CheckReach refuses a β that is too large for repeated squaring.
func (n *Network[T]) CheckReach() error { return squaring.Check(n.Coldest(), n.H.Bound) }

// LocalNorm returns the Hamiltonian's energy scale at one site. It is positive.
func (n *Network[T]) LocalNorm() float64 { return localNorm(n.H) }

func localNorm(operator traceless.Sum) float64 { return max(thermo.Smallest, operator.LocalNorm) }

// Fine returns the options of the run that gives the result.
func (n *Network[T]) Fine(maxBond int) squaring.Options {
	return squaring.Options{PerBond: DefaultPerBond, MaxBond: maxBond, Seed: n.Seed << 33, Refine: true}
}

// Coarse returns the options of the run that a result is checked against.
func Coarse(fine squaring.Options) squaring.Options {
	return squaring.Options{
		PerBond: CoarseRatio * fine.PerBond,
		MaxBond: fine.MaxBond * 3 / 4,
		Seed:    fine.Seed + 1<<32,
		Thermal: fine.Thermal,
	}
}

// NewPowers prepares exp(−t·H) up to the longest t. The powers are kept in any work folder.
func (n *Network[T]) NewPowers(longest float64, opts squaring.Options) (*squaring.Powers[T], error) {
	powers, err := squaring.New(n.Hamiltonian, n.H.Bound, longest, opts)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprintf("%s %t %x %x %d %d %x",
		n.backendName, num.IsComplex[T](), longest, opts.PerBond, opts.MaxBond, opts.Seed, n.Betas)
	powers.Folder = n.Folder
	powers.Name = PowerPrefix + workdir.Digest(key+n.Variant)
	return powers, nil
}

// LargestBond returns an operator's largest bond dimension.
func LargestBond[T num.Scalar](o mps.Operator[T]) int { return slices.Max(append(o.BondDims(), 1)) }

// These start the names of the pieces in a work folder: the squares that both backends make, and the probes of mps.
const (
	PowerPrefix  = "power-"
	WalkerPrefix = "walker-"
)

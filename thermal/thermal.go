// Package thermal computes the partition function and thermodynamics of a
// Hamiltonian, each quantity with its error.
//
// Quantities are totals, not per site, and Boltzmann's constant is 1.
package thermal

import (
	"context"
	"errors"
	"slices"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/tracest"
)

// Backend is a way to compute. The zero value is [Auto].
type Backend string

// The backends.
const (
	// Auto diagonalises if that takes about a second or less. Otherwise it takes Vector
	// up to 20 qubits, and beyond that MPO if the Hamiltonian is like a chain or no
	// state vectors fit. If the options name an estimator, sketch, base, audit or probe
	// count, it samples: with Vector up to 28 qubits or if that fits, and else with MPS.
	Auto Backend = "auto"
	// Exact diagonalises each block of basis states that the Hamiltonian connects.
	// It takes up to 22 qubits, with up to 16384 states in a block.
	Exact Backend = "exact"
	// Vector estimates traces from probes held as state vectors.
	Vector Backend = "vector"
	// MPO builds exp(−βH/2) as a matrix product operator. It suits chains and ladders
	// of any length, and has no sampling error.
	MPO Backend = "mpo"
	// MPS estimates traces from probes held as matrix product states. It suits
	// long chains so cold that few states matter.
	MPS Backend = "mps"
)

// Sketch is a family of probes. The zero value is [KhatriRao].
type Sketch string

// The families, of packages krsketch and sketch. On state vectors the dense ones, Gaussian
// and Spherical, are somewhat more accurate. All others get audit probes.
const (
	KhatriRao     Sketch = sketches.KhatriRao
	Gaussian      Sketch = sketches.Gaussian
	Spherical     Sketch = sketches.Spherical
	SparseStack   Sketch = sketches.SparseStack
	CountSketch   Sketch = sketches.CountSketch
	SparseUniform Sketch = sketches.SparseUniform
	SparseIID     Sketch = sketches.SparseIID
	SparseCol     Sketch = sketches.SparseCol
	SparseRTT     Sketch = sketches.SparseRTT
	SubsampledRTT Sketch = sketches.SubsampledRTT
)

// NoAudit is the [Options.Audit] that asks for no audit probes.
const NoAudit = -1

// Options adjusts [Compute]. The zero value serves most uses.
type Options struct {
	Backend     Backend
	Observables []Observable

	Estimator   tracest.Estimator // Any but XTrace and HutchPP, which are for indefinite operators.
	Sketch      Sketch
	Base        krsketch.Base // Of Khatri–Rao probes. Zero means spherical, in the Hamiltonian's field.
	Exponential expm.Method
	Seed        uint64 // The command's default seed is 1.

	// Probes is the number of products with exp(−βH), audit included. Zero means 64.
	Probes int

	// Audit is how many of the probes are dense ones, which make the error bars
	// sound. Zero means a quarter unless the sketch is dense, or all of them for
	// Hutchinson's estimator, which has no other stage. See also [NoAudit].
	Audit int

	// Tolerance, if positive, adds probes or truncates less until the error of ln Z is
	// at most this at each temperature, or until a limit or memory stops it.
	Tolerance float64
	MaxProbes int // Zero means 4096, or 256 for the MPS backend.
	MaxBond   int // Of the tensor networks, at least 4. Zero means 64, or 112 for MPO up to 200 sites.

	// MemoryLimit is in bytes. Zero means what the machine, the control group and ulimit leave free.
	MemoryLimit int64

	// WorkDir names a folder that keeps the finished work as it goes. The same call then resumes,
	// and one with more probes or temperatures reuses what it can. State vectors that do not fit in memory stay there.
	WorkDir string

	// Progress, if set, is told the fraction done, by one goroutine at a time.
	Progress func(fraction float64)
}

// Quantity is a value and one standard error, truncation and rounding included.
type Quantity struct {
	Value, Error float64
}

// Point is the thermodynamics at one temperature.
type Point struct {
	Beta         float64
	LogZ         Quantity
	FreeEnergy   *Quantity // Nil at β = 0, where it does not exist.
	Energy       Quantity
	HeatCapacity Quantity
	Entropy      Quantity
	Observables  []Quantity // In the order of [Options.Observables].
	Probes       int        // How many probes the point rests on.

	// LogZLowerBound comes from the variational principle, and holds whatever the
	// other errors. The tensor-network backends set it, except at β = 0.
	LogZLowerBound *float64

	// Reliable is false if the errors themselves cannot be trusted. A warning says why.
	Reliable bool
}

// Result holds a point for each β, in the order asked, and how they were computed.
type Result struct {
	Points   []Point
	Warnings []string
	Backend  Backend
	MaxBond  int // The limit that a tensor network had.

	// The rest is zero for a backend without probes.
	Estimator tracest.Estimator
	Sketch    Sketch
	Base      krsketch.Base
	Probes    int   // The most that any point rests on.
	Audit     int   // How many of those are audit probes.
	Matvecs   int64 // Products of the Hamiltonian with a state vector, made by this call.
}

// ErrInvalidInput matches, under [errors.Is], every error that other input or
// options would avoid, an unusable work folder included. [Compute] returns those before it starts the work.
var ErrInvalidInput = errors.New("invalid input")

// Compute returns the thermodynamics of h at each inverse temperature. The
// temperatures share their work, so ask for them in one call. The same options
// give the same result on any number of threads.
func Compute(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (Result, error) {
	p, solve, err := prepare(ctx, h, betas, opts)
	if err != nil || p.isIdle() {
		return Result{}, err
	}
	warm, err := p.solveIn(ctx, solve)
	if err != nil {
		return Result{}, err
	}
	for _, beta := range betas {
		point := p.infiniteTemperature()
		if at, found := slices.BinarySearch(p.betas, beta); found {
			point = warm[at]
		}
		p.result.Points = append(p.result.Points, point)
	}
	p.notes.warn(p)
	p.report(1)
	return p.result, nil
}

func prepare(ctx context.Context, h hamiltonian.Sum, betas []float64, opts Options) (p *problem, solve solver, err error) {
	if p, err = newProblem(h, betas, opts); err == nil {
		err = p.join(ranks.From(ctx))
	}
	if err == nil {
		err = p.inspectFolder()
	}
	if err == nil {
		solve, err = p.chooseBackend()
	}
	if err != nil {
		return nil, nil, invalid(err)
	}
	return p, solve, nil
}

// solver returns a point for each of the problem's positive β.
type solver func(ctx context.Context) ([]Point, error)

type inputError struct{ error }

func invalid(err error) error { return inputError{err} }

func (inputError) Is(target error) bool { return target == ErrInvalidInput }

func (e inputError) Unwrap() error { return e.error }

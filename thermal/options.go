package thermal

import (
	"cmp"
	"fmt"

	"github.com/kronsketch/kronsketch/expm"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/tracest"
)

// Backend is a way to compute. The zero value is [Auto].
type Backend string

// The backends.
const (
	// Auto diagonalises if that takes about a second or less. Otherwise it takes Lanczos, or beyond 2²⁰ states
	// MPO if the Hamiltonian is like a chain. If the options name the Khatri–Rao sketch, a base or an audit, it takes
	// Vector up to 28 qubits or if that fits, and else MPS. A series for the exponential also asks for Vector.
	// A work folder keeps its backend.
	Auto Backend = "auto"
	// Exact diagonalises each block of basis states that the Hamiltonian connects within a symmetry sector.
	// It takes up to 16384 states in a block and 2²⁶ in all, on any number of sites.
	Exact Backend = "exact"
	// Lanczos runs block Lanczos in each symmetry sector. It counts the levels that converge exactly, and estimates
	// the rest. One run serves every temperature and field.
	Lanczos Backend = "lanczos"
	// Vector estimates traces from probes held as state vectors.
	Vector Backend = "vector"
	// MPO builds exp(−βH/2) as a matrix product operator. It suits chains, ladders and
	// narrow cylinders of any length, and has no sampling error.
	MPO Backend = "mpo"
	// MPS estimates traces from probes held as matrix product states. It suits
	// long chains so cold that few states matter.
	MPS Backend = "mps"
)

// Sketch is a family of probes. The zero value is [KhatriRao], or [Spherical] for [Lanczos].
type Sketch string

// The families, of packages krsketch and sketch. On state vectors the dense ones, Gaussian
// and Spherical, are somewhat more accurate. All others get audit probes.
const (
	KhatriRao     Sketch = "khatri-rao"
	Gaussian      Sketch = "gaussian"
	Spherical     Sketch = "spherical"
	SparseStack   Sketch = "sparse-stack"
	CountSketch   Sketch = "count-sketch"
	SparseUniform Sketch = "sparse-uniform"
	SparseIID     Sketch = "sparse-iid"
	SparseCol     Sketch = "sparse-col"
	SparseRTT     Sketch = "sparse-rtt"
	SubsampledRTT Sketch = "subsampled-rtt"
)

// NoAudit is the [Options.Audit] that asks for no audit probes.
const NoAudit = -1

// Options adjusts [Compute]. The zero value serves most uses.
type Options struct {
	Backend     Backend
	Observables []Observable
	// Correlations asks for those of all pairs of up to 2000 sites, which [Exact], [Lanczos] and [MPO] find.
	Correlations bool

	// Sz and Particles, if set, trace only over the states with that total, which the Hamiltonian must conserve.
	// In a Pauli sum each qubit is a spin ½, and those in state 1 count as particles.
	Sz        *float64
	Particles *int

	// Fields, if set, gives results for H − h·M at each of these h. M is FieldOperator, or the total Sᶻ if that
	// is nil. If M is a conserved total, Lanczos and Exact get all fields from one run.
	Fields        []float64
	FieldOperator *Observable

	Estimator   tracest.Estimator // Any but XTrace and HutchPP, which are for indefinite operators.
	Sketch      Sketch
	Base        krsketch.Base // Of Khatri–Rao probes. Zero means spherical, in the Hamiltonian's field.
	Exponential expm.Method
	Seed        uint64 // The command's default seed is 1.

	// Probes is the number of products with exp(−βH), audit included. Zero means 64.
	// For Lanczos it counts those of one sector, and zero means from 8 to 32.
	Probes int

	// Audit is how many of the probes are dense ones, which make the error bars
	// sound. Zero means a quarter unless the sketch is dense, or all of them for
	// Hutchinson's estimator, which has no other stage. For Lanczos it means half. See also [NoAudit].
	Audit int

	// Tolerance, if positive, adds probes or truncates less until the error of ln Z is
	// at most this at each temperature, or until a limit or memory stops it.
	Tolerance float64
	MaxProbes int // Zero means 4096, or 256 for the MPS backend.
	MaxBond   int // Of the tensor networks, at least 4. Zero means 64 for MPS, and lets MPO choose within the memory.

	// MemoryLimit is in bytes. Zero means what the machine, the control group and ulimit leave free.
	MemoryLimit int64

	// WorkDir names a folder that keeps the finished work as it goes. The same call then resumes,
	// and one with more probes or temperatures reuses what it can.
	// State vectors that do not fit in memory stay there.
	WorkDir string

	// Memo, if set, carries choices and work over from one call to the next.
	Memo *Memo

	// Progress, if set, is told the fraction done, by one goroutine at a time.
	Progress func(fraction float64)
}

const (
	defaultProbes       = 64
	leastBond, mostBond = 4, 4096
)

func (o Options) check() error {
	if err := checkBackend(o.Backend); err != nil {
		return err
	}
	layout := o.layout()
	switch {
	case o.Estimator == tracest.XTrace || o.Estimator == tracest.HutchPP:
		return fmt.Errorf("%s is for operators that are not positive, and exp(−βH) is; "+
			"use xnystrace, nystrom++, na-hutch++ or hutchinson", o.Estimator)
	case o.Tolerance < 0 || !num.Finite(o.Tolerance):
		return fmt.Errorf("the tolerance must be a positive number, not %v", o.Tolerance)
	case o.MaxProbes != 0 && (o.MaxProbes < layout.Probes || o.MaxProbes > estimator.MaxProbes):
		return fmt.Errorf("the most probes must be from the starting %d to the limit of %d, not %d",
			layout.Probes, estimator.MaxProbes, o.MaxProbes)
	case o.MaxBond != 0 && (o.MaxBond < leastBond || o.MaxBond > mostBond):
		return fmt.Errorf("the max-bond must be from %d to %d, not %d", leastBond, mostBond, o.MaxBond)
	case o.MemoryLimit < 0:
		return fmt.Errorf("the memory limit must be positive, not %d", o.MemoryLimit)
	}
	if err := o.sketch().Check(); err != nil {
		return err
	}
	if err := layout.Check(); err != nil {
		return err
	}
	return propagate.Check(string(o.Exponential), 0, 0)
}

// withProgress returns the options of a job that is so many parts of a whole, after some others.
func (o Options) withProgress(before, parts, whole int) Options {
	if progress := o.Progress; progress != nil {
		o.Progress = func(fraction float64) { progress((float64(before) + fraction*float64(parts)) / float64(whole)) }
	}
	return o
}

func (o Options) sketch() sketches.Kind { return sketches.Kind{Name: string(o.Sketch), Base: o.Base} }

// layout fills in the defaults of the estimator, the probes and the audit.
func (o Options) layout() estimator.Layout {
	l := estimator.Layout{Method: string(cmp.Or(o.Estimator, tracest.XNysTrace)), Probes: o.Probes, Audit: o.Audit}
	if l.Probes == 0 {
		l.Probes = min(defaultProbes, cmp.Or(o.MaxProbes, defaultProbes))
	}
	switch {
	case o.Audit == NoAudit:
		l.Audit = 0
	case o.Audit == 0 && !o.sketch().Dense():
		l.Audit = l.DefaultAudit()
	}
	return l
}

func (o Options) forBackends() backend.Options {
	return backend.Options{
		Layout:        o.layout(),
		Sketch:        o.sketch(),
		NamesSampling: o.Estimator != "" || o.Sketch != "" || o.Base != "" || o.Probes != 0 || o.Audit != 0,
		AskedProbes:   o.Probes,
		AskedAudit:    o.Audit,
		Exponential:   string(o.Exponential),
		Seed:          o.Seed,
		Tolerance:     o.Tolerance,
		MaxProbes:     o.MaxProbes,
		MaxBond:       o.MaxBond,
	}
}

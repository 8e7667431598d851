package thermal

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/propagate"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/tracest"
)

const (
	defaultProbes    = 64
	defaultMaxProbes = 4096

	// Within this range of energies and of β, no square of either or of their
	// product overflows.
	smallest, largest = 1e-60, 1e60
)

// problem is a checked call, and the result that a backend fills in.
type problem struct {
	h           traceless.Sum
	betas       []float64 // Positive, distinct and rising.
	opts        Options
	layout      estimator.Layout
	observables []measured
	operators   []traceless.Sum // What the observables need measured.
	result      Result
	notes       remarks

	world        ranks.World
	threads      int
	memory, disk float64         // What a rank may take. Its images already in the folder count as room.
	folder       *workdir.Folder // Nil if there is none.
	forecast     Forecast
	seconds      func() float64

	progress sync.Mutex
	fraction float64
}

func newProblem(h hamiltonian.Sum, betas []float64, opts Options) (*problem, error) {
	p := &problem{opts: opts}
	var err error
	if p.h, err = centre(h); err != nil {
		return nil, err
	}
	if len(betas) == 0 {
		return nil, errors.New("there is no temperature to compute")
	}
	for _, beta := range betas {
		if beta < 0 || !num.Finite(beta) {
			return nil, fmt.Errorf("β must be finite and at least 0, not %v", beta)
		}
		if beta != 0 && (beta < smallest || beta > largest) {
			return nil, fmt.Errorf("β = %v is out of range; choose units that put it between %g and %g", beta, smallest, largest)
		}
	}
	p.betas = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(betas))), func(beta float64) bool { return beta == 0 })
	p.layout = opts.layout()
	if err := cmp.Or(opts.check(), p.layout.Check(), propagate.Check(string(opts.Exponential), 0, 0)); err != nil {
		return nil, err
	}
	return p, p.prepareObservables(h)
}

func centre(s hamiltonian.Sum) (traceless.Sum, error) {
	c, err := traceless.New(s)
	if size := max(c.Bound, math.Abs(c.Constant)); err == nil && (size > largest || (c.Bound != 0 && c.Bound < smallest)) {
		err = fmt.Errorf("the coefficients are out of range; choose units that put their sum between %g and %g", smallest, largest)
	}
	return c, err
}

func (o Options) namesSampling() bool {
	return o.Estimator != "" || o.Sketch != "" || o.Base != "" || o.Probes != 0 || o.Audit != 0
}

func (o Options) family() sketches.Kind {
	return sketches.Kind{Name: string(o.Sketch), Base: o.Base}
}

func (o Options) check() error {
	switch {
	case !slices.Contains([]Backend{"", Auto, Exact, Vector, MPO, MPS}, o.Backend):
		return fmt.Errorf("unknown backend %q; use auto, exact, vector, mps or mpo", o.Backend)
	case o.Estimator == tracest.XTrace || o.Estimator == tracest.HutchPP:
		return fmt.Errorf("%s is for operators that are not positive, and exp(−βH) is; use xnystrace, nystrom++, na-hutch++ or hutchinson", o.Estimator)
	case o.Tolerance < 0 || !num.Finite(o.Tolerance):
		return fmt.Errorf("the tolerance must be a positive number, not %v", o.Tolerance)
	case o.MaxProbes != 0 && (o.MaxProbes < o.layout().Probes || o.MaxProbes > estimator.MaxProbes):
		return fmt.Errorf("the most probes must be from the starting %d to the limit of %d, not %d", o.layout().Probes, estimator.MaxProbes, o.MaxProbes)
	case o.MaxBond != 0 && (o.MaxBond < 4 || o.MaxBond > 4096):
		return fmt.Errorf("the max-bond must be from 4 to 4096, not %d", o.MaxBond)
	case o.MemoryLimit < 0:
		return fmt.Errorf("the memory limit must be positive, not %d", o.MemoryLimit)
	}
	return o.family().Check()
}

func (o Options) layout() estimator.Layout {
	l := estimator.Layout{
		Method: string(cmp.Or(o.Estimator, tracest.XNysTrace)),
		Probes: cmp.Or(o.Probes, min(defaultProbes, cmp.Or(o.MaxProbes, defaultProbes))),
		Audit:  o.Audit,
	}
	switch {
	case o.Audit == NoAudit:
		l.Audit = 0
	case o.Audit == 0 && !o.family().Dense():
		l.Audit = l.DefaultAudit()
	}
	return l
}

// checkMemory notes the bytes that a backend needs, and returns an error, ending in the remedy, if they are too many.
func (p *problem) checkMemory(what string, bytes float64, remedy string) error {
	p.forecast.Memory = bytes
	switch each := map[bool]string{true: " on each rank"}[p.world.Size() > 1]; {
	case bytes <= p.memory:
		return nil
	case p.memory == float64(p.opts.MemoryLimit):
		return fmt.Errorf("%s would take %s of memory%s, and the limit is %s; %s", what, sysmem.Format(bytes), each, sysmem.Format(p.memory), remedy)
	default:
		return fmt.Errorf("%s would take %s of memory%s, and %s; %s",
			what, sysmem.Format(bytes), each, sysmem.Offer(p.memory, p.world.Neighbours()), remedy)
	}
}

func (p *problem) warn(message string) {
	if !slices.Contains(p.result.Warnings, message) {
		p.result.Warnings = append(p.result.Warnings, message)
	}
}

// report passes on progress, which never goes back.
func (p *problem) report(fraction float64) {
	if p.opts.Progress == nil {
		return
	}
	p.progress.Lock()
	defer p.progress.Unlock()
	p.fraction = max(p.fraction, min(1, fraction))
	p.opts.Progress(p.fraction)
}

// remarks gathers the temperatures that each warning applies to, so that a long
// range gets each warning once.
type remarks struct {
	messages []string
	betas    map[string][]float64
}

func (r *remarks) add(message string, beta float64) {
	if r.betas == nil {
		r.betas = map[string][]float64{}
	}
	if r.betas[message] == nil {
		r.messages = append(r.messages, message)
	}
	r.betas[message] = append(r.betas[message], beta)
}

func (r *remarks) warn(p *problem) {
	for _, message := range r.messages {
		if betas := r.betas[message]; len(betas) == 1 {
			p.warn(fmt.Sprintf("at β = %.6g, %s", betas[0], message))
		} else {
			p.warn(fmt.Sprintf("at %d values of β from %.6g to %.6g, %s", len(betas), betas[0], betas[len(betas)-1], message))
		}
	}
}

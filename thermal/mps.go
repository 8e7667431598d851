package thermal

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/mps"
)

const (
	defaultMPSBond   = 64
	defaultMPSProbes = 256 // The most that a tolerance may ask for, by default.
	mostMPSBond      = 32  // Of the Hamiltonian, whose square is contracted for every pair of probes.
	mostMPSSteps     = 1e5

	// States are truncated this much more tightly than the operator of a step.
	statePerBond = 0.003
)

// mpsJob samples on matrix product states.
type mpsJob[T num.Scalar] struct {
	*network[T]
	budget
	fine        squaring.Options
	longestStep float64
	tracks      [2]*track[T]
	observers   []evolved.Observable[T]
}

func planMPS[T num.Scalar](p *problem) (solver, error) {
	if !p.opts.family().Factored() {
		return nil, fmt.Errorf("the mps backend takes only Khatri–Rao probes, not %s ones", p.opts.Sketch)
	}
	if p.h.Qubits < 20 && 1<<p.h.Qubits <= p.layout.Probes {
		p.warn("there are as many probes as states, so the trace is summed exactly on state vectors")
		return p.plan(Vector)
	}
	n, err := newNetwork[T](p)
	if err != nil {
		return nil, err
	}
	if bond := largestBond(n.hamiltonian); bond > mostMPSBond {
		return nil, fmt.Errorf("the Hamiltonian's MPO has a bond of %d, and the mps backend takes at most %d; use the vector or mpo backend", bond, mostMPSBond)
	}
	job := &mpsJob[T]{network: n, longestStep: 2 / p.localNorm()}
	job.fine = squaring.Options{PerBond: defaultPerBond, MaxBond: cmp.Or(p.opts.MaxBond, defaultMPSBond), Seed: p.opts.Seed << 33, Refine: true}
	job.budget = budget{start: p.layout, tolerance: p.opts.Tolerance, states: math.MaxInt, most: cmp.Or(p.opts.MaxProbes, max(defaultMPSProbes, p.layout.Probes))}
	job.obstacle = probeObstacle(job.most)
	if slices.Max(append([]float64{0}, p.betas...))/job.longestStep > mostMPSSteps {
		return nil, fmt.Errorf("the mps backend would need more than %g steps; use a smaller β, or the mpo backend", mostMPSSteps)
	}
	// Each probe has a state and a half on two tracks. Cold states stay far below the bond limit.
	bond := float64(min(job.fine.MaxBond, 16))
	if err := p.checkMemory("the probes", sysmem.Bytes[T](8, p.h.Qubits, p.layout.Probes)*bond*bond, "use fewer probes"); err != nil {
		return nil, err
	}
	if err := p.squareOperators(); err != nil {
		return nil, err
	}
	for _, operator := range p.operators {
		observer, err := n.mpoOf(operator, 0)
		if err != nil {
			return nil, fmt.Errorf("an observable: %w", err)
		}
		job.observers = append(job.observers, evolved.Observable[T]{Operator: observer})
	}
	p.describeSampling(MPS, num.IsComplex[T]())
	p.result.MaxBond, p.forecast.Probes = job.fine.MaxBond, p.layout.Probes
	if p.folder != nil {
		p.forecast.Disk = p.forecast.Memory
	}
	p.seconds = func() float64 {
		count, temperatures := float64(p.layout.Probes), float64(len(p.betas))
		steps, pairs := 2*temperatures+slices.Max(p.betas)/job.longestStep, temperatures*count*count/8
		return networkSeconds[T](p, 2*(20+count*steps+pairs), min(float64(job.fine.MaxBond), math.Exp2(float64(p.h.Qubits)/2)), float64(largestBond(n.hamiltonian)))
	}
	return job.solve, nil
}

// localNorm returns the Hamiltonian's energy scale at one site.
func (p *problem) localNorm() float64 { return largestLocalNorm(p.h) }

// largestLocalNorm returns the largest sum of the coefficients of the terms on one qubit.
func largestLocalNorm(operator traceless.Sum) float64 {
	largest := smallest
	sums := make([]float64, operator.Qubits)
	for _, term := range operator.Terms {
		for _, qubit := range term.Qubits {
			sums[qubit] += math.Abs(real(term.Coefficient))
			largest = max(largest, sums[qubit])
		}
	}
	return largest
}

func (j *mpsJob[T]) solve(ctx context.Context) (points []Point, err error) {
	if len(j.betas) == 0 {
		return nil, nil
	}
	// A step whose operator the bond limit cuts hard is halved, at most twice.
	for halvings := 0; ; halvings++ {
		if j.tracks[0], err = j.newTrack(ctx, j.fine, j.longestStep); err != nil {
			return nil, err
		}
		if j.tracks[0].worst.Error < mostTruncation/5 || halvings == 2 {
			break
		}
		j.longestStep /= 2
	}
	if j.tracks[1], err = j.newTrack(ctx, coarser(j.fine), j.longestStep); err != nil {
		return nil, err
	}
	layout := j.start
	for i, beta := range j.betas {
		var e estimated
		progress := func(fraction float64) { j.report((float64(i) + fraction) / float64(len(j.betas))) }
		e, layout, err = j.refine(j.problem, layout, beta, func(layout estimator.Layout) (estimated, error) {
			key := fmt.Sprintf("%t %d %x", num.IsComplex[T](), j.fine.MaxBond, j.betas)
			return j.recall(key, layout, beta, func() (estimated, error) { return j.estimate(ctx, layout, beta, progress) })
		})
		if err != nil {
			return nil, err
		}
		points, layout = append(points, e.point), j.relaxed(layout, e.point.LogZ.Error)
	}
	return points, nil
}

func (j *mpsJob[T]) estimate(ctx context.Context, layout estimator.Layout, beta float64, progress func(float64)) (estimated, error) {
	main, err := evolved.KhatriRao[T](j.h.Qubits, layout.Probes-layout.Audit, krsketch.Options{Base: j.result.Base, Seed: j.opts.Seed})
	audit := make([]mps.State[T], layout.Audit)
	for i := 0; i < len(audit) && err == nil; i++ {
		audit[i], err = evolved.Audit[T](j.h.Qubits, i, j.opts.Seed)
	}
	var results [2]estimated
	var passes [2]pass
	for i := 0; i < 2 && err == nil; i++ {
		var columns []evolved.Column[T]
		columns, passes[i].worst, err = j.tracks[i].advance(ctx, main, audit, beta, func(f float64) { progress(0.6*float64(i) + 0.3*f) })
		if err == nil {
			results[i], err = j.reduce(ctx, columns, layout, beta)
		}
		passes[i].point = results[i].point
	}
	if err != nil {
		return estimated{}, err
	}
	e := results[0]
	e.point = j.withTruncation(passes[0], passes[1])
	e.floor = math.Hypot(e.floor, passes[0].point.LogZ.Value-passes[1].point.LogZ.Value)
	if remark, trusted := judge(passes[0], j.fine.MaxBond); remark != "" {
		e.remarks, e.point.Reliable = append(e.remarks, remark), e.point.Reliable && trusted
	}
	if e.point.Reliable {
		e.remarks = append(e.remarks, j.checkPhase(&e.point)...)
	}
	return e, nil
}

func (j *mpsJob[T]) reduce(ctx context.Context, columns []evolved.Column[T], layout estimator.Layout, beta float64) (estimated, error) {
	energy, err := columns[len(columns)-1].Image.Expectation(j.hamiltonian)
	if err != nil {
		return estimated{}, err
	}
	origin := num.Real(energy)
	excitation, err := j.mpoOf(j.h, -origin)
	if err != nil {
		return estimated{}, err
	}
	square, err := excitation.MulExact(excitation)
	if err != nil {
		return estimated{}, err
	}
	set, err := evolved.New(ctx, columns, append([]evolved.Observable[T]{{Operator: excitation, Commutes: true}, {Operator: square, Commutes: true}}, j.observers...))
	if err != nil {
		return estimated{}, err
	}
	ritz, err := set.RitzValues()
	if err != nil {
		return estimated{}, err
	}
	var unseen float64
	e, err := sample(ctx, j.problem, set, layout, beta, func(t *traces) {
		t.origin, t.logScale = origin, set.LogScale+beta*origin
		t.levelError, t.strayShare, t.strayEnergy = num.Epsilon*j.h.Bound, set.Noise(j.h.Qubits), j.localNorm()*math.Sqrt(float64(j.h.Qubits))
		// Where the weights are heavy-tailed, the tests miss most of the remainder. Its
		// share of each weight has no such tail, and stands in as the error.
		if unseen = 0; max(stat.StdDev(set.LogWeights[layout.FirstTested():], nil), stat.StdDev(set.LogWeights, nil)/2) > 0.8 {
			unseen = slices.Sorted(slices.Values(set.Remainders))[len(set.Remainders)/2]
			t.strayShare += unseen
		}
		t.samples.Noise = t.strayShare * math.Abs(t.samples.Mean()[0])
	})
	if err != nil {
		return e, errors.Join(err, errors.New("the mpo backend has no such trouble"))
	}
	if unseen > 0.02 {
		e.point.Reliable = false
		e.remarks = append(e.remarks, "too many states matter for probes held as matrix product states, so the result may be far too low; "+j.betterBackend())
	}
	floats.Scale(-beta, ritz)
	rounding := beta * 8 * num.Epsilon * (j.h.Bound + math.Sqrt(float64(j.h.Qubits))*j.localNorm()/evolved.RitzCutoff)
	e.point.LogZLowerBound = new(floats.LogSumExp(ritz) - beta*(origin+j.h.Constant) - rounding - 4*num.Epsilon*math.Abs(e.point.LogZ.Value))
	return e, nil
}

func (j *mpsJob[T]) betterBackend() string {
	if j.h.Qubits <= quickVectorQubits {
		return "use the vector backend"
	}
	return "use the mpo backend"
}

package thermal

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

const (
	// The default limit on bonds, up to longChain sites and beyond. The first
	// brings a cold ring of 100 to 1e-6 in ln Z; on longer chains it would take many minutes.
	defaultMPOBond, longChainMPOBond, longChain = 112, 64, 200

	// Of ln Z. Beyond it, the two runs have likely found different phases.
	mostErrorPerSite = 0.1

	// Of the heat capacity. Above it, a user would want to know how to lower it.
	notableError = 1e-2

	// The error allowed at each bond: by default, at the start of a search for a
	// tolerance, and at the least.
	defaultPerBond, loosestPerBond, tightestPerBond = 1e-5, 1e-3, 1e-13
)

// mpoJob builds ρ = exp(−βH/2), for which Z = ‖ρ‖² and ⟨O⟩ = tr(ρ·O·ρ)/Z.
type mpoJob[T num.Scalar] struct {
	*network[T]
	observers []mps.Operator[T]
	maxBond   int
}

func planMPO[T num.Scalar](p *problem) (solver, error) {
	n, err := newNetwork[T](p)
	if err != nil {
		return nil, err
	}
	job := &mpoJob[T]{network: n, maxBond: cmp.Or(p.opts.MaxBond, defaultMPOBond)}
	if p.opts.MaxBond == 0 && p.h.Qubits > longChain {
		job.maxBond = longChainMPOBond
	}
	for i, o := range p.observables {
		observer, err := n.mpoOf(p.operators[o.at], 0)
		if err != nil {
			return nil, fmt.Errorf("observable %q: %w", p.opts.Observables[i].Name, err)
		}
		job.observers = append(job.observers, observer)
	}
	// A few chains of cores, and the sketches of one product at the largest bond.
	bond, sites := min(float64(job.maxBond), math.Exp2(float64(p.h.Qubits))), float64(p.h.Qubits)
	bytes := sysmem.Bytes[T]() * bond * bond * (32*sites + bond*(24+3*math.Sqrt(sites)))
	if err := p.checkBondMemory(fmt.Sprintf("bonds of %d on %d sites", job.maxBond, p.h.Qubits), bytes, "lower the max-bond"); err != nil {
		return nil, err
	}
	rungs := 1 + max(0, math.Log2(slices.Max(append([]float64{smallest}, p.betas...))*p.h.Bound/1.6))
	p.seconds = func() float64 { return networkSeconds[T](p, rungs+13+3*float64(len(p.betas)), bond, bond*2/3) }
	if p.folder != nil {
		p.forecast.Disk = sysmem.Bytes[T](4) * sites * bond * bond * (min(rungs, 6) + 3)
	}
	if p.result.Backend, p.result.MaxBond = MPO, job.maxBond; p.opts.namesSampling() {
		p.warn("the mpo backend uses no probes, so the estimator, sketch, base, probes and audit are ignored")
	}
	return job.solve, nil
}

func (j *mpoJob[T]) solve(ctx context.Context) ([]Point, error) {
	if len(j.betas) == 0 {
		return nil, nil
	}
	opts := squaring.Options{PerBond: defaultPerBond, MaxBond: j.maxBond, Seed: j.opts.Seed << 33, Refine: true, Thermal: true}
	tolerance := j.opts.Tolerance
	if tolerance > 0 {
		opts.PerBond = max(defaultPerBond/10, min(loosestPerBond, 10*tolerance))
	}
	for {
		var passes [2][]pass
		err := parallel.Try(ctx, parallel.Threads(), 2, func(_, i int) (err error) {
			passes[i], err = j.run(ctx, []squaring.Options{opts, coarser(opts)}[i], i == 0)
			return err
		})
		if err != nil {
			return nil, err
		}
		points, improvable := make([]Point, len(j.betas)), false
		for i, fine := range passes[0] {
			points[i] = j.withTruncation(fine, passes[1][i])
			missed := tolerance > 0 && points[i].LogZ.Error > tolerance
			improvable = improvable || (missed && !fine.worst.Capped && points[i].LogZ.Error > 2*fine.point.LogZ.Error)
		}
		if improvable && opts.PerBond > tightestPerBond {
			opts.PerBond /= 10
			continue
		}
		for i, fine := range passes[0] {
			var remark string
			if remark, points[i].Reliable = judge(fine, j.maxBond); remark != "" {
				j.notes.add(remark, j.betas[i])
			}
			if points[i].Reliable && points[i].LogZ.Error > mostErrorPerSite*float64(j.h.Qubits) {
				points[i].Reliable = false
				j.notes.add("the two truncations disagree too much for the errors to hold; give a tolerance, or raise the max-bond", j.betas[i])
			}
			if fine.unchecked && !fine.worst.Capped && points[i].HeatCapacity.Error > notableError {
				j.notes.add("the work folder holds coarser operators than this version makes; "+
					"the errors include that, and a new folder lowers them", j.betas[i])
			}
			for _, remark := range j.checkPhase(&points[i]) {
				j.notes.add(remark, j.betas[i])
			}
			if tolerance > 0 && points[i].LogZ.Error > tolerance {
				obstacle := roundingObstacle
				if passes[1][i].worst.Capped {
					obstacle = "the bond limit came first; raise the max-bond"
				}
				j.notes.add(missedTolerance(tolerance, obstacle), j.betas[i])
			}
		}
		return points, nil
	}
}

// run goes from hot to cold. Each ρ is the one before times the exponential of the step.
func (j *mpoJob[T]) run(ctx context.Context, opts squaring.Options, isFine bool) ([]pass, error) {
	longest := j.betas[len(j.betas)-1] / 2
	powers, err := j.newLadder(longest, opts)
	if err != nil {
		return nil, err
	}
	if isFine {
		powers.Made = func(t float64) { j.report(0.95 * math.Sqrt(t/longest)) }
	}
	var r coolingRecord[T]
	name := "cooling-" + workdir.Digest(powers.Name+j.observableKey())
	if j.folder != nil {
		if stored, found := workdir.Load[coolingRecord[T]](j.folder, name, nil); found {
			r = stored
			powers.Resume(r.Ladder)
		}
	}
	for _, beta := range j.betas[len(r.Passes):] {
		// An even grid repeats one step, to the rounding of its temperatures.
		if length := beta/2 - r.Reached; math.Abs(length-r.StepLength) > 2*num.Epsilon*beta {
			if r.Step, err = powers.Exp(ctx, length); err != nil {
				return nil, err
			}
			r.StepLength = length
		}
		if r.Reached == 0 {
			r.Rho = r.Step
		} else if r.Rho, err = powers.Join(ctx, r.Step, r.Rho, beta/2); err != nil {
			return nil, err
		}
		r.Reached += r.StepLength
		point, err := j.measure(ctx, r.Rho, beta, opts)
		if err != nil {
			return nil, err
		}
		cut := powers.Drift * beta / 2
		r.Passes = append(r.Passes, passRecord{recordOf(point), powers.Worst, j.leastPerCut() * cut, powers.Refined})
		r.Ladder = powers.Progress()
		if len(r.Passes) == len(j.betas) { // Only the results are of use now.
			r.Rho, r.Step = j.hamiltonian, j.hamiltonian
		}
		if j.folder != nil {
			if err := workdir.Save(j.folder, name, r, nil); err != nil {
				return nil, err
			}
		}
	}
	var passes []pass
	for _, done := range r.Passes {
		passes = append(passes, pass{done.Point.point(), done.Worst, done.Least / j.leastPerCut(), !done.Refined})
	}
	return passes, nil
}

// coolingRecord is how far a run has come, and is what the work folder keeps of it.
type coolingRecord[T num.Scalar] struct {
	Passes              []passRecord
	Rho, Step           mps.Operator[T]
	Reached, StepLength float64
	Ladder              squaring.Progress
}

type passRecord struct {
	Point   pointRecord
	Worst   squaring.Loss
	Least   float64 // The pass's cut, times leastPerCut.
	Refined bool
}

// leastPerCut is the unit in which work folders store a cut.
func (j *mpoJob[T]) leastPerCut() float64 { return 0.1 * float64(j.h.Qubits) }

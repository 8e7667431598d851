// Package mpo is the backend that builds ρ = exp(−βH/2) as a matrix product operator,
// for which Z = ‖ρ‖² and ⟨O⟩ = tr(ρ·O·ρ)/Z.
package mpo

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Name is what users call this backend.
const Name = "mpo"

const (
	// The default limit on bonds brings a cold ring of 100 to 1e-6 in ln Z.
	// Beyond longChain sites that would take many minutes, so there the limit is lower.
	defaultBond   = 112
	longChainBond = 64
	longChain     = 200

	// A search for a tolerance keeps the error at each bond between these.
	loosestPerBond, tightestPerBond = 1e-3, 1e-13

	// Beyond this error of ln Z for each site, the two runs have likely found different phases.
	mostErrorPerSite = 0.1
	// Above this error of the heat capacity, a user would want to know how to lower it.
	notableError = 1e-2
)

type solver[T num.Scalar] struct {
	*network.Network[T] // It is nil until build is called.

	job         *backend.Job
	observables []mps.Operator[T]
	maxBond     int
	outOfReach  error // The automatic choice sets it for a lattice that a network cannot do.
}

// New returns the backend for a job.
func New(job *backend.Job) backend.Backend {
	if network.NeedsComplex(job) {
		return &solver[complex128]{job: job}
	}
	return &solver[float64]{job: job}
}

// build makes the Hamiltonian's MPO, unless that has been done.
func (s *solver[T]) build() (err error) {
	if s.Network == nil {
		s.Network, err = network.New[T](Name, s.job)
	}
	return err
}

func (s *solver[T]) Plan() (backend.Plan, error) {
	if err := s.build(); err != nil {
		return backend.Plan{}, err
	}
	if s.outOfReach != nil {
		return backend.Plan{}, s.outOfReach
	}
	if err := s.CheckReach(); err != nil {
		return backend.Plan{}, err
	}
	for _, o := range s.Observables {
		observable, err := traceless.MPO[T](s.Operators[o.At], 0)
		if err != nil {
			return backend.Plan{}, fmt.Errorf("observable %q: %w", o.Name, err)
		}
		s.observables = append(s.observables, observable)
	}
	s.maxBond = s.bondLimit()

	plan := s.cost()
	if err := s.CheckMemory(fmt.Sprintf("bonds of %d on %d sites", s.maxBond, s.Sites), plan.Memory,
		"lower the max-bond"); err != nil {
		if !s.mayTry(plan.Memory) {
			return plan, err
		}
		plan.Warnings = append(plan.Warnings, fmt.Sprintf("the run stops if its bonds grow too large: %v", err))
	}
	if s.NamesSampling {
		plan.Warnings = append(plan.Warnings, backend.IgnoresProbes(Name))
	}
	return plan, nil
}

func (s *solver[T]) bondLimit() int {
	if s.Sites > longChain {
		return cmp.Or(s.MaxBond, longChainBond)
	}
	return cmp.Or(s.MaxBond, defaultBond)
}

// cost supposes that the bonds reach their limit.
func (s *solver[T]) cost() backend.Plan {
	sites := float64(s.Sites)
	bond := float64(min(s.maxBond, num.Product(s.Space.SiteDims()...)))
	squarings := 1 + max(0, math.Log2(s.Coldest()*s.H.Bound/1.6))
	plan := backend.Plan{MaxBond: s.maxBond, UsesFolder: true}

	// The memory holds a few chains of cores, and the sketches of one product at the largest bond.
	chains := 32 * sites
	sketches := bond * (24 + 3*math.Sqrt(sites))
	plan.Memory = sysmem.Bytes[T]() * bond * bond * (chains + sketches) * s.SiteEntries / 4
	runs := 1.0
	if s.Projector != nil {
		const projected = 3 // The projection has twice the bond, and is made from fewer channels.
		plan.Memory *= projected
		runs = float64(len(s.Betas))
	}
	if s.Folder != nil {
		operators := min(squarings, 6) + 3 // The earlier squares have small bonds.
		plan.Disk = sysmem.Bytes[T]() * s.SiteEntries * sites * bond * bond * operators * runs
	}
	plan.Seconds = func() float64 {
		const seriesProducts, productsPerBeta = 13, 3
		return s.Seconds(runs*(squarings+seriesProducts)+productsPerBeta*float64(len(s.Betas)), bond, bond*2/3)
	}
	return plan
}

// mayTry reports whether a job may start although its largest bonds would not fit. Most jobs stay
// far below the default limit, so they may where only ulimit is in the way.
func (s *solver[T]) mayTry(bytes float64) bool {
	isUsersChoice := s.MaxBond != 0 || (s.MemoryLimit > 0 && bytes > s.MemoryLimit)
	return !isUsersChoice && s.World.Size() == 1 && bytes <= sysmem.Shared()
}

// comparison is the two runs at one temperature.
type comparison struct {
	fine, coarse network.Pass
	point        thermo.Point // It is the fine run's, with the truncation error.
}

func (s *solver[T]) Solve(ctx context.Context) (backend.Solution, error) {
	if s.NeedsPotentials() {
		return s.SolveWithPotentials(ctx, New)
	}
	opts := s.Fine(s.maxBond)
	opts.Thermal = true
	if s.Tolerance > 0 {
		opts.PerBond = max(network.DefaultPerBond/10, min(loosestPerBond, 10*s.Tolerance))
	}
	for {
		comparisons, err := s.compareRuns(ctx, opts)
		if err != nil {
			return backend.Solution{}, err
		}
		if opts.PerBond > tightestPerBond && slices.ContainsFunc(comparisons, s.wantsLessTruncation) {
			opts.PerBond /= 10
			continue
		}
		var solution backend.Solution
		for _, c := range comparisons {
			point, err := s.judge(c)
			if err != nil {
				return solution, err
			}
			solution.Points = append(solution.Points, point)
		}
		return solution, nil
	}
}

func (s *solver[T]) compareRuns(ctx context.Context, fine squaring.Options) ([]comparison, error) {
	options := []squaring.Options{fine, network.Coarse(fine)}
	runs := make([][]network.Pass, len(options))
	err := parallel.Try(ctx, parallel.Threads(), len(runs), func(_, i int) (err error) {
		runs[i], err = s.cool(ctx, options[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	comparisons := make([]comparison, len(s.Betas))
	for i := range comparisons {
		fine, coarse := runs[0][i], runs[1][i]
		comparisons[i] = comparison{fine, coarse, s.WithTruncation(fine, coarse)}
	}
	return comparisons, nil
}

// wantsLessTruncation reports whether a point misses the tolerance for a reason other than the bond limit or rounding.
func (s *solver[T]) wantsLessTruncation(c comparison) bool {
	rounding := c.fine.Point.LogZ.Error
	return s.MissesTolerance(c.point) && !c.fine.Worst.Capped && c.point.LogZ.Error > 2*rounding
}

// judge decides whether a point's errors hold, and makes the remarks on it.
func (s *solver[T]) judge(c comparison) (thermo.Point, error) {
	point := c.point
	remarks, trusted := network.Judge(c.fine, s.maxBond)
	point.Reliable = trusted
	if point.Reliable && point.LogZ.Error > mostErrorPerSite*float64(s.Sites) {
		point.Reliable = false
		remarks = append(remarks, "the two truncations disagree too much for the errors to hold; "+
			"give a tolerance, or raise the max-bond")
	}
	if c.fine.Unchecked && !c.fine.Worst.Capped && point.HeatCapacity.Error > notableError {
		remarks = append(remarks, "the work folder holds coarser operators than this version makes; "+
			"the errors include that, and a new folder lowers them")
	}
	lostPhase, err := s.CheckPhase(&point)
	if err != nil {
		return point, err
	}
	remarks = append(remarks, lostPhase...)
	if s.MissesTolerance(point) {
		obstacle := backend.RoundingObstacle
		if c.coarse.Worst.Capped {
			obstacle = "the bond limit came first; raise the max-bond"
		}
		remarks = append(remarks, backend.MissedTolerance(s.Tolerance, obstacle))
	}
	s.Remark(point.Beta, remarks...)
	return point, nil
}

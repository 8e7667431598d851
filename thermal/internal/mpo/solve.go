package mpo

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/quantum/dmrg"
	"github.com/kronsketch/kronsketch/internal/quantum/squaring"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// A search for a tolerance keeps squaring's error at each bond between these.
	loosestPerBond, tightestPerBond = 1e-3, 1e-13
	// TDVP has this knee on a chain of up to so many sites. A search for a tolerance goes up to the last figure.
	usualKnee, kneeSites, mostKnee = 128, 100, 8192

	// Beyond this error of ln Z for each site, the two runs have likely found different phases.
	mostErrorPerSite = 0.1
	// Above this error of the heat capacity, a user would want to know how to lower it.
	notableError = 1e-2
)

// effort is how hard the finer of the two runs works.
type effort struct {
	perBond float64 // Squaring cuts this at each bond.
	maxBond int     // It has this limit.
	knee    float64 // This sets the cuts of TDVP, as in [blocks.Cut]. Its steps follow from them.
}

// outcome is what the two runs give at one temperature.
type outcome struct {
	point    thermo.Point // It is the fine run's, with all its errors.
	rounding float64      // This is rounding's part of the error of ln Z.
	fine     network.Pass // This has no point if it comes from TDVP.
	bond     int          // TDVP has reached this bond, or it is 0 after squaring.
	limit    int          // This is the limit on the bonds.
}

func (s *solver[T]) firstEffort() effort {
	e := effort{perBond: network.DefaultPerBond, maxBond: s.maxBond}
	e.knee = usualKnee * math.Pow(min(1, kneeSites/float64(s.Sites)), 0.25)
	if s.Tolerance > 0 {
		e.perBond = max(network.DefaultPerBond/10, min(loosestPerBond, 10*s.Tolerance))
	}
	if isLoose := s.Tolerance > 1e-5*float64(s.Sites); isLoose {
		e.knee /= 2
	} else if s.Tolerance == 0 {
		e.knee = max(e.knee, float64(s.MaxBond)) // Whoever names a bond expects it to be used.
	}
	return e
}

func (s *solver[T]) squaringOptions(e effort) squaring.Options {
	opts := s.Fine(e.maxBond)
	opts.PerBond, opts.Thermal = e.perBond, true
	return opts
}

func (s *solver[T]) Solve(ctx context.Context) (solution backend.Solution, err error) {
	if s.NeedsPotentials() {
		flows, err := s.flowsInSector()
		if err != nil {
			return solution, err
		}
		if !flows {
			return s.SolveWithPotentials(ctx, New)
		}
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ceiling := s.startCeiling(ctx)
	outcomes, err := s.search(ctx)
	if err != nil {
		return solution, err
	}
	lowest, err := ceiling()
	if err != nil {
		return solution, err
	}
	for _, o := range outcomes {
		if !math.IsInf(lowest, 1) {
			o.point.LogZLowerBound = new(-o.point.Beta * lowest)
		}
		point, err := s.judge(o)
		if err != nil {
			return solution, err
		}
		solution.Points = append(solution.Points, point)
		solution.MaxBond = max(solution.MaxBond, o.bond)
	}
	return solution, nil
}

// startCeiling looks for a low state beside the cooling, and returns a function that waits for its energy.
// That is +Inf for a job too hot to lose a phase.
func (s *solver[T]) startCeiling(ctx context.Context) func() (float64, error) {
	const leastCold = 4 // This is β times the energy scale of a site.
	var energy float64
	var err error
	done := make(chan struct{})
	go func() {
		defer close(done)
		energy = math.Inf(1)
		if s.Coldest()*s.H.LocalNorm < leastCold {
			return
		}
		var g *graded[T]
		g, err = s.grade()
		if err != nil {
			return
		}
		opts := dmrg.Options{Memory: s.Memory, Seed: s.Seed, Fixed: g.Fixed, Total: g.Total()}
		energy, err = dmrg.Ceiling(ctx, g.regular, g.Symmetry, opts)
		energy += s.H.Constant + s.H.Rounding
	}()
	return func() (float64, error) {
		<-done
		return energy, err
	}
}

// search raises the effort until the tolerance is met, or nothing more helps.
func (s *solver[T]) search(ctx context.Context) ([]outcome, error) {
	e := s.firstEffort()
	var last attempt
	for {
		outcomes, err := s.compareRuns(ctx, e)
		if err != nil {
			return nil, err
		}
		next := e
		if e.perBond > tightestPerBond && slices.ContainsFunc(outcomes, s.wantsLessTruncation) {
			next.perBond /= 10
		}
		now := attempt{knee: e.knee}
		for _, o := range outcomes {
			if s.wantsLargerBonds(o) {
				now.error = max(now.error, o.point.LogZ.Error)
			}
		}
		if factor := s.kneeFactor(last, now); factor > 1 {
			next.knee *= factor
			next.perBond = max(tightestPerBond, min(next.perBond, e.perBond/(factor*factor)))
			next.maxBond = max(e.maxBond, s.squaringLimit(int(next.knee)*squaringBond/usualKnee))
			last = now
		}
		if next == e {
			return outcomes, nil
		}
		e = next
	}
}

// attempt is a knee, and the largest error that it left above the tolerance.
type attempt struct{ knee, error float64 }

// kneeFactor returns by how much to raise the knee. The error falls as a power of it, which two attempts show.
func (s *solver[T]) kneeFactor(last, now attempt) float64 {
	const usualPower, leastPower, aim = 3.0, 0.5, 0.7
	if now.error == 0 || now.knee > mostKnee {
		return 1
	}
	power := usualPower
	if last.knee > 0 {
		power = min(2*usualPower, math.Log(last.error/now.error)/math.Log(now.knee/last.knee))
	}
	return max(1.25, min(2, math.Pow(now.error/(aim*s.Tolerance), 1/max(leastPower, power))))
}

func (s *solver[T]) isAboveRounding(o outcome) bool {
	return s.MissesTolerance(o.point) && o.point.LogZ.Error > 2*o.rounding
}

// wantsLessTruncation reports whether a point misses the tolerance because of squaring's cuts.
func (s *solver[T]) wantsLessTruncation(o outcome) bool {
	return s.isAboveRounding(o) && o.bond == 0 && !o.fine.Worst.Capped
}

// wantsLargerBonds reports whether a point misses the tolerance because of bonds that may still grow.
func (s *solver[T]) wantsLargerBonds(o outcome) bool {
	if o.bond > 0 {
		return s.isAboveRounding(o) && !o.fine.Worst.Capped
	}
	return s.isAboveRounding(o) && o.fine.Worst.Capped && s.squaringLimit(2*o.limit) > o.limit
}

// judge decides whether a point's errors hold, and makes the remarks on it.
func (s *solver[T]) judge(o outcome) (thermo.Point, error) {
	point := o.point
	remarks, trusted := network.Judge(o.fine, o.limit)
	if o.bond > 0 {
		remarks, trusted = s.judgeFlow(o)
	}
	point.Reliable = trusted
	if point.Reliable && point.LogZ.Error > mostErrorPerSite*float64(s.Sites) {
		point.Reliable = false
		remarks = append(remarks, "the two truncations disagree too much for the errors to hold; "+
			"give a tolerance, or raise the max-bond")
	}
	if o.fine.Unchecked && !o.fine.Worst.Capped && point.HeatCapacity.Error > notableError {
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
		if o.fine.Worst.Capped {
			obstacle = "the bond limit came first; " + s.remedy(o.limit)
		}
		remarks = append(remarks, backend.MissedTolerance(s.Tolerance, obstacle))
	}
	s.Remark(point.Beta, remarks...)
	return point, nil
}

// remedy says how to lift a limit on the bonds.
func (s *solver[T]) remedy(limit int) string {
	if limit == s.MaxBond {
		return "raise the max-bond"
	}
	return "give it more memory"
}

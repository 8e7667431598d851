package mpo

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// A search for a tolerance keeps squaring's error at each bond between these.
	loosestPerBond, tightestPerBond = 1e-3, 1e-13
	// TDVP has this knee on a chain of up to so many sites. A search for a tolerance goes up to the last figure.
	usualKnee, kneeSites, mostKnee = 128, 100, 8192

	// Beyond this error of ln Z, the two runs have likely found different phases.
	mostError = 0.4
	// Above this error of the heat capacity, a user would want to know how to lower it.
	notableError = 1e-2
)

// effort is how hard the finer of the two runs works.
type effort struct {
	perBond float64 // Squaring cuts this at each bond.
	maxBond int     // It has this limit.
	knee    float64 // This sets the cuts of TDVP, as in [blocks.Truncation]. Its steps follow from them.
	// isRescue says that a phase has been lost. TDVP then cuts as little as squaring while its bonds are small.
	isRescue bool
}

// outcome is what the two runs give at one temperature.
type outcome struct {
	point    thermo.Point // It is the fine run's, with all its errors.
	rounding float64      // This is rounding's part of the error of ln Z.
	fine     network.Pass // This has no point if it comes from TDVP.
	bond     int          // TDVP has reached this bond, or it is 0 after squaring.
	limit    int          // This is the limit on the bonds.

	shortfalls [runs][]float64 // These are on the witnesses, if the runs have been tested.
	loss       string          // This is the evidence, if a phase that matters has been lost.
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
	s.SeekWitnesses(ctx)
	outcomes, err := s.search(ctx, s.firstEffort())
	if err != nil {
		return solution, err
	}
	if err := s.rescue(ctx, outcomes); err != nil {
		return solution, err
	}
	for _, o := range outcomes {
		solution.Points = append(solution.Points, s.judge(o))
		solution.MaxBond = max(solution.MaxBond, o.bond)
	}
	return solution, nil
}

// search raises an effort until the tolerance is met, or nothing more helps.
func (s *solver[T]) search(ctx context.Context, e effort) ([]outcome, error) {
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
			return outcomes, s.findLosses(outcomes, e)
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
func (s *solver[T]) judge(o outcome) thermo.Point {
	point := o.point
	remarks, trusted := network.Judge(o.fine, o.limit)
	if o.bond > 0 {
		remarks, trusted = s.judgeFlow(o)
	}
	point.Reliable = trusted
	if point.Reliable && point.LogZ.Error > mostError {
		point.Reliable = false
		remarks = append(remarks, "the two truncations disagree too much for the errors to hold; "+
			"give a tolerance, or raise the max-bond")
	}
	if o.fine.Unchecked && !o.fine.Worst.Capped && point.HeatCapacity.Error > notableError {
		remarks = append(remarks, "the work folder holds coarser operators than this version makes; "+
			"the errors include that, and a new folder lowers them")
	}
	if hasLoss(o) {
		point.Reliable = false
		remarks = append(remarks, s.LostPhase(o.loss))
	}
	if s.MissesTolerance(point) {
		obstacle := backend.RoundingObstacle
		if o.fine.Worst.Capped {
			obstacle = "the bond limit came first; " + s.remedy(o.limit)
		}
		remarks = append(remarks, backend.MissedTolerance(s.Tolerance, obstacle))
	}
	s.Remark(point.Beta, remarks...)
	return point
}

// remedy says how to lift a limit on the bonds.
func (s *solver[T]) remedy(limit int) string {
	if limit == s.MaxBond {
		return "raise the max-bond"
	}
	return "give it more memory"
}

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
	// TDVP has this soft limit on its bonds on a chain of up to so many sites. A search for a tolerance goes up to the
	// last figure.
	usualSoftBond, usualSites, mostSoftBond = 128, 100, 8192

	// Beyond this error of ln Z, the two runs have likely found different phases.
	mostError = 0.4
)

// effort is how hard the finer of the two runs works.
type effort struct {
	perBond float64 // Squaring has this error at each bond.
	maxBond int     // It has this limit.
	// These are the Tolerance and the SoftBond of TDVP's [blocks.Truncation].
	cutoff, softBond float64
	// Its time steps follow from what a bond may lose, or from this if that is less.
	leastStepError float64
	// variant is empty unless a lost phase is to be rescued. It then tells the runs apart in a work folder.
	variant string
}

// outcome is what the two runs give at one temperature.
type outcome struct {
	point    thermo.Point // It is the fine run's, with all its errors.
	coarse   thermo.Point
	rounding float64             // This is rounding's part of the error of ln Z.
	fine     network.Measurement // This has no point if it comes from TDVP.
	bond     int                 // TDVP has reached this bond, or it is 0 after squaring.
	limit    int                 // This is the limit on the bonds.

	shortfalls [runs][]float64 // These are on the witnesses, if the runs have been tested.
	loss       string          // This is the evidence, if a phase that matters has been lost.
}

func (s *solver[T]) firstEffort() effort {
	e := effort{perBond: network.DefaultPerBond, maxBond: s.maxBond, cutoff: usualCutoff}
	e.softBond = usualSoftBond * math.Pow(min(1, usualSites/float64(s.Sites)), 0.25)
	if s.Tolerance > 0 {
		e.perBond = max(network.DefaultPerBond/10, min(loosestPerBond, 10*s.Tolerance))
		e.cutoff = min(usualCutoff, s.Tolerance/float64(s.Sites)/100)
	}
	if isLoose := s.Tolerance > 1e-5*float64(s.Sites); isLoose {
		e.softBond /= 2
	} else if s.Tolerance == 0 {
		e.softBond = max(e.softBond, float64(s.MaxBond)) // Whoever names a bond expects it to be used.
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
		takesTDVP, err := s.takesTDVPInSector()
		if err != nil {
			return solution, err
		}
		if !takesTDVP {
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
		outcomes, err := s.coolTwice(ctx, e)
		if err != nil {
			return nil, err
		}
		if e.isRescue() {
			addRescueErrors(outcomes)
		}
		next := e
		if e.perBond > tightestPerBond && slices.ContainsFunc(outcomes, s.wantsLessTruncation) {
			next.perBond /= 10
		}
		now := attempt{softBond: e.softBond}
		for _, o := range outcomes {
			if s.wantsLargerBonds(o) {
				now.error = max(now.error, o.point.LogZ.Error)
			}
		}
		if factor := s.bondFactor(last, now); factor > 1 {
			next.softBond *= factor
			next.perBond = max(tightestPerBond, min(next.perBond, e.perBond/(factor*factor)))
			next.maxBond = max(e.maxBond, s.squaringLimit(int(next.softBond)*squaringBond/usualSoftBond))
			last = now
		}
		if next == e {
			return outcomes, s.findLosses(outcomes, e)
		}
		e = next
	}
}

// attempt is a soft limit, and the largest error that it left above the tolerance.
type attempt struct{ softBond, error float64 }

// bondFactor returns by how much to raise the soft limit. The error falls as a power of it, which two attempts show.
func (s *solver[T]) bondFactor(last, now attempt) float64 {
	const usualPower, leastPower, aim = 3.0, 0.5, 0.7
	if now.error == 0 || now.softBond > mostSoftBond {
		return 1
	}
	power := usualPower
	if last.softBond > 0 {
		power = min(2*usualPower, math.Log(last.error/now.error)/math.Log(now.softBond/last.softBond))
	}
	return max(1.25, min(2, math.Pow(now.error/(aim*s.Tolerance), 1/max(leastPower, power))))
}

func (s *solver[T]) isAboveRounding(o outcome) bool {
	return s.MissesTolerance(o.point) && o.point.LogZ.Error > 2*o.rounding
}

// wantsLessTruncation reports whether a point misses the tolerance because of squaring's truncations.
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
		remarks, trusted = s.judgeTDVP(o)
	}
	point.Reliable = trusted
	if point.Reliable && point.LogZ.Error > mostError {
		point.Reliable = false
		remarks = append(remarks, "the two truncations disagree too much for the errors to hold; "+
			"give a tolerance, or raise the max-bond")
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

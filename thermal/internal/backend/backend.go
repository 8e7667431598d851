// Package backend is where package thermal and its backends meet: the job, and what a backend must offer.
package backend

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Backend is one way to do one job. Its methods are called in this order, each at most once.
type Backend interface {
	// Plan says what the job would cost, or why it cannot be done. It is quick, and changes no file.
	// The error may be [choice.Final] or a [Redirect].
	Plan() (Plan, error)
	// Solve returns a point for each of the job's β, field by field. It is not called if there is no β.
	Solve(ctx context.Context) (Solution, error)
}

// Plan is what a backend would take, and how it would work.
type Plan struct {
	Memory, Disk float64 // Both are in bytes.
	// Seconds times a small part of the work, and scales that up. Only a forecast calls it.
	Seconds func(context.Context) (float64, error)

	Probes    int
	Spills    bool // The probes are kept in the work folder, not in memory.
	MaxBond   int
	Sectors   int
	Estimator string
	Sketch    sketches.Kind

	UsesRanks    bool // Every rank takes part. Otherwise only rank 0 is asked to solve.
	ServesFields bool // One solution covers all the job's fields. Otherwise each gets a job of its own.
	UsesFolder   bool // The work folder must be open while the backend solves.
	Correlates   bool // It finds the correlations.
	Responds     bool // It finds a response itself. Otherwise that takes two more jobs, in small fields.
	Truncates    bool // It is a tensor network, whose errors are far above rounding however cold it is.

	// Warnings reach the user only if this plan is the one chosen.
	Warnings []string
}

// Twice returns the plan of two such jobs, one after the other.
func (p Plan) Twice() Plan {
	once := p.Seconds
	p.Disk *= 2
	p.Seconds = func(ctx context.Context) (float64, error) {
		seconds, err := once(ctx)
		return 2 * seconds, err
	}
	return p
}

// Solution is what a backend finds.
type Solution struct {
	Points  []thermo.Point
	Matvecs int64 // It counts the products of the Hamiltonian with a state vector.
	MaxBond int   // A tensor network has reached this bond. It counts only if that is above the plan's.

	// Again, if set, solves a job that differs only in its temperatures and fields, from what is known already.
	// Its error may be [ErrOutOfReach].
	Again func(context.Context, *Job) (Solution, error)
}

// ErrOutOfReach says that a job must be solved anew.
var ErrOutOfReach = errors.New("the earlier solution does not reach so far")

// Choices are the blocks of probes that each sector or each temperature has had, by its name.
type Choices map[string][]BlockChoice

// BlockChoice is how far one block has gone, and how many of its levels are counted exactly.
type BlockChoice struct {
	Layout        estimator.Layout
	Steps, Locked int
}

// Redirect is an error of [Backend.Plan] that hands the job to another backend, even against the user's choice.
type Redirect struct {
	To      string
	Warning string
}

// Error returns the warning.
func (r Redirect) Error() string { return r.Warning }

// IgnoresProbes is the warning of a backend without probes, for a job that describes some.
func IgnoresProbes(name string) string {
	return "the " + name + " backend uses no probes, so the estimator, sketch, base, probes and audit are ignored"
}

// RoundingObstacle says why a tolerance below the rounding error was missed.
const RoundingObstacle = "rounding or truncation allows no less"

// MissedTolerance is the remark on a point whose error is above the tolerance.
func MissedTolerance(tolerance float64, obstacle string) string {
	return fmt.Sprintf("the error of ln Z is above the tolerance of %g: %s", tolerance, obstacle)
}

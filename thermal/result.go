package thermal

import (
	"slices"

	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
	"github.com/kronsketch/kronsketch/tracest"
)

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
	// other errors. The tensor-network backends set it, except at β = 0 or in a sector.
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

// newResult puts a solution's points in the order of the betas that were asked for.
func newResult(
	job *backend.Job, chosen candidate, solution backend.Solution, hottest thermo.Point, betas []float64,
) Result {
	result := Result{
		Warnings:  job.Warnings(),
		Backend:   chosen.name,
		MaxBond:   chosen.plan.MaxBond,
		Estimator: tracest.Estimator(chosen.plan.Estimator),
		Sketch:    Sketch(chosen.plan.Sketch.Name),
		Base:      chosen.plan.Sketch.Base,
		Matvecs:   solution.Matvecs,
	}
	for _, point := range solution.Points {
		if point.Probes > result.Probes {
			result.Probes, result.Audit = point.Probes, point.Audit
		}
	}
	for _, beta := range betas {
		point := hottest
		if at, found := slices.BinarySearch(job.Betas, beta); found {
			point = solution.Points[at]
		}
		result.Points = append(result.Points, newPoint(point))
	}
	return result
}

func newPoint(p thermo.Point) Point {
	point := Point{
		Beta:           p.Beta,
		LogZ:           Quantity(p.LogZ),
		Energy:         Quantity(p.Energy),
		HeatCapacity:   Quantity(p.HeatCapacity),
		Entropy:        Quantity(p.Entropy),
		Probes:         p.Probes,
		LogZLowerBound: p.LogZLowerBound,
		Reliable:       p.Reliable,
	}
	if p.Beta > 0 {
		point.FreeEnergy = new(Quantity(p.FreeEnergy))
	}
	for _, q := range p.Observables {
		point.Observables = append(point.Observables, Quantity(q))
	}
	return point
}

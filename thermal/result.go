package thermal

import (
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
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
	Field        float64 // One of [Options.Fields], or 0.
	LogZ         Quantity
	FreeEnergy   *Quantity // Nil at β = 0, where it does not exist.
	Energy       Quantity
	HeatCapacity Quantity
	Entropy      Quantity
	Observables  []Quantity    // In the order of [Options.Observables].
	Correlations *Correlations // Nil unless the options ask for them.
	Probes       int           // How many probes the point rests on; for [Lanczos], the most in a sector.

	// LogZLowerBound comes from the variational principle, and holds whatever the
	// other errors. The tensor-network backends set it, except at β = 0 or in a sector.
	LogZLowerBound *float64

	// Reliable is false if the errors themselves cannot be trusted. A warning says why.
	Reliable bool
}

// Result holds a point for each β, in the order asked and field by field, and how they were computed.
type Result struct {
	Points   []Point
	Warnings []string
	Backend  Backend
	MaxBond  int // The limit that a tensor network had, or the larger bond that MPO chose.
	Sectors  int // How many symmetry sectors [Lanczos] found.

	// The rest is zero for a backend without probes.
	Estimator tracest.Estimator
	Sketch    Sketch
	Base      krsketch.Base
	Probes    int   // The most that any point rests on.
	Audit     int   // How many of those are audit probes.
	Matvecs   int64 // Products of the Hamiltonian with a state vector, made by this call. A sector counts by its share.
}

// add appends the points of a run, in the order of the betas that were asked for.
func (result *Result) add(r run, solution backend.Solution, hottest []thermo.Point, betas []float64) {
	plan := r.chosen.plan
	result.Warnings = notes.AppendNew(result.Warnings, r.job.Warnings()...)
	result.Backend, result.MaxBond = r.chosen.name, max(result.MaxBond, plan.MaxBond, solution.MaxBond)
	result.Estimator = tracest.Estimator(plan.Estimator)
	result.Sketch, result.Base = Sketch(plan.Sketch.Name), plan.Sketch.Base
	result.Sectors = max(result.Sectors, plan.Sectors)
	result.Matvecs += solution.Matvecs
	for _, point := range solution.Points {
		if point.Probes > result.Probes {
			result.Probes, result.Audit = point.Probes, point.Audit
		}
	}
	for f, field := range r.fields {
		for _, beta := range betas {
			var point Point
			if at, found := slices.BinarySearch(r.job.Betas, beta); found {
				point = newPoint(solution.Points[f*len(r.job.Betas)+at])
			} else {
				point = newPoint(hottest[f])
			}
			point.Field = field
			result.Points = append(result.Points, point)
		}
	}
}

func newPoint(p thermo.Point) Point {
	point := Point{
		Beta:           p.Beta,
		LogZ:           Quantity(p.LogZ),
		Energy:         Quantity(p.Energy),
		HeatCapacity:   Quantity(p.HeatCapacity),
		Entropy:        Quantity(p.Entropy),
		Correlations:   (*Correlations)(pairs.Hold(p.Correlations)),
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

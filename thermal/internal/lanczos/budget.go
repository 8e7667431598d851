package lanczos

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// The work is planned at no more than so many temperatures, and as many fields.
const mostPlanned = 48

// grid is the temperatures and fields that the work is planned at.
type grid struct {
	betas, fields []float64 // Both rise.
	scale         float64   // No level is further from 0 than this.
	resolved      float64   // Beyond this β rounding hides whether a level has converged.
}

func newGrid(job *backend.Job) grid {
	g := grid{scale: job.H.Bound + vec.MaxAbs(job.Fields)*job.Conjugate.Bound}
	g.resolved = 1e-3 / (num.Epsilon * job.H.Bound)
	var betas []float64
	for _, beta := range job.Betas {
		betas = append(betas, min(beta, g.resolved))
	}
	g.betas = thinned(slices.Compact(betas), math.Log)
	fields := slices.Sorted(slices.Values(job.FieldValues()))
	g.fields = thinned(slices.Compact(fields), func(field float64) float64 { return field })
	return g
}

// thinned keeps both ends of some rising values, and leaves out those that crowd together on a scale.
func thinned(values []float64, scale func(float64) float64) []float64 {
	if len(values) <= mostPlanned {
		return values
	}
	last := values[len(values)-1]
	spacing := (scale(last) - scale(values[0])) / (mostPlanned - 1)
	kept := values[:1:1]
	for _, value := range values {
		if value == last || scale(value)-scale(kept[len(kept)-1]) >= spacing {
			kept = append(kept, value)
		}
	}
	return kept
}

func (g grid) coldest() float64 { return g.betas[len(g.betas)-1] }

// nearest returns the place of the first of some rising values that is not below x, or else of the last.
func nearest(values []float64, x float64) int {
	at, _ := slices.BinarySearch(values, x)
	return min(at, len(values)-1)
}

// contribution is what the models say of a sector at one temperature. The logarithms count energies from its ground.
type contribution struct {
	logZ float64
	weighting
	participation float64 // The variance comes from about so many states.
	// logLeverage[f] turns a part of the sector's Z into a share of the whole Z at field f.
	logLeverage []float64
}

// errorBudget holds a contribution for each planned β and each sector.
type errorBudget [][]contribution

func (s *solver[T]) errorBudget() errorBudget {
	grounds := make([]float64, len(s.sectors))
	for i, c := range s.sectors {
		grounds[i] = c.ground()
	}
	all := make(errorBudget, len(s.grid.betas))
	for b, beta := range s.grid.betas {
		for i, c := range s.sectors {
			all[b] = append(all[b], s.contribution(c, beta, grounds[i]))
		}
		for f, field := range s.grid.fields {
			logZ := math.Inf(-1)
			for i, c := range s.sectors {
				leverage := math.Inf(-1)
				for _, image := range c.Images {
					energy := grounds[i] + s.shift(c.Sector, image, field)
					leverage = logAdd(leverage, math.Log(image.Copies)-beta*energy)
				}
				all[b][i].logLeverage[f] = leverage
				logZ = logAdd(logZ, leverage+all[b][i].logZ)
			}
			for i := range s.sectors {
				all[b][i].logLeverage[f] -= logZ
			}
		}
	}
	return all
}

func (s *solver[T]) contribution(c *sectorRun[T], beta, ground float64) contribution {
	own := contribution{logLeverage: make([]float64, len(s.grid.fields))}
	if !c.isSmall {
		deepest := c.deepest()
		own.logZ, own.participation = deepest.logSum(beta, ground, 0), deepest.participation(beta)
		own.weighting = s.weighBlocks(c, beta)
		own.logShortfall += s.logMagnification(beta)
		return own
	}
	var z float64
	for _, energy := range c.exact.Levels.Energies {
		z += math.Exp(-beta * (energy - ground))
	}
	own.logZ, own.logDeviation, own.logShortfall = math.Log(z), math.Inf(-1), math.Inf(-1)
	return own
}

// logError returns the logarithm of the deviation of ln Z that comes from the sectors which count.
func (v errorBudget) logError(b, f int, counts func(sector int) bool) float64 {
	logError := math.Inf(-1)
	for i, own := range v[b] {
		if counts(i) {
			logError = logHypot(logError, own.logDeviation+own.logLeverage[f])
		}
	}
	return logError
}

// allowance returns for each sector and β the logarithm of the largest error in the sector's Z that
// changes ln Z by no more than a target, at every field.
func (v errorBudget) allowance(logTarget func(b, f int) float64) [][]float64 {
	allowed := make([][]float64, len(v[0]))
	for i := range allowed {
		allowed[i] = slices.Repeat([]float64{math.Inf(1)}, len(v))
	}
	for b, contributions := range v {
		for f := range contributions[0].logLeverage {
			target := logTarget(b, f)
			for i, own := range contributions {
				allowed[i][b] = min(allowed[i][b], target-own.logLeverage[f])
			}
		}
	}
	return allowed
}

// logFloor returns the logarithm of an error of ln Z below which no sector needs to go: that of rounding,
// or a part of the tolerance.
func (s *solver[T]) logFloor(beta float64) float64 {
	rounding := num.Epsilon * (1 + beta*s.grid.scale/8)
	return math.Log(max(rounding, s.job.Tolerance/2/math.Sqrt(float64(len(s.sectors)))))
}

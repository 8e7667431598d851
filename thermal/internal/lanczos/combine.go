package lanczos

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

const (
	// A shortfall counts as at most this many times Z, which keeps every error finite.
	mostShortfall = 1e3
	// Above this share of Z, the bound on the shortfall is worth a warning.
	notableShortfall = 0.05
	// With fewer degrees of freedom, one result in a hundred would lie beyond 4 errors.
	leastFreedom = 2.5
)

// outcome is a point, and what is known of its quality.
type outcome struct {
	point      thermo.Point
	field      float64
	scatter    float64 // This part of the error of ln Z is statistical.
	freedom    float64 // It has so many degrees of freedom.
	shortfall  float64 // Z may lack this share.
	levelError float64 // This is the rounding of the levels that matter.
}

// evaluate returns an outcome for each β, field by field.
func (s *solver[T]) evaluate(ctx context.Context) ([]outcome, error) {
	betas, fields := s.job.Betas, s.job.FieldValues()
	outcomes := make([]outcome, len(fields)*len(betas))
	err := parallel.Try(ctx, s.job.Threads, len(betas), func(_, at int) (err error) {
		estimates := make([]estimate, len(s.sectors))
		for i, c := range s.sectors {
			estimates[i], err = s.estimate(ctx, c, at)
			if err != nil {
				return err
			}
		}
		var ofSectors []sectorPairs
		for i := 0; s.hasPairs && i < len(s.sectors); i++ {
			ofSectors = append(ofSectors, s.estimatePairs(s.sectors[i], at))
		}
		for f, field := range fields {
			outcomes[f*len(betas)+at], err = s.combine(estimates, ofSectors, betas[at], field)
			if err != nil {
				return err
			}
		}
		return nil
	})
	return outcomes, err
}

// term is a sector or one of its images in the sum for Z. It carries a sector's traces over to those of the whole.
type term struct {
	*estimate
	sector    space.Sector
	logWeight float64
	rounding  float64 // This is that of its levels.
	links     []link
}

// link says that a trace of the whole holds a multiple of one of a term's own.
type link struct {
	whole, own int
	factor     float64
}

// sum is the terms at one temperature and field.
type sum struct {
	beta  float64
	size  int      // The whole has so many traces.
	terms [][]term // They are grouped by the sector that was computed, since those share their errors.
	z     float64
}

func (s *solver[T]) newSum(estimates []estimate, beta, field float64) (total sum, origin float64) {
	total = sum{beta: beta, size: firstMeasured + len(s.projections), terms: make([][]term, len(s.sectors))}
	origin = math.Inf(1)
	for i, c := range s.sectors {
		for _, image := range c.Images {
			origin = min(origin, estimates[i].ground+s.shift(c.Sector, image, field))
		}
	}
	for i, c := range s.sectors {
		rounding := c.rounding()
		for _, image := range c.Images {
			shift := s.shift(c.Sector, image, field)
			t := term{estimate: &estimates[i], sector: c.Sector, rounding: rounding + num.Epsilon*math.Abs(shift)}
			// The sector's ground lies d above that of the whole, which needs 1, X + d and (X + d)².
			d := t.ground + shift - origin
			t.logWeight = math.Log(image.Copies) - beta*d
			t.links = []link{{0, 0, 1}, {1, 1, 1}, {1, 0, d}, {2, 2, 1}, {2, 1, 2 * d}, {2, 0, d * d}}
			for o, r := range s.projections {
				t.links = append(t.links, r.links(firstMeasured+o, c.Sector, image)...)
			}
			total.terms[i] = append(total.terms[i], t)
		}
	}
	return total, origin
}

// traces returns those of the whole, and the rounding error of Z.
func (m *sum) traces() (traces []float64, noise float64) {
	traces = make([]float64, m.size)
	for _, t := range slices.Concat(m.terms...) {
		weight := math.Exp(t.logWeight)
		for _, l := range t.links {
			traces[l.whole] += weight * l.factor * t.mean[l.own]
		}
		noise += weight * t.noise
	}
	return traces, noise
}

// pullBack turns weights on the traces of the whole into weights on those of a term. It is the transpose
// of what [sum.traces] does, without the term's own weight.
func (t term) pullBack(whole []float64) []float64 {
	own := make([]float64, len(t.mean))
	for _, l := range t.links {
		own[l.own] += l.factor * whole[l.whole]
	}
	return own
}

// scatter gathers the samples of the traces' sum with some weights.
func (m *sum) scatter(weights []float64) (scatter thermo.Scatter) {
	for _, terms := range m.terms {
		own := make([]float64, len(terms[0].mean))
		for _, t := range terms {
			vec.Axpy(math.Exp(t.logWeight), t.pullBack(weights), own)
		}
		if vec.MaxAbs(own) == 0 {
			continue
		}
		for _, block := range terms[0].strata {
			scatter = append(scatter, block.project(own))
		}
	}
	return scatter
}

// shortfall returns what a term may lack of Z.
func (m *sum) shortfall(t term) float64 {
	return math.Exp(min(t.logWeight+t.logShortfall, math.Log(mostShortfall*m.z)))
}

// bias bounds the errors that no scatter shows in the traces' sum with some weights. What a sector lacks or has
// wrong lies between its lowest possible level and a little above its mean energy.
func (m *sum) bias(weights []float64) (bias float64) {
	const thermalEnergies = 2
	for _, t := range slices.Concat(m.terms...) {
		own, weight := t.pullBack(weights), math.Exp(t.logWeight)
		var perState float64
		highest := min(thermalEnergies/m.beta, t.sector.H.Bound)
		if t.mean[0] > 0 {
			highest += t.mean[1] / t.mean[0]
		}
		for _, x := range []float64{t.lowest, 0, highest} {
			perState = max(perState, math.Abs(own[0]+x*(own[1]+x*own[2])))
		}
		var perOperator float64
		for o, operator := range t.sector.Measured {
			perOperator += math.Abs(own[firstMeasured+o]) * math.Sqrt(operator.MeanSquare)
		}
		bias += m.shortfall(t) * (perState + perOperator)
		bias += weight * math.Abs(floats.Dot(own[:firstMeasured], t.dropped[:]))
		bias += weight * (t.fromVectors + t.dropped[0]) * perOperator
	}
	return bias
}

// errors returns all those of the traces' sum with some weights, but for rounding.
func (m *sum) errors(weights []float64) (scatter thermo.Scatter, bias float64) {
	return m.scatter(weights), m.bias(weights)
}

// combine adds up the sectors at one temperature and field.
func (s *solver[T]) combine(estimates []estimate, ofSectors []sectorPairs, beta, field float64) (outcome, error) {
	total, origin := s.newSum(estimates, beta, field)
	traces, noise := total.traces()
	total.z = traces[0]
	o := outcome{field: field}
	for _, t := range slices.Concat(total.terms...) {
		o.levelError += math.Exp(t.logWeight) * math.Abs(t.mean[0]) / total.z * t.rounding
		o.shortfall += total.shortfall(t) / total.z
	}
	point, isPositive := s.job.Point(thermo.Traces{
		Beta:        beta,
		Origin:      origin - field*s.job.Conjugate.Constant,
		Samples:     estimator.Samples[float64]{Values: [][]float64{traces}, Noise: noise},
		Errors:      total.errors,
		LevelError:  o.levelError,
		StrayShare:  4 * num.Epsilon,
		StrayEnergy: traces[1] / traces[0],
	})
	if !isPositive {
		return o, fmt.Errorf("at β = %v the probes gave no positive Z; use more probes, or another estimator", beta)
	}
	o.point = point
	ofLogZ := make([]float64, len(traces))
	ofLogZ[0] = 1 / total.z
	pool := total.scatter(ofLogZ).Pool()
	o.scatter, o.freedom = pool.StandardError(), pool.Freedom()
	if ofSectors != nil {
		o.point.Correlations = s.correlations(total, ofSectors, o)
	}
	return o, nil
}

// judge decides whether a point's errors hold, and makes the remarks on it.
func (s *solver[T]) judge(o outcome, obstacle string) thermo.Point {
	job, point := s.job, o.point
	job.CheckRounding(&point, o.levelError)
	if o.shortfall > notableShortfall && point.Reliable {
		point.Reliable = false
		job.Remark(point.Beta, "Lanczos has not converged, since the spectrum is too wide for this temperature; "+
			"use the vector backend")
	}
	if job.MissesTolerance(point) {
		job.Remark(point.Beta, backend.MissedTolerance(job.Tolerance, obstacle))
	}
	for _, c := range s.sectors {
		if probes, audit := c.probes(); probes > point.Probes {
			point.Probes, point.Audit = probes, audit
		}
	}
	if point.Probes == 0 {
		return point
	}
	sampled := point // Rounding does not make an error bar skewed.
	sampled.LogZ.Error = o.scatter
	layout := estimator.Layout{Method: s.method, Probes: point.Probes, Audit: point.Audit}
	sampling.Judge(job, &sampled, s.sketch, layout)
	point.Reliable = sampled.Reliable
	if point.Reliable && o.freedom < leastFreedom && o.scatter > point.LogZ.Error/2 {
		point.Reliable = false
		job.Remark(point.Beta, "too few probes of one block test the estimate; allow more memory, or more audit probes")
	}
	return point
}

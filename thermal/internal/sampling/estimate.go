// Package sampling holds what the backends with probes share: running an estimator,
// adding probes until a tolerance is met, and judging whether the errors hold.
package sampling

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Estimate is a point and what is known of its quality.
type Estimate struct {
	Point   thermo.Point
	Floor   float64  // More probes would not lower this part of the error of ln Z.
	Remarks []string // They become warnings if this estimate is the last.
}

// Describe returns the part of a plan that says how a job samples.
func Describe(job *backend.Job) backend.Plan {
	plan := backend.Plan{Estimator: job.Layout.Method, Sketch: ResolvedSketch(job), UsesFolder: true}
	if warning := job.Sketch.Warning(); warning != "" {
		plan.Warnings = append(plan.Warnings, warning)
	}
	if job.Layout.Audit == job.Layout.Probes && job.Sketch != (sketches.Kind{}) {
		plan.Warnings = append(plan.Warnings, sketches.AllAudit)
	}
	return plan
}

// ResolvedSketch returns the job's kind of probes with its defaults filled in.
func ResolvedSketch(job *backend.Job) sketches.Kind {
	return sketches.Kind{Name: cmp.Or(job.Sketch.Name, sketches.KhatriRao), Base: job.Sketch.ResolvedBase(!job.H.Real)}
}

// ProbeKey names a backend's probes in a work folder, whose seed decides the rest.
func ProbeKey(backendName string, job *backend.Job) string {
	sketch := ResolvedSketch(job)
	return fmt.Sprintf("%s %s %s", backendName, sketch.Name, sketch.Base)
}

// Sample runs an estimator on a set of probes. describe adds the scale and the rounding to its traces.
func Sample[T num.Scalar](
	ctx context.Context, system *thermo.System, set estimator.Backend[T], layout estimator.Layout, beta float64,
	describe func(*thermo.Traces),
) (Estimate, error) {
	plainMean := estimator.Layout{Method: estimator.Hutchinson, Probes: layout.Probes}
	for attempt, method := range []estimator.Layout{layout, plainMean} {
		samples, err := estimator.Sample(ctx, set, method)
		if errors.Is(err, nystrom.ErrNotPSD) {
			continue // exp(−βH) is positive, so the images are mostly rounding.
		}
		if err != nil {
			return Estimate{}, err
		}
		traces := thermo.Traces{Beta: beta, Samples: samples.Real()}
		describe(&traces)
		point, ok := system.Point(traces)
		if !ok {
			continue
		}
		e := Estimate{Point: point, Floor: roundingOfLogZ(system, traces)}
		if attempt > 0 {
			e.Point.Reliable = false
			e.Remarks = []string{
				"the estimator gave no positive Z, and Hutchinson's stands in; use more probes, or xnystrace",
			}
		}
		return e, nil
	}
	return Estimate{}, fmt.Errorf("at β = %v the probes miss the lowest states altogether; "+
		"use audit probes and a spherical base", beta)
}

// roundingOfLogZ returns the error that would be left if the samples had no scatter.
func roundingOfLogZ(system *thermo.System, t thermo.Traces) float64 {
	t.Samples.Values = [][]float64{t.Samples.Mean()}
	t.Samples.Dependence = estimator.Dependence{}
	point, _ := system.Point(t) // The mean has given a positive Z before.
	return point.LogZ.Error
}

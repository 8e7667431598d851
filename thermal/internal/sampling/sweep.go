package sampling

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Above this error of ln Z, the error of Z is too skewed for an error bar.
const mostError = 0.4

// Sweep goes through a job's temperatures from hot to cold.
type Sweep struct {
	Job    *backend.Job
	Budget Budget
	// Key names all that an estimate depends on in a work folder, beside its layout, β and observables.
	Key string
	// Estimate samples at the job's i-th β.
	Estimate func(i int, layout estimator.Layout) (Estimate, error)
}

// Run returns a point for each temperature.
func (s Sweep) Run() ([]thermo.Point, error) {
	points := make([]thermo.Point, len(s.Job.Betas))
	layout := s.Budget.First()
	for i := range points {
		point, used, err := s.refine(i, layout)
		if err != nil {
			return nil, err
		}
		points[i] = point
		layout = s.Budget.relaxed(used, point.LogZ.Error)
	}
	return points, nil
}

// refine estimates one point, with more probes until it meets the tolerance.
func (s Sweep) refine(i int, layout estimator.Layout) (thermo.Point, estimator.Layout, error) {
	name := fmt.Sprintf("β %x", s.Job.Betas[i])
	chosen := s.Job.Choices[name]
	if chosen != nil {
		layout = chosen[0].Layout
	}
	for {
		e, err := s.recall(i, layout)
		if err != nil {
			return thermo.Point{}, layout, err
		}
		next, obstacle := s.Budget.grown(layout, e)
		if next != layout && chosen == nil {
			layout = next
			continue
		}
		if s.Job.Choices != nil {
			s.Job.Choices[name] = []backend.BlockChoice{{Layout: layout}}
		}
		s.Job.Remark(s.Job.Betas[i], e.Remarks...)
		if obstacle != "" {
			s.Job.Remark(s.Job.Betas[i], backend.MissedTolerance(s.Budget.Tolerance, obstacle))
		}
		e.Point.Probes, e.Point.Audit = layout.Probes, layout.Audit
		Judge(s.Job, &e.Point, s.Job.Sketch, layout)
		return e.Point, layout, nil
	}
}

// Judge marks a point as unreliable, with a warning, unless a layout of some probes gives it sound errors.
func Judge(job *backend.Job, point *thermo.Point, sketch sketches.Kind, layout estimator.Layout) {
	switch {
	case layout.Method == estimator.Complete:
		return
	case !sketch.Dense() && !layout.TestsOnlyAudit():
		job.Warn(sketch.Unaudited())
	case layout.Probes-layout.FirstTested() < estimator.LeastTested:
		job.Warn(estimator.TooFewTested)
	case point.LogZ.Error > mostError && point.Reliable:
		job.Remark(point.Beta, "Z is too uncertain for its error bar to hold; use more probes, or xnystrace")
	default:
		return
	}
	point.Reliable = false
}

// estimateRecord is an Estimate in a work folder. Its fields and its piece's name are part of the folder's format.
type estimateRecord struct {
	Point   thermo.Record
	Floor   float64
	Remarks []string
}

// recall returns an estimate from the work folder, or else makes it and keeps it there.
func (s Sweep) recall(i int, layout estimator.Layout) (Estimate, error) {
	job := s.Job
	key := fmt.Sprintf("%s %s %d %d %x", s.Key, layout.Method, layout.Probes, layout.Audit, job.Betas[i])
	name := "estimate-" + workdir.Digest(key+job.ObservableKey())
	stored, found := workdir.Load[estimateRecord](job.Folder, name, nil)
	foundByAll := ranks.All(job.World, found)
	if foundByAll {
		return Estimate{stored.Point.Point(), stored.Floor, stored.Remarks}, nil
	}
	e, err := s.Estimate(i, layout)
	if err != nil {
		return e, err
	}
	return e, workdir.Save(job.Folder, name, estimateRecord{e.Point.Record(), e.Floor, e.Remarks}, nil)
}

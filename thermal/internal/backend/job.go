package backend

import (
	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// Job is a checked call.
type Job struct {
	*thermo.System
	Betas []float64 // They are positive, distinct and rising.
	// Fields is nil, or each adds −field·Conjugate to the Hamiltonian. That operator is a number in each sector.
	Fields    []float64
	Conjugate traceless.Sum
	Options
	machine.Machine
	*notes.Notes

	// Progress, if set, is told the fraction done. It is safe for concurrent use.
	Progress func(fraction float64)
	// Variant is empty, or names what sets this apart from the job that the work folder belongs to.
	Variant string
	// Choices, if set, are those of an earlier job, to be made again. If there are none yet, this job's go there.
	Choices Choices
}

// Report passes on progress.
func (j *Job) Report(fraction float64) {
	if j.Progress != nil {
		j.Progress(fraction)
	}
}

// Part returns the job of just the i-th temperature, with a variant of the Hamiltonian.
func (j *Job) Part(i int, h traceless.Sum, variant string) *Job {
	system := *j.System
	system.H = h
	part := *j
	part.System = &system
	part.Betas = j.Betas[i : i+1]
	part.Variant = variant
	part.Progress = func(fraction float64) { j.Report((float64(i) + fraction) / float64(len(j.Betas))) }
	return &part
}

// Options are the user's choices. Zero leaves a limit or a tolerance to the backend.
type Options struct {
	Layout                  estimator.Layout
	Sketch                  sketches.Kind
	NamesSampling           bool // The user has described the probes, so a backend without any says so.
	AskedProbes, AskedAudit int  // These are as the user gave them, so 0 leaves them to the backend.
	Exponential             string
	Seed                    uint64

	Tolerance          float64
	MaxProbes, MaxBond int
}

// Coldest returns the largest β, or 0 if there is none.
func (j *Job) Coldest() float64 {
	if len(j.Betas) == 0 {
		return 0
	}
	return j.Betas[len(j.Betas)-1]
}

// BlockStates returns the length of one rank's block of a state vector.
func (j *Job) BlockStates() float64 { return j.Space.States() / float64(j.World.Size()) }

// MissesTolerance reports whether the user gave a tolerance that a point does not meet.
func (j *Job) MissesTolerance(point thermo.Point) bool {
	return j.Tolerance > 0 && point.LogZ.Error > j.Tolerance
}

// FieldValues returns the fields, or a single 0 if there are none.
func (j *Job) FieldValues() []float64 {
	if j.Fields == nil {
		return []float64{0}
	}
	return j.Fields
}

// Remedy returns some advice for a lack of memory, unless the user's own limit is the cause.
func (j *Job) Remedy(advice string) string {
	if j.IsUserLimited() {
		return "raise the limit"
	}
	return advice
}

// CheckRounding marks a point as unreliable if the rounding of the levels leaves little of their Boltzmann weights.
func (j *Job) CheckRounding(point *thermo.Point, levelError float64) {
	const mostWeightError = 0.1
	if point.Beta*levelError > mostWeightError {
		point.Reliable = false
		j.Remark(point.Beta, "the temperature is below the rounding error of the energy levels; use a smaller β")
	}
}

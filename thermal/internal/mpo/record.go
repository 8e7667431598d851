package mpo

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// The fields of the records below are part of a work folder's format, and these start the names of their pieces.
const coolingPrefix, tdvpPrefix = "cooling-", "flow-"

// isSuperseded reports whether a piece is to be computed again, and gives notice of that. Unless squaring was refined,
// both runs may have discarded the same. A cold result may lack a phase unless ρ was held against the witnesses, and
// a finished piece no longer has ρ.
func (s *solver[T]) isSuperseded(isRefined, isFinished bool, lastShortfalls []float64) bool {
	mayHaveLostPhase := isFinished && s.IsCold(s.Coldest()) && len(lastShortfalls) == 0
	if isRefined && !mayHaveLostPhase {
		return false
	}
	s.Warn("the work folder holds mpo results of an earlier version that may be wrong, so they are computed again")
	return true
}

// squaresRecord is how far one run has come by squaring.
type squaresRecord[T num.Scalar] struct {
	Passes              []measurementRecord
	Rho, Step           mps.Operator[T]
	Reached, StepLength float64
	Ladder              squaring.Record
}

type measurementRecord struct {
	Point      thermo.Record
	Worst      squaring.LossRecord
	Least      float64 // This is the truncation error, times a tenth of the sites.
	Rarity     float64 // This is −ln of the sector's weight.
	Refined    bool
	Shortfalls []float64
}

func (s *solver[T]) recordOf(m network.Measurement, opts squaring.Options) measurementRecord {
	return measurementRecord{
		Point: m.Point.Record(), Worst: squaring.LossRecord(m.Worst), Shortfalls: m.Shortfalls,
		Least: 0.1 * float64(s.Sites) * m.Truncation, Rarity: -math.Log(m.SectorWeight), Refined: opts.Refine,
	}
}

func (s *solver[T]) measurementOf(r measurementRecord) network.Measurement {
	return network.Measurement{
		Point: r.Point.Point(), Worst: squaring.Loss(r.Worst), Shortfalls: r.Shortfalls,
		Truncation: r.Least / (0.1 * float64(s.Sites)), SectorWeight: math.Exp(-r.Rarity),
	}
}

func (s *solver[T]) resumeSquares(run *squares[T]) {
	r, found := workdir.Load[squaresRecord[T]](s.Folder, run.name, nil)
	if !found {
		return
	}
	last := r.Passes[len(r.Passes)-1]
	if s.isSuperseded(last.Refined == run.opts.Refine, len(r.Passes) == len(s.Betas), last.Shortfalls) {
		return
	}
	run.done, run.rho, run.step, run.reached, run.stepLength = r.Passes, r.Rho, r.Step, r.Reached, r.StepLength
	run.resumed = r.Ladder
}

func (s *solver[T]) keepSquares(run *squares[T]) error {
	if s.Folder == nil {
		return nil
	}
	r := squaresRecord[T]{run.done, run.rho, run.step, run.reached, run.stepLength, run.Record()}
	if len(run.done) == len(s.Betas) {
		r.Rho, r.Step = s.Hamiltonian, s.Hamiltonian // Only the results are of use now, so a small operator serves.
	}
	return workdir.Save(s.Folder, run.name, r, nil)
}

// tdvpRecord is how far both runs have come by TDVP. At the end it has no states.
type tdvpRecord[T num.Scalar] struct {
	States   [runs]blocks.Record[T]
	Progress struct {
		Runs            [runs]runRecord
		Trail           []checkpointRecord
		Frozen, Resting bool
		Done            []outcomeRecord
	}
}

type runRecord struct {
	Sweeps, Limit, Bond int
	Growth, Cut, Weight float64
	Capped              bool
}

type checkpointRecord struct {
	Beta         float64
	LogZ, Energy [runs]float64
}

type outcomeRecord struct {
	Point, Coarse thermo.Record
	Rounding      float64
	Fine          runRecord
	Shortfalls    [runs][]float64
}

func (r runProgress) record() runRecord {
	return runRecord{
		Limit: r.limit, Bond: r.bond, Growth: r.growth, Cut: r.worst.Error, Weight: r.discarded, Capped: r.worst.Capped,
	}
}

func (r runRecord) progress() runProgress {
	worst := squaring.Loss{Error: r.Cut, Capped: r.Capped}
	return runProgress{limit: r.Limit, bond: r.Bond, growth: r.Growth, worst: worst, discarded: r.Weight}
}

func (c comparison) record(withErrors thermo.Point) outcomeRecord {
	return outcomeRecord{
		Point: withErrors.Record(), Coarse: c.points[coarse].Record(), Rounding: c.points[fine].LogZ.Error,
		Fine: c.runs[fine].record(), Shortfalls: c.shortfalls,
	}
}

func (r outcomeRecord) outcome() outcome {
	return outcome{
		point: r.Point.Point(), coarse: r.Coarse.Point(), rounding: r.Rounding, shortfalls: r.Shortfalls,
		fine: network.Measurement{Worst: r.Fine.progress().worst}, bond: r.Fine.Bond, limit: r.Fine.Limit,
	}
}

// resume takes what the work folder has of so many temperatures, and reports whether that is of use.
func (t *tdvp[T]) resume(name string, temperatures int) bool {
	r, found := workdir.Load[tdvpRecord[T]](t.Folder, name, nil)
	stored := r.Progress
	isFinished := len(stored.Done) == temperatures
	if !found || (isFinished && t.isSuperseded(true, true, stored.Done[temperatures-1].Shortfalls[fine])) {
		return false
	}
	t.done, t.isFrozen, t.isStationary = stored.Done, stored.Frozen, stored.Resting
	for _, c := range stored.Trail {
		t.history = append(t.history, checkpoint{beta: c.Beta, logZ: c.LogZ, energy: c.Energy})
	}
	for run, state := range r.States {
		t.runs[run] = stored.Runs[run].progress()
		if !isFinished {
			t.sweepers[run] = sweep.New(t.h, state.State(), t.seed(run))
			t.sweepers[run].Sweeps = stored.Runs[run].Sweeps
		}
	}
	return true
}

func (t *tdvp[T]) keep(name string, temperatures int) error {
	if t.Folder == nil {
		return nil
	}
	var r tdvpRecord[T]
	stored := &r.Progress
	stored.Done, stored.Frozen, stored.Resting = t.done, t.isFrozen, t.isStationary
	for _, c := range t.history {
		stored.Trail = append(stored.Trail, checkpointRecord{Beta: c.beta, LogZ: c.logZ, Energy: c.energy})
	}
	for run, s := range t.sweepers {
		stored.Runs[run] = t.runs[run].record()
		stored.Runs[run].Sweeps = s.Sweeps
		if len(t.done) < temperatures {
			r.States[run] = s.State().Record()
		}
	}
	return workdir.Save(t.Folder, name, r, nil)
}

package fit

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit/solver"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/thermal"
)

// Work is counted as by [solver.Setup.Work], so that every machine searches alike.
const (
	// A search lowers its effort to take about this, which is some ten seconds. It keeps at least this share.
	searchWork, leastEffort = 1e11, 0.1
	// A model that takes more than this for one evaluation is dear.
	dearWork = 3e8
	// The rough model has up to so many points of each set.
	mostRoughPoints = 48
)

// scout is what a search knows before it starts.
type scout struct {
	*job
	rough  *job
	known  []float64 // The descent from the user's start has ended here.
	isDear bool

	energies             []int // H goes as these couplings together, if any do. The others are plain numbers.
	scales               []float64
	directions, descents int
	threads              int
}

func (j *job) newScout(known []float64) (*scout, error) {
	s := &scout{job: j, rough: j.thinned(), known: known, scales: j.energyScales(), threads: parallel.Threads()}
	s.rough.isRough = true
	generic := slices.Clone(known) // No two couplings are equal here, and none is 0.
	for at, i := range j.couplings() {
		generic[i] = math.Sqrt(float64(2 + at))
	}
	isScalable := s.findEnergies(generic)
	work, err := s.rough.workAt(generic)
	if err != nil {
		return nil, err
	}
	s.isDear = work > dearWork
	if s.isDear {
		s.rough.fragment = solver.FragmentSites(j.system.Sites())
		work, err = s.rough.workAt(generic)
	}
	if math.IsInf(work, 1) {
		s.threads = 1 // The backend needs them, and perhaps the memory.
	} else {
		s.rough.opts.Backend, s.rough.opts.Probes = thermal.Exact, 0
	}

	const solvesPerDescent = 15
	couplings := float64(len(j.couplings()))
	directions := min(256, math.Exp2(couplings)*(2*couplings*couplings-1))
	descents := min(48, 2+2*couplings*couplings+2*float64(len(j.parameters)))
	solves := directions + 2*descents*solvesPerDescent*(couplings+1)
	if !isScalable || j.flags.powder {
		solves += directions * float64(len(s.scales))
	}
	effort := max(leastEffort, min(1, searchWork/(work*solves)))
	s.directions, s.descents = max(2, int(effort*directions)), max(2, int(effort*descents))
	return s, err
}

// couplings returns the places of those parameters.
func (j *job) couplings() (places []int) {
	for i, p := range j.parameters {
		if p.isCoupling {
			places = append(places, i)
		}
	}
	return places
}

// findEnergies reports whether H is a multiple of itself when all couplings but at most one are doubled.
func (s *scout) findEnergies(x []float64) (isScalable bool) {
	h, err := s.system.WithoutField(couplingsOf(s.parameters, x))
	all := s.couplings()
	for _, plain := range append([]int{-1}, all...) {
		s.energies = slices.DeleteFunc(slices.Clone(all), func(i int) bool { return i == plain })
		if err != nil || len(s.energies) == 0 {
			break
		}
		doubled, err := s.system.WithoutField(couplingsOf(s.parameters, s.rescaled(x, 2)))
		if _, isMultiple := solver.Ratio(doubled, h); err == nil && isMultiple {
			return true
		}
	}
	s.energies = all
	return false
}

func (j *job) workAt(x []float64) (float64, error) {
	settings := j.settingsAt(x)
	h, err := j.system.WithoutField(settings.couplings)
	if err != nil {
		return 0, err
	}
	fields := map[float64]bool{}
	for _, p := range j.points {
		fields[p.fieldAt(settings)] = true
	}
	own, err := j.newSolver()
	if err != nil {
		return 0, err
	}
	return own.Work(h, len(fields))
}

// startingAt returns a job of its own, whose parameters start elsewhere.
func (j *job) startingAt(x []float64) *job {
	own := j.withPoints(len(j.points))
	own.parameters = slices.Clone(j.parameters)
	for i := range x {
		own.parameters[i].start = x[i]
	}
	return own
}

// thinned returns a job with few points. A set without errors counts as good to a percent there. At first no value
// counts as far better than that, since a descent would crawl along the exponential tail of a gap.
func (j *job) thinned() *job {
	const usualError, leastError = 0.01, 1e-3
	thinned := j.withPoints(mostRoughPoints)
	for _, s := range thinned.sets {
		s.leastError, s.spread = leastError*s.spread, usualError*s.spread
	}
	return thinned
}

// withPoints returns a copy that has solved nothing, with up to so many points of each set.
func (j *job) withPoints(most int) *job {
	own := &job{setting: j.setting, warnings: slices.Clone(j.warnings)}
	for _, s := range j.sets {
		kept := *s
		kept.from = len(own.points)
		for i := s.from; i < s.to; i += num.CeilDiv(s.to-s.from, most) {
			own.points = append(own.points, point{j.points[i].Row, &kept})
		}
		kept.to = len(own.points)
		own.sets = append(own.sets, &kept)
	}
	return own
}

package fit

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/fit/internal/solver"
	"github.com/kronsketch/kronsketch/hamiltonian"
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
	// The rough model has up to so many points of each curve.
	mostRoughPoints = 48
)

// scout is what a search knows before it starts.
type scout struct {
	*task
	rough  *task
	known  []float64 // The descent from the user's start has ended here.
	isDear bool

	energies             []int // H goes as these couplings together, if any do. The others are plain numbers.
	scales               []float64
	directions, descents int
	threads              int
}

func (t *task) newScout(known []float64) (*scout, error) {
	s := &scout{task: t, rough: t.thinned(), known: known, scales: t.energyScales(), threads: parallel.Threads()}
	generic := slices.Clone(known) // No two couplings are equal here, and none is 0.
	for at, i := range t.couplings {
		generic[i] = math.Sqrt(float64(2 + at))
	}
	if _, err := t.hamiltonian(generic); err != nil { // The model allows only some values.
		generic = known
	}
	h, err := t.hamiltonian(generic)
	if err != nil {
		return nil, err
	}
	isScalable := s.findEnergies(h, generic)
	fields, settings := map[float64]bool{}, t.at(known)
	for _, p := range s.rough.points {
		fields[settings.fieldOf(p)] = true
	}
	work, err := s.rough.setup().Work(h, len(fields))
	s.isDear = err == nil && work > dearWork
	if s.isDear {
		s.rough.fragment = solver.FragmentSites(t.sites)
		work, err = s.rough.setup().Work(h, len(fields))
	}
	if err != nil {
		return nil, err
	}
	if math.IsInf(work, 1) {
		s.threads = 1 // The backend needs them, and perhaps the memory.
	} else {
		s.rough.opts.Backend, s.rough.opts.Probes = thermal.Exact, 0
	}

	const solvesPerDescent = 15
	couplings := float64(len(t.couplings))
	directions := min(256, math.Exp2(couplings)*(2*couplings*couplings-1))
	descents := min(48, 2+2*couplings*couplings+2*float64(len(t.Parameters)))
	solves := directions + 2*descents*solvesPerDescent*(couplings+1)
	if !isScalable || t.Sample.Powder {
		solves += directions * float64(len(s.scales))
	}
	effort := max(leastEffort, min(1, searchWork/(work*solves)))
	s.directions, s.descents = max(2, int(effort*directions)), max(2, int(effort*descents))
	return s, nil
}

// findEnergies reports whether H is a multiple of itself when all couplings, all but one or only one are doubled.
func (s *scout) findEnergies(h hamiltonian.Model, x []float64) (isScalable bool) {
	choices := [][]int{s.couplings}
	for at := range s.couplings {
		choices = append(choices, slices.Concat(s.couplings[:at], s.couplings[at+1:]), s.couplings[at:at+1])
	}
	for _, energies := range choices {
		s.energies = energies
		doubled, err := s.hamiltonian(s.rescaled(x, 2))
		if factor, isMultiple := solver.Ratio(doubled, h); err == nil && isMultiple && factor != 1 {
			return true
		}
	}
	s.energies = s.couplings
	return false
}

// thinned returns the rough task, with few points. A curve without errors counts as good to a percent there. At first
// no value counts as far better than that, since a descent would crawl along the exponential tail of a gap.
func (t *task) thinned() *task {
	const usualError, leastError = 0.01, 1e-3
	most := max(mostRoughPoints, 2*len(t.Parameters)+2) // That leaves more points than parameters.
	rough, curves := *t, slices.Clone(t.Curves)
	rough.isRough, rough.floors = true, make([]float64, len(curves))
	for c, curve := range t.Curves {
		curves[c].Points = nil
		for i := 0; i < len(curve.Points); i += num.CeilDiv(len(curve.Points), most) {
			curves[c].Points = append(curves[c].Points, curve.Points[i])
		}
		rough.floors[c] = usualError * t.size(c)
		if curve.hasErrors() {
			rough.floors[c] = leastError * t.size(c)
		}
	}
	rough.setCurves(curves)
	return &rough
}

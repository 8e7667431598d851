package mpo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/machine"
	"github.com/kronsketch/kronsketch/internal/job/notes"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// newJob measures the model's observables, and its correlations where those are known and cheap.
func newJob(t *testing.T, m solvedModel, opts backend.Options, betas ...float64) *backend.Job {
	system := check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(m.h))))
	spin := check.Must(hamiltonian.New(m.h.Qubits(), totalSpin(m.h.Qubits(), m.axis)...))
	for _, isFluctuation := range []bool{false, true} {
		system.Observe("spin", check.Must(system.H.Adopt(traceless.Pauli{Sum: spin})), isFluctuation)
	}
	if m.h.Qubits() <= 12 && m.exact(1).correlations != nil {
		check.OK(t, system.WantCorrelations())
	}
	return &backend.Job{
		System: system, Betas: betas, Options: opts, Machine: machine.New(ranks.Alone, 0), Notes: new(notes.Notes),
	}
}

func planned[T num.Scalar](job *backend.Job) *solver[T] {
	s := &solver[T]{job: job}
	check.Must(s.Plan())
	return s
}

func worstOf(m solvedModel, p thermo.Point) float64 { return slices.Max(m.exact(p.Beta).deviations(p)) }

// deviations returns those of ln Z, the energy, the heat capacity, the entropy, the two observables and the worst pair.
func (want exactPoint) deviations(p thermo.Point) (all []float64) {
	rounding := 1e-13 * (100 + math.Abs(want.logZ))
	add := func(q thermo.Quantity, exact, scale float64) {
		all = append(all, calibration.Deviation(q.Value, q.Error, exact, scale*rounding))
	}
	add(p.LogZ, want.logZ, 1)
	add(p.Energy, want.energy, 1/p.Beta)
	add(p.HeatCapacity, want.heatCapacity, 1+want.heatCapacity)
	add(p.Entropy, want.logZ+p.Beta*want.energy, 1)
	add(p.Observables[0], want.mean, 1+math.Abs(want.mean))
	add(p.Observables[1], want.fluctuation, p.Beta+want.fluctuation)
	if p.Correlations == nil {
		return all
	}
	var worst float64
	for j := range p.Correlations.Sites {
		for i := range j + 1 {
			value, standardError := p.Correlations.At(i, j)
			worst = max(worst, calibration.Deviation(value, standardError, want.correlations[pairs.Index(i, j)], rounding))
		}
	}
	return append(all, worst)
}

// drawnJob is a case of the calibration.
type drawnJob struct {
	*backend.Job
	model solvedModel
}

func drawJob(t *testing.T, number int) drawnJob {
	rng := rand.New(rand.NewPCG(28, uint64(number)))
	axis := []string{"X", "Z"}[rng.IntN(2)]
	opts := backend.Options{Seed: rng.Uint64(), Tolerance: []float64{0, 0, 1e-3, 1e-5, 1e-7}[rng.IntN(5)]}
	if number%2 == 1 {
		opts.MaxBond = int(logUniform(rng, 8, 48))
	}
	var j drawnJob
	var coldest float64
	switch number / 2 % 7 {
	case 0:
		j.model = isingChain(int(logUniform(rng, 4, 30)), logUniform(rng, 0.03, 300), axis)
		coldest = logUniform(rng, 0.3, 1e4)
	case 1:
		j.model, coldest = isingChain(4+rng.IntN(16), logUniform(rng, 0.3, 10), axis), logUniform(rng, 0.3, 30)
	case 2:
		j.model, coldest = randomChain(rng, 4+rng.IntN(3), 0.01, 10, axis), logUniform(rng, 0.3, 1e4)
	case 3:
		j.model, coldest = randomChain(rng, 5+rng.IntN(3), 0.2, 1, axis), logUniform(rng, 0.3, 20)
	case 4:
		j.model = xyChain(6+rng.IntN(9), 0.3*rng.NormFloat64(), logUniform(rng, 0.1, 30))
		coldest = logUniform(rng, 0.1, 3)
	case 5:
		j.model, coldest = xyChain(6+rng.IntN(10), 0.3*rng.NormFloat64(), rng.Float64()), logUniform(rng, 2, 60)
	default:
		j.model, coldest = xxzRing(5+rng.IntN(3), 2*rng.NormFloat64(), rng.Float64(), axis), logUniform(rng, 1, 20)
	}
	betas := []float64{coldest}
	for range rng.IntN(4) {
		betas = append(betas, coldest*logUniform(rng, 0.1, 1))
	}
	slices.Sort(betas)
	j.Job = newJob(t, j.model, opts, betas...)
	return j
}

// bothRuns is what the runs of a job have found, before any error formula.
type bothRuns struct {
	measured    [runs][]network.Measurement
	comparisons []comparison
}

// coolWithoutErrors follows coolTwice.
func coolWithoutErrors[T num.Scalar](t *testing.T, s *solver[T]) (r bothRuns) {
	e := s.firstEffort()
	pair := check.Must(s.newPair(e))
	from := check.Must(s.findHandover(t.Context(), pair))
	hot := s.countHot(from)
	for run := range runs {
		r.measured[run] = check.Must(s.coolBySquaring(t.Context(), pair[run], hot, e))
	}
	if hot == len(s.Betas) {
		return r
	}
	evolution := check.Must(s.newTDVP(e))
	check.OK(t, evolution.begin(t.Context(), from))
	for _, beta := range s.Betas[hot:] {
		r.comparisons = append(r.comparisons, reach(t, evolution, beta))
	}
	return r
}

// deviationsOf leaves out the points that are truncated too much to be called reliable.
func deviationsOf[T num.Scalar](t *testing.T, j drawnJob) func() []float64 {
	s := planned[T](j.Job)
	r := coolWithoutErrors(t, s)
	var exact []exactPoint
	for _, beta := range j.Betas {
		exact = append(exact, j.model.exact(beta))
	}
	return func() (all []float64) {
		for i, m := range r.measured[fine] {
			if m.Worst.Error <= network.MostTruncation {
				all = append(all, exact[i].deviations(s.withSquaringErrors(m, r.measured[coarse][i]))...)
			}
		}
		for i, c := range r.comparisons {
			if c.runs[fine].worst.Error <= network.MostTruncation {
				all = append(all, exact[len(r.measured[fine])+i].deviations(s.withTDVPErrors(c))...)
			}
		}
		return all
	}
}

var suite = calibration.Suite{
	Factors:  tuned.Thermal,
	Unpinned: tuned.Group{tuned.SquaringColdRate},
	Run: func(t *testing.T, number int) calibration.Case {
		j := drawJob(t, number)
		c := calibration.Case{Number: number, Name: fmt.Sprintf("case %d, %s at β = %.3g", number, j.model.name, j.Betas)}
		if network.NeedsComplex(j.Job) {
			c.Deviations = deviationsOf[complex128](t, j)
		} else {
			c.Deviations = deviationsOf[float64](t, j)
		}
		return c
	},
}

// Each pin names the factors that it was chosen for. Its results hardly depend on the kernels' rounding.
func TestHalvingAnyFactorMissesAnErrorBar(t *testing.T) {
	suite.Check(t, []calibration.Pin{
		{Number: 1073, Errors: 2},  // TDVPBySlope, TDVPCutoff, TDVPMean
		{Number: 7, Errors: 2},     // TDVPCorrelationDiff, TDVPWeightRoot
		{Number: 11, Errors: 4},    // TDVPFar
		{Number: 70186, Errors: 4}, // SquaringSplitting
		{Number: 341, Errors: 2},   // OverlapLocal, SquaringMean
		{Number: 86, Errors: 1},    // OverlapHeat, SquaringDiff
		{Number: 479, Errors: 2},   // TDVPIntegral, TDVPHeat, TDVPLeastShare, TDVPLogZDiff
		{Number: 594, Errors: 1},   // SquaringEnergyDiff
		{Number: 1061, Errors: 1},  // OverlapFluctuation, TDVPHeatDiff
		{Number: 3575, Errors: 1},  // CappedDiff
		{Number: 384, Errors: 1},   // SquaringCorrelationDiff
		{Number: 874, Errors: 1},   // SquaringEnergy
		{Number: 590, Errors: 1},   // SquaringHeatDiff
		{Number: 349, Errors: 1},   // TDVPHeatByEnergy
		{Number: 1117, Errors: 1},  // TDVPCutoffMean
		{Number: 770, Errors: 1},   // SquaringFadeRoot
		{Number: 916, Errors: 2},   // SquaringLogZ
		{Number: 1046, Errors: 1},  // SquaringFluctuation
		{Number: 1429, Errors: 1},  // OverlapLogZ
		{Number: 940, Errors: 2},   // SquaringFewSites
		{Number: 293, Errors: 2},   // TDVPMeanDiff
		{Number: 1135, Errors: 1},  // SquaringCold
		{Number: 140, Errors: 1},   // OverlapNorm
		{Number: 328, Errors: 1},   // TDVPCutoffFar
	}...)
}

func TestMeasureFactors(t *testing.T) { suite.Measure(t, 1200) }

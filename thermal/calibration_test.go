package thermal_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

// benchmarkModel is a Hamiltonian with right answers from very hot to very cold.
type benchmarkModel struct {
	name  string
	h     hamiltonian.Sum
	betas []float64
	truth []solvable.Thermodynamics
}

func isingModel(sites int, field float64, betas ...float64) benchmarkModel {
	m := benchmarkModel{name: fmt.Sprintf("Ising %d, h = %v", sites, field), h: ising(sites, field), betas: betas}
	for _, beta := range betas {
		m.truth = append(m.truth, solvable.IsingRing(sites, field, beta))
	}
	return m
}

func diagonalisedModel(t *testing.T, name string, h hamiltonian.Sum, betas ...float64) benchmarkModel {
	m := benchmarkModel{name: name, h: h, betas: betas}
	for _, p := range compute(t, h, thermal.Options{Backend: thermal.Exact}, betas...).Points {
		m.truth = append(m.truth, solvable.Thermodynamics{LogZ: p.LogZ.Value, Energy: p.Energy.Value, HeatCapacity: p.HeatCapacity.Value, Entropy: p.Entropy.Value})
	}
	return m
}

// tally gathers the true errors and the error bars of one quantity.
type tally struct{ errors, bars []float64 }

func (c *tally) add(got thermal.Quantity, want, rest float64) {
	c.errors, c.bars = append(c.errors, math.Abs(got.Value-want-rest)), append(c.bars, got.Error)
}

func (c tally) share(multiple float64) float64 {
	inside := 0
	for i, bar := range c.bars {
		if c.errors[i] <= multiple*bar {
			inside++
		}
	}
	return float64(inside) / float64(len(c.bars))
}

// width is the median ratio of bar to error. It is 1.5 for normal errors.
func (c tally) width() float64 {
	ratios := make([]float64, len(c.bars))
	for i, bar := range c.bars {
		ratios[i] = bar / c.errors[i]
	}
	return median(ratios)
}

func (c tally) String() string {
	return fmt.Sprintf("%5.1f%% within 2, %5.1f%% within 4, median error %.1e, median bar %.1e, median ratio %.1f",
		100*c.share(2), 100*c.share(4), median(c.errors), median(c.bars), c.width())
}

func (c tally) assertCalibrated(t *testing.T, name string) {
	t.Helper()
	t.Logf("%-13s %d results: %v", name, len(c.bars), c)
	check.Between(t, name+": the share within 2 errors", c.share(2), 0.9, 1)
	check.Between(t, name+": the share within 4 errors", c.share(4), 0.99, 1)
	check.AtMost(t, name+": the median ratio of bar to error", c.width(), 5)
}

var quantityNames = [4]string{"ln Z", "energy", "heat capacity", "entropy"}

type tallies [4]tally

func (c *tallies) add(p thermal.Point, want solvable.Thermodynamics) {
	c[0].add(p.LogZ, want.LogZ, want.LogZRest)
	c[1].add(p.Energy, want.Energy, want.EnergyRest)
	c[2].add(p.HeatCapacity, want.HeatCapacity, 0)
	c[3].add(p.Entropy, want.Entropy, 0)
}

func (c *tallies) assertCalibrated(t *testing.T) {
	t.Helper()
	for i, quantity := range c {
		quantity.assertCalibrated(t, quantityNames[i])
	}
}

// assertNarrow compares the pooled medians themselves. They are less steady than
// the median ratio, since the errors span many decades, and so need the long runs.
func (c *tallies) assertNarrow(t *testing.T) {
	t.Helper()
	for i, quantity := range c[:3] {
		if median(quantity.bars) > 5*median(quantity.errors) {
			t.Errorf("the median bar of %s is over 5 times its median error", quantityNames[i])
		}
	}
}

func calibrate(t *testing.T, models []benchmarkModel, opts thermal.Options, seeds uint64) *tallies {
	var pooled tallies
	opts.Backend = thermal.Vector
	for _, m := range models {
		cells := make([]tallies, len(m.betas))
		for opts.Seed = 1; opts.Seed <= seeds; opts.Seed++ {
			for i, point := range compute(t, m.h, opts, m.betas...).Points {
				pooled.add(point, m.truth[i])
				cells[i].add(point, m.truth[i])
			}
		}
		for i, cell := range cells {
			for q := range 3 {
				if testing.Verbose() {
					t.Logf("%-20s β = %-5v %-13s %v", m.name, m.betas[i], quantityNames[q], cell[q])
				}
			}
		}
	}
	return &pooled
}

// majumdarGhosh is the ring with J₂ = J/2. When very cold, diagonalisation is less
// accurate than sampling, so the last point uses its two dimer states of energy −3/8 a site.
func majumdarGhosh(t *testing.T, sites int, betas ...float64) benchmarkModel {
	h := check.Must(hamiltonian.Heisenberg(ring(sites), hamiltonian.Exchange{Coupling: 1, SecondCoupling: 0.5, Anisotropy: 1}))
	m, last := diagonalisedModel(t, fmt.Sprint("Majumdar–Ghosh ", sites), h, betas...), len(betas)-1
	energy := -0.375 * float64(sites)
	m.truth[last] = solvable.Thermodynamics{LogZ: -betas[last] * energy, LogZRest: math.Ln2, Energy: energy, Entropy: math.Ln2}
	return m
}

func smallModels(t *testing.T) []benchmarkModel {
	return []benchmarkModel{
		isingModel(11, 1, 0.01, 0.3, 1, 4, 50),
		isingModel(10, 10, 0.002, 0.03, 0.1, 0.5, 3),
		majumdarGhosh(t, 10, 0.02, 1, 3, 10, 200),
		diagonalisedModel(t, "twisted 9", twisted(9), 0.02, 1, 3, 6, 9),
	}
}

// From 14 sites on, cold probes go through parity sectors, with the lowest states set apart.
// Most of the rounding is the same for every seed, so it takes several models to judge the bars.
func TestErrorsAreCalibratedInPartsOfTheSpace(t *testing.T) {
	models := []benchmarkModel{
		isingModel(14, 10, 1, 1.5, 3, 20, 100),
		isingModel(14, 0.5, 15, 30, 70, 200, 500),
		isingModel(15, 3, 3, 7, 11, 30, 300),
		isingModel(14, 1, 25, 40, 90, 200, 400),
		isingModel(15, 1000, 0.008, 0.012, 0.03, 1, 10),
		isingModel(14, 0.1, 7, 12, 1e2, 1e3, 1e4),
	}
	calibrate(t, models, thermal.Options{}, check.Size[uint64](3, 12)).assertCalibrated(t)
}

// Many probes leave next to no scatter to hide a bias. Degenerate states would add up that of a shortened series.
func TestDegenerateLevelsLeaveNoBias(t *testing.T) {
	t.Parallel()
	const spins = 14
	text := ""
	for i := range spins {
		text += fmt.Sprintf("1 Z%d\n", i)
	}
	for _, beta := range []float64{9.5, 10.5} {
		weight := math.Exp(-2 * beta)
		want := spins * 4 * beta * beta * weight / (1 + weight) / (1 + weight)
		got := compute(t, parse(text), thermal.Options{Backend: thermal.Vector, Probes: 96}, beta).Points[0].HeatCapacity
		check.Near(t, "the heat capacity", got.Value, want, 2*got.Error)
		check.AtMost(t, "its error", got.Error, 2e-12)
	}
}

func TestTheRoundingOfVeryManyProbesIsCovered(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	t.Parallel()
	m := isingModel(14, 10, 3)
	got := compute(t, m.h, thermal.Options{Backend: thermal.Vector, Probes: 1024}, m.betas...).Points[0].HeatCapacity
	check.Between(t, "the miss in errors", math.Abs(got.Value-m.truth[0].HeatCapacity)/got.Error, 0.1, 2)
}

func TestErrorsAreCalibrated(t *testing.T) {
	t.Parallel()
	models := smallModels(t)
	if !check.Long {
		// The coldest points take longest, and their errors are rounding, which has a test of its own.
		for i, m := range models {
			models[i].betas = m.betas[:len(m.betas)-1]
		}
	}
	for _, estimator := range estimators {
		t.Run(string(estimator), func(t *testing.T) {
			pooled := calibrate(t, models, thermal.Options{Backend: thermal.Vector, Estimator: estimator}, check.Size[uint64](8, 30))
			pooled.assertCalibrated(t)
			if check.Long && estimator == tracest.XNysTrace {
				pooled.assertNarrow(t)
			}
		})
	}
}

// Much of the rounding is the same for every seed, and differs between kernels. A few models with
// many seeds would be only a few draws of it, so this takes many models with one seed each.
func TestErrorsAreCalibratedWhereOnlyRoundingIsLeft(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	t.Parallel()
	var models []benchmarkModel
	for i := range 100 {
		field := 0.3 * math.Pow(1.036, float64(i)) // Up to 10.
		gap := max(1, 2*math.Abs(field-1))         // Roughly. Near a field of 1 the ring's size sets it.
		models = append(models, isingModel(7+i%3, field, 30/gap, 70/gap, 200/gap))
	}
	calibrate(t, models, thermal.Options{}, 1).assertCalibrated(t)
}

// Here XNysTrace's samples err together, and their scatter alone covers under 85%.
func TestErrorsAreCalibratedWhereTheRankNearsTheProbes(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	t.Parallel()
	models := []benchmarkModel{isingModel(10, 1, 2, 3, 4, 5), isingModel(10, 10, 0.2, 0.3, 0.4, 0.5)}
	for _, sketch := range []thermal.Sketch{thermal.KhatriRao, thermal.Gaussian} {
		calibrate(t, models, thermal.Options{Backend: thermal.Vector, Sketch: sketch}, check.Size[uint64](25, 100)).assertCalibrated(t)
	}
}

// Six of these probes test the estimate. With fewer, it is marked as unreliable.
func TestErrorsAreCalibratedWithTheFewestProbes(t *testing.T) {
	if !check.Long {
		t.Skip("it runs with -tags long")
	}
	t.Parallel()
	models := append(smallModels(t), isingModel(14, 10, 0.5, 1, 1.5, 2))
	calibrate(t, models, thermal.Options{Backend: thermal.Vector, Probes: 24}, 100).assertCalibrated(t)
}

func TestRoundingErrorsCoverExactSums(t *testing.T) {
	t.Parallel()
	for sites := 3; sites <= check.Size(5, 7); sites++ {
		for _, field := range []float64{0.3, 1, 2.5, 10} {
			m := isingModel(sites, field, 0.01, 0.3, 1, 5, 200/(1+field))
			for _, opts := range []thermal.Options{{Backend: thermal.Exact}, {Backend: thermal.Vector, Probes: 128}, {Probes: 128, Exponential: "taylor"}} {
				var sums tallies
				for i, point := range compute(t, m.h, opts, m.betas...).Points {
					sums.add(point, m.truth[i])
				}
				for q, quantity := range sums {
					check.AtMost(t, m.name+": the largest error of "+quantityNames[q], slices.Max(quantity.bars), 1e-8)
					if quantity.share(4) < 1 {
						t.Errorf("%s, %s %s: %s is off by %.1e with errors %.1e", m.name, opts.Backend, opts.Exponential, quantityNames[q], quantity.errors, quantity.bars)
					}
				}
			}
		}
	}
}

// Every sample then misses one whole state, and they can all miss it alike.
func TestErrorsHoldWithAsManyGroundStatesAsProbes(t *testing.T) {
	t.Parallel()
	free := check.Must(parse("Z0").WithQubits(7))
	var logZ tally
	for seed := range check.Size[uint64](200, 400) {
		logZ.add(compute(t, free, thermal.Options{Backend: thermal.Vector, Probes: 64, Seed: seed}, 20).Points[0].LogZ, 20+6*math.Ln2, 0)
	}
	logZ.assertCalibrated(t, "ln Z")
}

func TestErrorsOfObservablesAreCalibrated(t *testing.T) {
	t.Parallel()
	h, betas := twisted(7), []float64{0.5, 3}
	opts := watching(h, thermal.Options{Backend: thermal.Exact})
	exact := compute(t, h, opts, betas...)
	opts.Backend, opts.Probes = thermal.Vector, 32
	tallies := make([]tally, len(opts.Observables))
	for opts.Seed = 1; opts.Seed <= 50; opts.Seed++ {
		for i, p := range compute(t, h, opts, betas...).Points {
			for o := range tallies {
				tallies[o].add(p.Observables[o], exact.Points[i].Observables[o].Value, 0)
			}
		}
	}
	for o, c := range tallies {
		c.assertCalibrated(t, fmt.Sprint("observable ", o))
	}
}

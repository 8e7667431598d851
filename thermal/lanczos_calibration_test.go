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
)

// coverage compares results with the truth.
type coverage struct{ distances, ratios []float64 }

// add counts the ratio of the errors only where the truth is known well enough to tell it.
func (c *coverage) add(got, want thermal.Quantity) {
	off := math.Abs(got.Value - want.Value)
	c.distances = append(c.distances, off/max(1e-300, math.Hypot(got.Error, want.Error)))
	if got.Error > 10*want.Error {
		c.ratios = append(c.ratios, got.Error/max(1e-300, off))
	}
}

func (c *coverage) within(errors float64) float64 {
	isBeyond := func(distance float64) bool { return distance > errors }
	return float64(len(slices.DeleteFunc(slices.Clone(c.distances), isBeyond))) / float64(len(c.distances))
}

func (c *coverage) String() string {
	ratio := math.NaN()
	if c.ratios != nil {
		ratio = median(c.ratios)
	}
	return fmt.Sprintf("%d results, %.1f%% within 2 errors, %.2f%% within 4, all within %.1f; reported over true error %.1f",
		len(c.distances), 100*c.within(2), 100*c.within(4), slices.Max(c.distances), ratio)
}

func (c *coverage) requireHonest(t *testing.T) {
	t.Helper()
	t.Log(c)
	check.Between(t, "the share within 2 errors", c.within(2), 0.93, 1)
	check.Between(t, "the share within 4 errors", c.within(4), 0.995, 1)
	check.Between(t, "the median of reported over true error", median(c.ratios), 1, 3)
}

func lattice(kind hamiltonian.Geometry, width, height int) hamiltonian.Lattice {
	return check.Must(hamiltonian.Grid(kind, width, height, hamiltonian.Periodic))
}

// onBonds puts one named operator on each bond.
func onBonds(site string, l hamiltonian.Lattice, coupling complex128, operator string) hamiltonian.Model {
	var terms []interaction
	for _, bond := range l.Bonds {
		terms = append(terms, interaction{Coefficient: coupling, Operator: operator, Sites: []int{bond.From, bond.To}})
	}
	return modelOn(slices.Repeat([]string{site}, l.Sites), terms)
}

func completeGraph(sites int) (l hamiltonian.Lattice) {
	l.Sites = sites
	for i := range sites {
		for j := range i {
			l.Bonds = append(l.Bonds, hamiltonian.Bond{From: j, To: i, Weight: 1})
		}
	}
	return l
}

type hardModel struct {
	name     string
	h        hamiltonian.Model
	observed []string
}

// hardModels have sectors that are too large to diagonalise at once. Several have levels with more states than a
// block has probes, and several have so few levels that a block loses rank.
func hardModels() []hardModel {
	ofSum := func(h hamiltonian.Sum) hamiltonian.Model { return check.Must(h.Model()) }
	kagome := lattice(hamiltonian.Kagome, 2, 2)
	models := []hardModel{
		{"kagome", onBonds("0.5", kagome, 1, "SdotS"), []string{"susceptibility"}},
		{"ferromagnet", onBonds("0.5", ring(12), -1, "SdotS"), []string{"susceptibility"}},
		{"complete graph", onBonds("0.5", completeGraph(12), 1, "SdotS"), nil},
		{"classical", ofSum(check.Must(hamiltonian.TFIM(lattice(hamiltonian.Triangular, 4, 4), hamiltonian.Ising{Coupling: -1}))), nil},
		{"flat band", onBonds("fermion", kagome, -1, "Hop"), []string{"particles"}},
		{"complex", ofSum(twisted(check.Size(10, 11))), nil},
	}
	if check.Long {
		hubbard := hamiltonian.Hubbard{Hopping: 1, Interaction: 100, ChemicalPotential: 50}
		nearlyClassical := hamiltonian.Ising{Coupling: -1, Field: 1e-3}
		models = append(models,
			hardModel{"ring", onBonds("0.5", ring(14), 1, "SdotS"), nil},
			hardModel{"spin 1", onBonds("1", ring(8), 1, "SdotS"), []string{"susceptibility"}},
			hardModel{"Hubbard", check.Must(hamiltonian.NewHubbard(ring(7), hubbard)), []string{"susceptibility"}},
			hardModel{"nearly classical", ofSum(check.Must(hamiltonian.TFIM(kagome, nearlyClassical))), nil},
		)
	}
	return models
}

func (m hardModel) options() (opts thermal.Options) {
	for _, name := range m.observed {
		opts.Observables = append(opts.Observables, check.Must(thermal.NamedModelObservable(name, m.h.Sites())))
	}
	return opts
}

var hotToCold = []float64{0.001, 0.1, 0.5, 1, 2, 4, 8, 16, 50, 1000, 1e5}

// withoutFreeEnergy leaves out the one quantity that only repeats another.
func withoutFreeEnergy(p thermal.Point) []thermal.Quantity {
	return everyQuantity(p)[:4+len(p.Observables)]
}

func TestLanczosErrorsHoldOnHardSpectra(t *testing.T) {
	t.Parallel()
	var all coverage
	for _, m := range hardModels() {
		opts := m.options()
		opts.Backend = thermal.Exact
		exact := computeModel(t, m.h, opts, hotToCold...)
		var own coverage
		opts.Backend = thermal.Lanczos
		for opts.Seed = range check.Size(uint64(1), 20) {
			for b, p := range computeModel(t, m.h, opts, hotToCold...).Points {
				if !p.Reliable {
					t.Errorf("%s is unreliable at β = %v", m.name, p.Beta)
				}
				for q, got := range withoutFreeEnergy(p) {
					for _, c := range []*coverage{&all, &own} {
						c.add(got, everyQuantity(exact.Points[b])[q])
					}
				}
			}
		}
		t.Logf("%s: %v", m.name, &own)
		check.Between(t, m.name+": the share within 4 errors", own.within(4), 0.97, 1)
	}
	all.requireHonest(t)
}

// The closed form is known beyond the last digit, so this covers the results that have only rounding left.
func TestLanczosErrorsHoldOnIsingRings(t *testing.T) {
	t.Parallel()
	var all coverage
	for _, field := range []float64{0.2, 1, 10, 1000} {
		sites := check.Size(12, 15)
		var betas []float64 // They run from hot to cold on the scale of this ring's energies.
		for _, beta := range hotToCold[:10] {
			betas = append(betas, beta/max(1, field))
		}
		for seed := range check.Size(uint64(2), 12) {
			result := compute(t, ising(sites, field), thermal.Options{Backend: thermal.Lanczos, Seed: seed}, betas...)
			for _, p := range result.Points {
				want := solvable.IsingRing(sites, field, p.Beta)
				all.add(thermal.Quantity{Value: p.LogZ.Value - want.LogZ, Error: p.LogZ.Error}, thermal.Quantity{Value: want.LogZRest})
				all.add(thermal.Quantity{Value: p.Energy.Value - want.Energy, Error: p.Energy.Error}, thermal.Quantity{Value: want.EnergyRest})
				all.add(p.HeatCapacity, thermal.Quantity{Value: want.HeatCapacity, Error: 1e-16})
			}
		}
	}
	all.requireHonest(t)
}

// freeRing returns ln Z, the energy and the heat capacity of free fermions on a ring.
func freeRing(sites int, beta float64) []float64 {
	var logZ, energy, heatCapacity float64
	for k := range sites {
		x := -2 * beta * math.Cos(2*math.Pi*float64(k)/float64(sites))
		filling := 1 / (1 + math.Exp(x))
		logZ += math.Log1p(math.Exp(-x))
		energy += x / beta * filling
		heatCapacity += x * x * filling / (1 + math.Exp(-x))
	}
	return []float64{logZ, energy, heatCapacity}
}

// Free fermions have many degenerate levels. The results of one run are correlated, and the largest ring
// affords few runs. So the shares are taken over all rings.
func TestLanczosErrorsHoldForFreeFermions(t *testing.T) {
	t.Parallel()
	var all coverage
	for sites, seeds := range check.Size(map[int]uint64{14: 3}, map[int]uint64{16: 30, 18: 20, 24: 2}) {
		h := onBonds("fermion", ring(sites), 1, "Hop")
		var own coverage
		for seed := range seeds {
			for _, p := range computeModel(t, h, thermal.Options{Backend: thermal.Lanczos, Seed: seed}, hotToCold[:9]...).Points {
				for q, value := range freeRing(sites, p.Beta) {
					want := thermal.Quantity{Value: value, Error: 1e-15 * (1 + math.Abs(value))}
					own.add(everyQuantity(p)[q], want)
					all.add(everyQuantity(p)[q], want)
				}
			}
		}
		t.Log(sites, "sites:", &own)
		check.Between(t, fmt.Sprint("the share within 4 errors at ", sites), own.within(4), 0.99, 1)
	}
	all.requireHonest(t)
}

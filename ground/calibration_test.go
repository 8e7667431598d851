package ground_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

type trap struct {
	name string
	chain
	opts ground.Options
}

// traps are models on which DMRG is known to stick in a wrong sector, a product state or a false minimum.
func traps(n int) []trap {
	rng := check.Rand(5)
	random := func(int) float64 { return rng.NormFloat64() }
	ring := chain{site: "1/2", sites: n, isRing: true}
	longRange, alternating := spins(n), spins(n)
	for distance := 1; distance < n; distance++ {
		longRange = longRange.plus("SdotS", distance, 1/float64(distance))
		alternating = alternating.plus("SzSz", distance, math.Pow(float64(distance), -1.5))
	}
	strongMiddle := func(site int) float64 {
		if site == 4 {
			return 1e4
		}
		return 1
	}
	electrons := chain{site: "electron", sites: n / 2}.plus("Hop", 1, 1)
	return []trap{
		{"Heisenberg ring", ring.plus("SdotS", 1, 1), ground.Options{}},
		{"odd chain", spins(n-1).plus("SdotS", 1, 1), ground.Options{}},
		{"Majumdar–Ghosh ring", ring.plus("SdotS", 1, 1).plus("SdotS", 2, 0.5), ground.Options{}},
		{"frustrated chain", spins(n).plus("SdotS", 1, 1).plus("SdotS", 2, 0.8), ground.Options{}},
		{"two chains in one", spins(n).plus("SdotS", 2, 1), ground.Options{}},
		{"only far bonds", spins(n).plus("SdotS", n/2, 1), ground.Options{}},
		{"bound magnons", spins(n).plus("SdotS", 1, -1).plus("SdotS", 2, 0.33).plus("Sz", 0, -0.02), ground.Options{}},
		{"long range", longRange, ground.Options{}},
		{"long-range Ising", alternating.plus("Sx", 0, 0.2), ground.Options{}},
		{"ferromagnet", spins(n).plus("SdotS", 1, -1), ground.Options{}},
		{"ferromagnet at Sz = 0", spins(n).plus("SdotS", 1, -1), ground.Options{Sz: new(0.0)}},
		{"one magnon", ring.plus("SdotS", 1, -1), ground.Options{Sz: new(float64(n/2 - 1))}},
		{"one strong bond", spins(n).with("SdotS", 1, strongMiddle), ground.Options{}},
		{"easy-axis ferromagnet", spins(n).plus("SdotS", 1, -1).plus("SzSz", 1, -0.5), ground.Options{}},
		{"Néel ring", ring.plus("SdotS", 1, 1).plus("SzSz", 1, 4), ground.Options{}},
		{"ordered Ising", spins(n).plus("SzSz", 1, -4).plus("Sx", 0, -1), ground.Options{}},
		{"classical glass", spins(n).with("SzSz", 1, random).with("SzSz", 2, random).with("Sz", 0, random), ground.Options{}},
		{"random fields", spins(n).plus("SdotS", 1, 1).with("Sz", 0, random), ground.Options{}},
		{"random bonds", spins(n).with("SdotS", 1, random), ground.Options{}},
		{"complex", spins(n).plus("SdotS", 1, 1).plus("Sx Sy", 1, 0.4).with("Sy", 0, random).plus("Sx", 0, 0.3), ground.Options{}},
		{"in a field", spins(n).plus("SdotS", 1, 1).plus("Sz", 0, -1.3), ground.Options{}},
		{"spin 1", chain{site: "1", sites: n * 5 / 8}.plus("SdotS", 1, 1).plus("Sz Sz", 0, 0.3), ground.Options{}},
		{"Hubbard", electrons.plus("Nupdn", 0, 4).plus("Ntot", 0, -0.5), ground.Options{}},
		{"paired electrons", electrons.plus("Nupdn", 0, -6).plus("Ntot", 0, 3.3), ground.Options{}},
		{"Mott insulator", electrons.plus("Nupdn", 0, 100), ground.Options{Particles: new(n / 2)}},
		{"bosons", chain{site: "boson:3", sites: n / 2}.plus("Hop", 1, 1).plus("N N", 0, 2).plus("N", 0, -3), ground.Options{}},
	}
}

// tally gathers true errors over reported ones.
type tally struct{ ratios []float64 }

func (y *tally) add(t *testing.T, what string, got thermal.Quantity, want, slack float64) {
	t.Helper()
	check.Near(t, what, got.Value, want, 5*got.Error+slack)
	if got.Error > 1e-11 { // At rounding the reference is no better.
		y.ratios = append(y.ratios, math.Abs(got.Value-want)/(got.Error+slack))
	}
}

func (y *tally) require(t *testing.T, what string, leastMedian float64) {
	t.Helper()
	slices.Sort(y.ratios)
	count := len(y.ratios)
	withinTwo, _ := slices.BinarySearch(y.ratios, 2)
	t.Logf("%s: %d of %d within 2 errors, all within %.1f; the median error is %.1f times the true one",
		what, withinTwo, count, y.ratios[count-1], 1/y.ratios[count/2])
	check.Between(t, what+": the share within 2 errors", float64(withinTwo)/float64(count), 0.95, 1)
	check.Between(t, what+": the median of true over reported errors", y.ratios[count/2], leastMedian, 1)
}

func TestDMRGEscapesItsTrapsAndItsErrorsHold(t *testing.T) {
	t.Parallel()
	var energies, averages tally
	var missed float64
	for _, c := range traps(check.Size(10, 16)) {
		h, opts := c.model(), c.opts
		local := interaction{Coefficient: 1, Operator: "Sz Sz", Sites: []int{1, 2}}
		if c.site == "boson:3" {
			local.Operator = "N N"
		}
		opts.Observables = []thermal.Observable{{Name: "bond", Model: chain{c.site, c.sites, false, []interaction{local}}.model()}}
		opts.Backend, opts.Levels = ground.Lanczos, 4
		want := solve(t, h, opts).Levels
		opts.Backend = ground.DMRG
		for seed := range uint64(check.Size(1, 3)) {
			for _, opts.Levels = range check.Size([]int{1}, []int{1, 3}) {
				opts.Seed, opts.Tolerance = seed, []float64{1e-6, 1e-4, 1e-8}[seed]
				result := solve(t, h, opts)
				for i, got := range result.Levels {
					what := fmt.Sprintf("%s, seed %d, level %d of %d", c.name, seed, i, opts.Levels)
					if got.Energy.Error > opts.Tolerance {
						missed++
					}
					// The averages of a large level are not reliable, but its energy is.
					isUncounted := want[i].Degeneracy != 1 && got.Degeneracy == 0 && !warns(result, "errors cannot") && !warns(result, "error cannot")
					if (!got.Reliable && !isUncounted) || (got.Energy.Error > opts.Tolerance && !warns(result, "above the tolerance")) {
						t.Errorf("%s: %v with warnings %q", what, got.Energy, result.Warnings)
					}
					energies.add(t, what, got.Energy, want[i].Energy.Value, want[i].Energy.Error)
					isAlone := want[i+1].Energy.Value-want[i].Energy.Value > 1e-3 && (i == 0 || want[i].Energy.Value-want[i-1].Energy.Value > 1e-3)
					if isAlone {
						averages.add(t, what+": the observable", got.Observables[0], want[i].Observables[0].Value, want[i].Observables[0].Error)
					}
				}
			}
		}
	}
	check.AtMost(t, "the share of levels that miss their tolerance", missed/float64(len(energies.ratios)), 0.01)
	energies.require(t, "energies", 0.2)
	averages.require(t, "observables", 0.02)
}

// freeLevels returns the lowest energies of fermions that hop along an open chain.
func freeLevels(hoppings []float64, count int) []float64 {
	matrix := linalg.New[float64](len(hoppings)+1, len(hoppings)+1)
	for i, hopping := range hoppings {
		matrix.Set(i, i+1, hopping)
		matrix.Set(i+1, i, hopping)
	}
	levels := []float64{0}
	for _, mode := range check.Must(linalg.EigenvaluesHermitian(matrix)) {
		for _, level := range levels {
			levels = append(levels, level+mode)
		}
		slices.Sort(levels)
		levels = levels[:min(count, len(levels))]
	}
	return levels
}

func TestLongChainsMatchFreeFermions(t *testing.T) {
	t.Parallel()
	var energies tally
	for _, n := range check.Size([]int{31}, []int{41, 100, 200}) {
		for _, dimerization := range []float64{0, 0.1, -0.1} {
			weight := func(site int) float64 { return 1 + dimerization*float64(1-2*(site%2)) }
			var hoppings []float64
			for site := range n - 1 {
				hoppings = append(hoppings, weight(site)/2)
			}
			want, h := freeLevels(hoppings, 3), spins(n).with("Exchange", 1, weight).model()
			for _, opts := range check.Size([]ground.Options{{Tolerance: 1e-5}}, []ground.Options{{}, {Tolerance: 1e-4, Levels: 3}, {MaxBond: 12}, {MaxBond: 32}}) {
				result := solve(t, h, opts)
				for i, got := range result.Levels {
					if got.Reliable {
						energies.add(t, fmt.Sprintf("%d sites, %v, %+v, level %d", n, dimerization, opts, i), got.Energy, want[i], 1e-12)
					} else if opts.MaxBond == 0 {
						t.Errorf("%d sites, %v: warnings %q", n, dimerization, result.Warnings)
					}
				}
			}
		}
	}
	energies.require(t, "energies", 0.2)
}

package ground_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

// denseState is an eigenstate of a plain matrix.
type denseState struct{ energy, sz, particles, observable, pair float64 }

var vectorBackends = []ground.Backend{ground.Exact, ground.Lanczos}

// spelledOut writes named operators as products of those of one site.
func spelledOut(terms []interaction) (plain []interaction) {
	for _, term := range terms {
		products := map[string][]string{
			"SdotS": {"Sx Sx", "Sy Sy", "Sz Sz"}, "Hop": {"Cup Cdagup", "Cdn Cdagdn"},
		}[term.Operator]
		if products == nil {
			plain = append(plain, term)
		}
		for _, product := range products {
			plain = append(plain, interaction{Coefficient: term.Coefficient, Operator: product, Sites: term.Sites})
			if term.Operator == "Hop" {
				plain = append(plain, interaction{Coefficient: term.Coefficient, Operator: product, Sites: []int{term.Sites[1], term.Sites[0]}})
			}
		}
	}
	return plain
}

// denseStates diagonalises each of some sectors, and sorts the states as a result lists them.
func denseStates(c chain, observed []interaction, sectors []map[string]float64) (all []denseState) {
	names := slices.Repeat([]string{strings.Replace(c.site, "1/2", "0.5", 1)}, c.sites)
	h, o := check.ModelMatrix(names, spelledOut(c.terms)), check.ModelMatrix(names, spelledOut(observed))
	pair := check.ModelMatrix(names, []interaction{{Coefficient: 1, Operator: "Sz Sz", Sites: []int{0, c.sites - 1}}})
	for _, totals := range sectors {
		states := check.StatesWith(names, totals)
		if len(states) == 0 {
			continue
		}
		energies, vectors, _ := linalg.EigenHermitian(check.Submatrix(h, states))
		o, pair := check.Submatrix(o, states), check.Submatrix(pair, states)
		for i, energy := range energies[:min(len(energies), 24)] {
			x := vectors.ColRange(i, i+1)
			mean := func(m linalg.Matrix[complex128]) float64 { return real(check.Mul(x.H(), check.Mul(m, x)).At(0, 0)) }
			all = append(all, denseState{energy, totals["Sz"], totals["N"], mean(o), mean(pair)})
		}
	}
	slices.SortFunc(all, func(a, b denseState) int {
		if math.Abs(a.energy-b.energy) > 1e-9 {
			return cmp.Compare(a.energy, b.energy)
		}
		return cmp.Or(cmp.Compare(math.Abs(a.sz), math.Abs(b.sz)), cmp.Compare(b.sz, a.sz), cmp.Compare(a.particles, b.particles))
	})
	return all
}

func sectorsOf(mostSz float64, mostParticles int) (sectors []map[string]float64) {
	for sz := -mostSz; sz <= mostSz; sz += 0.5 {
		for n := range mostParticles + 1 {
			sectors = append(sectors, map[string]float64{"Sz": sz, "N": float64(n)})
		}
	}
	return sectors
}

func valueOr[V int | float64](total *V) float64 {
	if total == nil {
		return 0
	}
	return float64(*total)
}

func (c chain) withFreeSites(count int) chain {
	c.sites += count
	return c
}

func TestLevelsMatchDenseMatrices(t *testing.T) {
	t.Parallel()
	ring := func(sites int) chain { return chain{site: "1/2", sites: sites, isRing: true} }
	slope := func(site int) float64 { return float64(site+1) / 9 }
	whole := []map[string]float64{nil}
	for name, c := range map[string]struct {
		chain
		sectors []map[string]float64
	}{
		"odd ring":        {ring(7).plus("SdotS", 1, 1), sectorsOf(3.5, 0)},
		"ferromagnet":     {ring(6).plus("SdotS", 1, -1), sectorsOf(3, 0)},
		"free spins":      {spins(3).plus("SdotS", 1, 1).withFreeSites(4), sectorsOf(3.5, 0)},
		"free electrons":  {chain{site: "electron", sites: 4, isRing: true}.plus("Hop", 1, 1), sectorsOf(2, 8)},
		"real, wide":      {spins(8).plus("Sz Sz", 1, 1).with("Sx", 0, slope).withFreeSites(2), whole},
		"complex, narrow": {spins(9).plus("Sz Sx", 1, 1).with("Sy", 0, slope).withFreeSites(1), whole},
	} {
		if !check.Long && c.sites >= 10 { // Their dense matrices take seconds.
			continue
		}
		last := c.sites - 1
		observed := []interaction{
			{Coefficient: 1, Operator: "Sz Sz", Sites: []int{0, 1}}, {Coefficient: 0.7, Operator: "Sz", Sites: []int{last}},
			{Coefficient: 0.4, Operator: "SdotS", Sites: []int{1, last}},
		}
		want := denseStates(c.chain, observed, c.sectors)
		opts := ground.Options{Correlations: true, Observables: []thermal.Observable{{Model: chain{c.site, c.sites, false, observed}.model()}}}
		for _, opts.Backend = range backends {
			mostError := 1e-6
			if opts.Backend == ground.DMRG {
				mostError = 2e-5 // An energy to 1e-11 leaves about that.
			}
			for _, opts.Levels = range check.Size([]int{3}, []int{1, 5}) {
				for i, got := range solve(t, c.model(), opts).Levels {
					what := fmt.Sprintf("%s on %s, level %d of %d", name, opts.Backend, i, opts.Levels)
					var degeneracy int
					var peers, observable, pair float64
					for _, other := range want {
						if math.Abs(other.energy-want[i].energy) > 1e-9 {
							continue
						}
						degeneracy++
						if other.sz == want[i].sz && other.particles == want[i].particles {
							peers, observable, pair = peers+1, observable+other.observable, pair+other.pair
						}
					}
					isBeyondTheBlock := opts.Backend == ground.DMRG && degeneracy > 31
					if isBeyondTheBlock && got.Degeneracy == 0 && !got.Reliable {
						continue
					}
					if got.Degeneracy != degeneracy || valueOr(got.Sz) != want[i].sz || valueOr(got.Particles) != want[i].particles || !got.Reliable {
						t.Errorf("%s: %+v at Sz %v, not %d of %+v", what, got, valueOr(got.Sz), degeneracy, want[i])
					}
					check.Near(t, what, got.Energy.Value, want[i].energy, got.Energy.Error+1e-13)
					check.Near(t, what+": the observable", got.Observables[0].Value, observable/peers, got.Observables[0].Error+1e-12)
					check.Near(t, what+": a pair", got.Correlations.At(0, last).Value, pair/peers, got.Correlations.At(0, last).Error+1e-12)
					check.AtMost(t, what+": the observable's error", got.Observables[0].Error, mostError)
				}
			}
		}
	}
}

// In the state of the highest spin with Sᶻ = 0, all pairs are alike, and their sum vanishes.
func TestAFerromagnetShowsItsStateOfLeastSz(t *testing.T) {
	t.Parallel()
	for backend, n := range map[ground.Backend]int{ground.Exact: 10, ground.Lanczos: 14, ground.DMRG: 10} {
		result := solve(t, spins(n).plus("SdotS", 1, -1).model(), ground.Options{Backend: backend, Correlations: true})
		level := result.Levels[0]
		if *level.Sz != 0 || level.Degeneracy != n+1 || len(result.Warnings) > 0 {
			t.Errorf("%s: %+v", backend, result)
		}
		check.Near(t, "a pair", level.Correlations.At(1, 6).Value, -0.25/float64(n-1), 1e-8)
	}
}

func TestAToricCodeHasFourGroundStates(t *testing.T) {
	t.Parallel()
	const width, height = 2, 3
	edge := func(x, y, direction int) int { return 2*(x%width*height+y%height) + direction }
	var terms []hamiltonian.Term
	for x := range width {
		for y := range height {
			terms = append(terms,
				hamiltonian.Term{Coefficient: -1, Paulis: "ZZZZ", Qubits: []int{edge(x, y, 0), edge(x, y, 1), edge(x+1, y, 1), edge(x, y+1, 0)}},
				hamiltonian.Term{Coefficient: -1, Paulis: "XXXX", Qubits: []int{edge(x, y, 0), edge(x, y, 1), edge(x+width-1, y, 0), edge(x, y+height-1, 1)}})
		}
	}
	for _, backend := range backends {
		result := check.Must(ground.Compute(t.Context(), check.Must(hamiltonian.New(2*width*height, terms...)), ground.Options{Backend: backend}))
		check.Near(t, "the energy", result.Levels[0].Energy.Value, -2*width*height, 1e-12)
		if result.Levels[0].Degeneracy != 4 || !warns(result, "has several states") {
			t.Errorf("%s: %+v", backend, result)
		}
	}
}

func TestAHugeLevelIsCountedIfHFallsIntoSmallBlocks(t *testing.T) {
	t.Parallel()
	n := check.Size(16, 20)
	h := check.Must(hamiltonian.New(n, hamiltonian.Term{Coefficient: 1, Paulis: "Z", Qubits: []int{0}}))
	for _, backend := range vectorBackends {
		level := check.Must(ground.Compute(t.Context(), h, ground.Options{Backend: backend, Correlations: true})).Levels[0]
		if level.Degeneracy != 1<<(n-1) || *level.Sz != 0 || !level.Reliable {
			t.Errorf("%s: %+v", backend, level)
		}
		check.Near(t, "a pair", level.Correlations.At(0, 5).Value, -0.25/float64(n-1), 1e-12)
	}
}

// H connects all states here. Correlations need the sites' basis, in which only a block could count the 4096 of the
// lowest level. Without them the strings do.
func TestALevelBeyondTheWidestBlockIsNotCounted(t *testing.T) {
	t.Parallel()
	// This is Σ Xᵢ·X₀ + Σ Xᵢ, which vanishes on the other spins wherever X₀ = −1.
	terms := []hamiltonian.Term{{Coefficient: 20, Paulis: "X", Qubits: []int{0}}}
	for i := 1; i < 13; i++ {
		terms = append(terms, hamiltonian.Term{Coefficient: 1, Paulis: "XX", Qubits: []int{0, i}}, hamiltonian.Term{Coefficient: 1, Paulis: "X", Qubits: []int{i}})
	}
	for _, hasAverages := range []bool{false, true} {
		result := check.Must(ground.Compute(t.Context(), check.Must(hamiltonian.New(13, terms...)), ground.Options{Correlations: hasAverages}))
		level := result.Levels[0]
		check.Near(t, "the energy", level.Energy.Value, -20, 1e-11)
		if level.Degeneracy != map[bool]int{false: 4096, true: 0}[hasAverages] || level.Reliable == hasAverages || warns(result, "more states than were found") != hasAverages {
			t.Errorf("%+v", result)
		}
	}
}

// A pair of spins has the eigenvalues' standard deviation √3/4, and a field splits its triplet.
func TestTheEnergyScaleIsTheDeviationOfAllEigenvalues(t *testing.T) {
	t.Parallel()
	for share, want := range map[float64]int{0.4e-10: 3, 1.1e-10: 1} {
		h := spins(2).plus("SdotS", 1, -1e6).plus("Sz", 0, share*1e6*math.Sqrt(3)/4)
		h.terms = append(h.terms, interaction{Coefficient: 1e7})
		opts := ground.Options{Levels: 4}
		mpo := check.Must(hamiltonian.NewMPO[float64](check.Must(h.model().Sum())))
		for _, result := range []ground.Result{solve(t, h.model(), opts), check.Must(ground.ComputeMPO(t.Context(), mpo, opts))} {
			if result.Levels[0].Degeneracy != want {
				t.Errorf("%s, split by %g of the scale: %+v", result.Backend, share, result.Levels)
			}
		}
	}
}

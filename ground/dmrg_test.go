package ground_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// laplacian returns tridiag(−1, 2, −1) on 2ⁿ points. Its channels carry nothing, or one up, or one down.
func laplacian(n int) mps.Operator[float64] {
	var cores []mps.Core[float64]
	var dims []int
	for site := range n {
		core := mps.Core[float64]{Left: 3, Right: 3}
		if site == 0 {
			core.Left = 1
		}
		if site == n-1 {
			core.Right = 1
		}
		core.Data = make([]float64, core.Left*4*core.Right)
		for _, e := range [][4]int{{0, 0, 0, 0}, {0, 1, 1, 0}, {0, 0, 1, 1}, {0, 1, 0, 2}, {1, 1, 0, 1}, {2, 0, 1, 2}} {
			from, row, col, to, weight := e[0], e[1], e[2], e[3], 1.0
			if core.Right == 1 {
				to, weight = 0, []float64{2, -1, -1}[to]
			}
			if from < core.Left {
				core.Data[from+core.Left*(row+2*col+4*to)] += weight
			}
		}
		cores, dims = append(cores, core), append(dims, 2)
	}
	return check.Must(mps.NewOperator(dims, dims, cores))
}

func TestTheLowestWavesOfALaplacian(t *testing.T) {
	t.Parallel()
	const n = 18
	for seed := range uint64(check.Size(2, 10)) {
		opts := ground.Options{Tolerance: 1e-13, Seed: 3 + seed, Levels: 1 + int(seed%3)}
		for k, level := range check.Must(ground.ComputeMPO(t.Context(), laplacian(n), opts)).Levels {
			want := 4 * math.Pow(math.Sin(float64(k+1)*math.Pi/2/(1<<n+1)), 2)
			check.Near(t, "a level", level.Energy.Value, want, level.Energy.Error)
			check.AtMost(t, "its error", level.Energy.Error, opts.Tolerance)
		}
	}
}

func TestTheErrorOfAnOrderedIsingRingCovers(t *testing.T) {
	t.Parallel()
	h := check.Must(hamiltonian.TFIM(check.Must(hamiltonian.Chain(32, hamiltonian.Periodic)), hamiltonian.Ising{Coupling: 1, Field: 0.5}))
	got := check.Must(ground.Compute(t.Context(), h, ground.Options{Seed: 1})).Levels[0].Energy
	check.Near(t, "the energy", got.Value, isingRingEnergy(32, 0.5), got.Error)
}

// Whole spectra of tiny systems leave the block no spare states, and a glass has a false minimum at every turn.
func TestDMRGMatchesDenseMatricesOfSmallSystems(t *testing.T) {
	t.Parallel()
	kinds := []string{"0.5", "0.5", "1", "fermion", "boson:2", "electron"}
	for seed := range uint64(check.Size(18, 200)) {
		rng := check.Rand(seed)
		var names []string
		for range 1 + rng.IntN(4) {
			names = append(names, kinds[rng.IntN(len(kinds))])
		}
		kind := check.ModelKind{Hermitian: true, Conserving: seed%2 == 0, Real: seed%3 != 0}
		terms := check.Interactions[interaction](rng, names, rng.IntN(3*len(names)+1), kind)
		if seed%6 == 5 {
			names, terms = glass(check.Size(7, 9), seed)
		}
		want := check.Must(linalg.EigenvaluesHermitian(check.ModelMatrix(names, terms)))
		opts := ground.Options{Backend: ground.DMRG, Levels: 1 + rng.IntN(12), Seed: seed}
		levels := solve(t, modelOn(names, terms), opts).Levels
		check.Near(t, fmt.Sprint(seed, ": the number of levels"), float64(len(levels)), float64(min(opts.Levels, len(want))), 0)
		for k, level := range levels {
			check.Near(t, fmt.Sprint(seed, names, ": level ", k), level.Energy.Value, want[k], 3*level.Energy.Error+1e-12)
		}
	}
}

// glass returns spins that all couple at random, in a weak transverse field.
func glass(sites int, seed uint64) (names []string, terms []interaction) {
	rng := check.Rand(seed)
	random := func(int) float64 { return rng.NormFloat64() }
	c := spins(sites).plus("Sx", 0, 0.02).with("Sz", 0, func(int) float64 { return rng.NormFloat64() / 10 })
	for distance := range sites {
		names = append(names, "0.5")
		if distance > 0 {
			c = c.with("Sz Sz", distance, random)
		}
	}
	return names, c.terms
}

// Exchange far below the other energies leaves modes so soft that a mixture with them hardly shows in the variance.
func TestSoftModesLeaveNoFalseErrorOrCount(t *testing.T) {
	t.Parallel()
	type job struct {
		chain
		opts ground.Options
	}
	jobs := []job{{chain{site: "electron", sites: check.Size(6, 10)}.plus("Hop", 1, 1).plus("Nupdn", 0, 1000), ground.Options{Particles: new(check.Size(4, 8))}}}
	for seed := range uint64(check.Size(4, 60)) {
		rng := check.Rand(seed)
		coupling := func(int) float64 { return math.Pow(10, -4*rng.Float64()) * float64(1-2*(rng.IntN(3)/2)) }
		jobs = append(jobs, job{chain: spins(10+rng.IntN(3)).with("SdotS", 1, coupling)})
	}
	for number, j := range jobs {
		j.opts.Levels, j.opts.Backend = 2, ground.Exact
		if number == 0 {
			j.opts.Backend = ground.Lanczos
		}
		want := solve(t, j.model(), j.opts).Levels
		j.opts.Backend = ground.DMRG
		for k, got := range solve(t, j.model(), j.opts).Levels {
			what := fmt.Sprint("job ", number, ", level ", k)
			check.Near(t, what, got.Energy.Value, want[k].Energy.Value, 3*(got.Energy.Error+want[k].Energy.Error))
			if got.Degeneracy != 0 && want[k].Degeneracy != 0 && got.Degeneracy != want[k].Degeneracy {
				t.Errorf("%s has the degeneracy %d, not %d", what, got.Degeneracy, want[k].Degeneracy)
			}
		}
	}
}

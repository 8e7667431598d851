package ground_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/thermal"
)

// isingRingEnergy returns the ground energy of −Σ ZZ − h Σ X, whose fermions are antiperiodic.
func isingRingEnergy(sites int, field float64) (energy float64) {
	for k := range sites {
		energy -= math.Sqrt(1 + field*field - 2*field*math.Cos(math.Pi*float64(2*k+1)/float64(sites)))
	}
	return energy
}

// On rings and tori a bond holds two cuts, so a limit binds early and the discarded weight misleads.
func TestErrorsCoverWhereTheBondLimitBinds(t *testing.T) {
	t.Parallel()
	type job struct {
		name   string
		h      hamiltonian.Sum
		sz     *float64
		energy thermal.Quantity
		bonds  []int
	}
	var jobs []job
	for _, field := range check.Size([]float64{1}, []float64{0.5, 0.9, 1, 1.5}) {
		sites := check.Size(24, 64)
		h := check.Must(hamiltonian.TFIM(check.Must(hamiltonian.Chain(sites, hamiltonian.Periodic)), hamiltonian.Ising{Coupling: 1, Field: field}))
		jobs = append(jobs, job{fmt.Sprint("Ising ring in ", field), h, nil, thermal.Quantity{Value: isingRingEnergy(sites, field), Error: 1e-12}, []int{8, 16, 32}})
	}
	lattices := map[string]hamiltonian.Lattice{"torus": check.Must(hamiltonian.Grid(hamiltonian.Square, 4, 4, hamiltonian.Periodic))}
	if check.Size(false, true) {
		lattices["ring"] = check.Must(hamiltonian.Chain(24, hamiltonian.Periodic))
		lattices["long torus"] = check.Must(hamiltonian.Grid(hamiltonian.Square, 6, 4, hamiltonian.Periodic))
		lattices["triangles"] = check.Must(hamiltonian.Grid(hamiltonian.Triangular, 6, 4, hamiltonian.Periodic))
		lattices["kagome"] = check.Must(hamiltonian.Grid(hamiltonian.Kagome, 4, 2, hamiltonian.Periodic))
	}
	for name, lattice := range lattices {
		for _, second := range check.Size([]float64{0.5}, []float64{0, 0.5}) {
			h := check.Must(hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{Coupling: 1, SecondCoupling: second, Anisotropy: 1}))
			want := check.Must(ground.Compute(t.Context(), h, ground.Options{Backend: ground.Lanczos, Sz: new(0.0), Tolerance: 1e-9}))
			jobs = append(jobs, job{fmt.Sprint(name, " with J2 = ", second), h, new(0.0), want.Levels[0].Energy, check.Size([]int{128}, []int{32, 64, 128, 256})})
		}
	}
	var energies tally
	for _, j := range jobs {
		for _, bond := range j.bonds {
			result := check.Must(ground.Compute(t.Context(), j.h, ground.Options{Backend: ground.DMRG, Sz: j.sz, MaxBond: bond}))
			got := result.Levels[0]
			check.AtMost(t, "the bond", float64(result.MaxBond), float64(bond))
			t.Logf("%s, bond %d: misses by %.2g with the error %.2g, reliable %v", j.name, bond, got.Energy.Value-j.energy.Value, got.Energy.Error, got.Reliable)
			if got.Reliable {
				energies.add(t, fmt.Sprint(j.name, ", bond ", bond), got.Energy, j.energy.Value, j.energy.Error)
			}
		}
	}
	energies.require(t, "energies", 0.2)
}

// The exact energy is from diagonalising with all symmetries.
func TestTheErrorOfAFrustratedTorusCovers(t *testing.T) {
	if check.Size(true, false) {
		t.Skip("it needs the long tag")
	}
	torus := check.Must(hamiltonian.Grid(hamiltonian.Square, 6, 6, hamiltonian.Periodic))
	h := check.Must(hamiltonian.Heisenberg(torus, hamiltonian.Exchange{Coupling: 1, SecondCoupling: 0.5, Anisotropy: 1}))
	got := check.Must(ground.Compute(t.Context(), h, ground.Options{Sz: new(0.0), Seed: 1})).Levels[0].Energy
	check.Between(t, "the excess over the error", (got.Value+18.137147540)/got.Error, 0.2, 1)
}

// With equal legs and diagonals, each rung keeps its total spin. Singlets on all rungs are a product state, which
// every local step favours. Triplets on all are a chain of spins 1, which lies a little lower.
func TestDMRGFindsTheLowerOfTwoPhases(t *testing.T) {
	t.Parallel()
	rungs := check.Size(10, 40)
	triplets := solve(t, chain{site: "1", sites: rungs}.plus("SdotS", 1, 1).model(), ground.Options{Tolerance: 1e-4}).Levels[0].Energy.Value
	for _, lead := range check.Size([]float64{0.02}, []float64{-0.02, 0.005, 0.02}) {
		rung := -triplets/float64(rungs) - lead
		ladder := spins(2 * rungs)
		for site := range 2 * rungs {
			for other := site + 1; other < min(2*rungs, site/2*2+4); other++ {
				coupling := 1.0
				if other/2 == site/2 {
					coupling = rung
				}
				ladder.terms = append(ladder.terms, interaction{Coefficient: complex(coupling, 0), Operator: "SdotS", Sites: []int{site, other}})
			}
		}
		ceiling := min(-0.75*rung*float64(rungs), triplets+0.25*rung*float64(rungs))
		for seed := range uint64(check.Size(1, 4)) {
			got := solve(t, ladder.model(), ground.Options{Backend: ground.DMRG, Seed: seed, Tolerance: 1e-3}).Levels[0]
			check.Between(t, fmt.Sprint("the energy, for a lead of ", lead), got.Energy.Value, math.Inf(-1), ceiling+2*got.Energy.Error+1e-4)
		}
	}
}

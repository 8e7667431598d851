package dmrg_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/trial"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/mps"
)

func mpoOf[T num.Scalar](c trial.Case) (mps.Operator[T], error) {
	if c.Sum != nil {
		return hamiltonian.NewMPO[T](*c.Sum)
	}
	return hamiltonian.NewModelMPO[T](*c.Model)
}

func isReal(c trial.Case) bool {
	_, err := mpoOf[float64](c)
	return err == nil
}

// problemOf returns a case's operator and symmetry, and fixes its total. That is the sum of the sites' levels.
func problemOf[T num.Scalar](c trial.Case, opts *dmrg.Options) (*blocks.Regular[T], blocks.Symmetry) {
	h := check.Must(blocks.NewRegular(check.Must(mpoOf[T](c))))
	y, _ := h.Best(blocks.Guesses(h.SiteDims()))
	if c.Particles != nil {
		opts.Fixed, opts.Total[0] = 1, int32(*c.Particles)
	}
	if c.Sz != nil {
		opts.Fixed, opts.Total[0] = 1, int32(float64(c.Sites())/2-*c.Sz)
	}
	return h, y
}

// requireLevels returns the energies of a search.
func requireLevels[T num.Scalar](t *testing.T, what string, c trial.Case, opts dmrg.Options) (energies []float64) {
	t.Helper()
	opts.Memory, opts.Resolution = 1e9, 1e-9
	h, y := problemOf[T](c, &opts)
	spectrum := check.Must(dmrg.Search(t.Context(), h, y, opts))
	exact := check.Must(c.Exact(t.Context(), trial.MostLevels))
	for k, level := range spectrum.Levels[:opts.Levels] {
		what := fmt.Sprint(what, ", level ", k)
		check.Near(t, what, level.Energy, exact.Levels[k], 2*level.Error+exact.Rounding)
		check.AtMost(t, what+": the error", level.Error, 2*opts.Tolerance)
		energies = append(energies, level.Energy)
	}
	if next := len(spectrum.Levels); next < len(exact.Levels) {
		check.Between(t, what+": the floor above the next level", spectrum.Floor-exact.Levels[next], math.Inf(-1), opts.Tolerance)
	}
	return energies
}

func requireCase(t *testing.T, job trial.Job, tolerance float64) {
	t.Helper()
	c := check.Must(trial.Make(job.Family, job.Seed, job.Sites))
	require := requireLevels[complex128]
	if isReal(c) {
		require = requireLevels[float64]
	}
	require(t, fmt.Sprintf("%+v", job), c, dmrg.Options{Levels: job.Levels, Tolerance: tolerance})
}

func TestEveryFamilyHasItsLowestLevels(t *testing.T) {
	for i, family := range trial.Families() {
		// The first has two totals, and the second needs state vectors for its answer.
		if family != "electrons" && family != "interacting" {
			requireCase(t, trial.Job{Family: family, Seed: uint64(i), Sites: check.Size(9, 21), Levels: 1 + i%3}, 1e-6)
		}
	}
}

func TestAWorkFolderGoesOnToMoreLevelsAndDigits(t *testing.T) {
	c := check.Must(trial.Make("anderson", 1, 10))
	opts := dmrg.Options{Levels: 1, Tolerance: 1e-3, Folder: check.Must(workdir.Inspect(t.TempDir(), workdir.Identity{}, 0))}
	requireLevels[float64](t, "the rough job", c, opts)
	opts.Levels, opts.Tolerance = 2, 1e-8
	want := requireLevels[float64](t, "the fine job", c, opts)
	opts.Progress = func(float64) { t.Error("a finished job has swept again") }
	if got := requireLevels[float64](t, "the stored job", c, opts); !slices.Equal(got, want) {
		t.Errorf("the folder gives %v, not %v", got, want)
	}
}

func TestOneSiteAndAnEmptySector(t *testing.T) {
	h := check.Must(blocks.NewRegular(check.Must(mps.Product(check.Diagonal[float64]([]float64{3, -1, 2})))))
	y, _ := h.Best(blocks.Guesses(h.SiteDims()))
	opts := dmrg.Options{Levels: 5, Memory: 1e9}
	levels := check.Must(dmrg.Search(t.Context(), h, y, opts)).Levels
	check.Near(t, "the number of levels", float64(len(levels)), 3, 0)
	for k, want := range []float64{-1, 2, 3} {
		check.Near(t, "a level", levels[k].Energy, want, 1e-14)
	}
	opts.Fixed, opts.Total[0] = 1, 3
	if _, err := dmrg.Search(t.Context(), h, y, opts); !errors.Is(err, dmrg.ErrEmpty) {
		t.Errorf("a total beyond all levels gives %v", err)
	}
}

// Some levels of these cases have particles and holes far apart, which on their own are not among the low states.
func TestStatesOfFarPartsAreFound(t *testing.T) {
	jobs := []trial.Job{
		{Family: "knapsack", Seed: 7561676360485095535, Sites: 30}, // Its parts have several particles each.
		{Family: "far", Seed: 15282509167367292045, Sites: 62},
		{Family: "knapsack", Seed: 3423357228359781650, Sites: 59},
		{Family: "charging", Seed: 14727129364849304486, Sites: 92},
		{Family: "charging", Seed: 18086962398559219296, Sites: 98}, // Its total is free.
		{Family: "far", Seed: 11414932318910028535, Sites: 91},      // Its eighth state has two particles and two holes.
		{Family: "far", Seed: 3691701414506892679, Sites: 91},
		{Family: "flux", Seed: 10579011379530426221, Sites: 88},
	}
	for _, job := range jobs[:check.Size(1, len(jobs))] {
		job.Levels = 8
		requireCase(t, job, 5e-4)
	}
}

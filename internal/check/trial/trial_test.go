package trial_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/trial"
)

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

func TestEveryFamilyMatchesDiagonalising(t *testing.T) {
	for _, family := range trial.Families() {
		t.Run(family, func(t *testing.T) {
			for seed := range check.Size(6, 30) {
				sites := 6 + seed%3
				switch family {
				case "electrons", "clusters", "knapsack": // Their sites are larger.
					sites = 6
				case "interacting": // On fewer, the reference would diagonalise too.
					sites = 10 + check.Size(0, 2*(seed%2))
				}
				c := check.Must(trial.Make(family, uint64(seed), sites))
				want, err := c.Solve(t.Context(), ground.Options{Backend: ground.Exact, Levels: trial.MostLevels})
				check.OK(t, err)
				got, err := c.Exact(t.Context(), trial.MostLevels)
				check.OK(t, err)
				if len(got.Levels) != len(want.Levels) {
					t.Fatalf("seed %d has %d levels, not %d", seed, len(got.Levels), len(want.Levels))
				}
				check.AtMost(t, "the rounding", got.Rounding, 1e-10)
				for i, level := range want.Levels {
					what := fmt.Sprintf("level %d of seed %d", i, seed)
					check.Near(t, what, got.Levels[i], level.Energy.Value, got.Rounding+2*level.Energy.Error)
				}
			}
		})
	}
}

func TestACaseDependsOnlyOnItsSeed(t *testing.T) {
	for _, family := range trial.Families() {
		if family == "interacting" || family == "toric" { // One is too dear at this size, and one has no disorder.
			continue
		}
		levelsOf := func(seed uint64) []float64 {
			c := check.Must(trial.Make(family, seed, 100))
			return check.Must(c.Exact(t.Context(), trial.MostLevels)).Levels
		}
		first := levelsOf(1)
		if !slices.Equal(first, levelsOf(1)) || slices.Equal(first, levelsOf(2)) {
			t.Errorf("%s does not follow its seed", family)
		}
	}
}

func TestATrialCoversItsFamiliesSizesAndLevels(t *testing.T) {
	byFamily, bySites, byLevels := map[string]int{}, map[int]int{}, map[int]int{}
	for number := range 1000 {
		job := check.Must(trial.Draw(1, number, trial.Families(), 100))
		byFamily[job.Family]++
		bySites[job.Sites]++
		byLevels[job.Levels]++
		check.Between(t, "the sites", float64(job.Sites), 22, 100)
	}
	if len(byFamily) != len(trial.Families()) || len(bySites) != 79 {
		t.Errorf("the families are %v, and the sizes %v", byFamily, bySites)
	}
	check.Between(t, "the interacting cases", float64(byFamily["interacting"]), 20, 30)
	for _, levels := range []int{1, 4, 8} {
		check.Between(t, "the cases with a number of levels", float64(byLevels[levels]), 280, 390)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	_, err := trial.Make("andersen", 1, 22)
	check.Fails(t, err, "andersen", "anderson")
	_, err = trial.Make("cut", 1, 5)
	check.Fails(t, err, "6 sites")
	_, err = trial.Draw(1, 0, nil, 100)
	check.Fails(t, err, "a family")
	_, err = check.Must(trial.Make("cut", 1, 6)).Exact(t.Context(), 13)
	check.Fails(t, err, "12 levels")
}

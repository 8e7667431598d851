package mpo

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// Among 52 spins a lower cutoff keeps the cold phase. Among 110 its weight falls below rounding on the way.
func TestALostPhaseIsNoticedAndRescued(t *testing.T) {
	const gain = 0.5
	for _, c := range []struct {
		spins      int
		crossings  []float64 // These are β over that at which the phases are even.
		branchedAt []int     // With two sites here it may not branch again.
		rescue     func(*solver[float64], context.Context, []outcome) error
	}{
		{52, []float64{2}, []int{1, 2}, (*solver[float64]).rescue},
		{110, []float64{0.97, 2}, nil, (*solver[float64]).rescueByBranches},
	} {
		m, betas := star(c.spins, gain, 0), c.crossings
		floats.Scale(float64(c.spins)*math.Ln2/gain, betas)
		s := planned[float64](newJob(t, m, backend.Options{}, betas...))
		s.branchedAt = c.branchedAt
		s.SeekWitnesses(t.Context())
		outcomes := check.Must(s.search(t.Context(), s.firstEffort()))
		for _, o := range outcomes {
			check.Between(t, m.name+": the coarse run's loss of ln Z", m.exact(o.point.Beta).logZ-o.coarse.LogZ.Value, 0.01, 100)
			if s.judge(o).Reliable || !strings.Contains(fmt.Sprint(s.Warnings()), "has lost a phase") {
				t.Errorf("%s has the warnings %q", m.name, s.Warnings())
			}
		}
		check.OK(t, c.rescue(s, t.Context(), outcomes))
		for _, o := range outcomes {
			check.AtMost(t, m.name+": the worst deviation after the rescue", worstOf(m, o.point), 4)
			if !s.judge(o).Reliable {
				t.Errorf("%s stays unreliable: %s", m.name, o.loss)
			}
		}
	}
}

// Without its shortfalls a finished piece is as the release left it. It then has ln Z wrong too, so as to stand out.
func TestColdResultsThatNoWitnessHasTestedAreComputedAgain(t *testing.T) {
	m := isingChain(4, 1, "X")
	for beta, isCold := range map[float64]bool{0.1: false, 5: true} {
		folder := check.Must(workdir.Inspect(t.TempDir(), workdir.Identity{}, 0))
		solve := func() (isRight, hasNotice bool) {
			job := newJob(t, m, backend.Options{}, beta)
			job.Folder = folder
			p := check.Must(planned[float64](job).Solve(t.Context())).Points[0]
			return worstOf(m, p) < 4, strings.Contains(fmt.Sprint(job.Warnings()), "computed again")
		}
		solve()
		for _, digest := range folder.List(coolingPrefix) {
			r, _ := workdir.Load[squaresRecord[float64]](folder, coolingPrefix+digest, nil)
			r.Passes[0].Shortfalls = nil
			r.Passes[0].Point.Values[0]++
			check.OK(t, workdir.Save(folder, coolingPrefix+digest, r, nil))
		}
		if isRight, hasNotice := solve(); isRight != isCold || hasNotice != isCold {
			t.Errorf("at β = %v, computed again is %t, and the notice %t", beta, isRight, hasNotice)
		}
	}
}

var rescueSuite = calibration.Suite{
	Factors: tuned.Rescue,
	Run: func(t *testing.T, number int) calibration.Case {
		rng := rand.New(rand.NewPCG(28, uint64(number)))
		spins, gain := 30+rng.IntN(30), logUniform(rng, 0.3, 2)
		m := star(spins, gain, float64(rng.IntN(2))*rng.Float64()/3)
		beta := float64(spins) * math.Ln2 / gain * math.Exp(0.1*rng.NormFloat64())
		s := planned[float64](newJob(t, m, backend.Options{Seed: rng.Uint64()}, beta))
		s.SeekWitnesses(t.Context())
		e := s.rescueEffort(rescueCutoffs[0])
		cooled := check.Must(s.coolTwice(t.Context(), e))
		name := fmt.Sprintf("case %d, %s at β = %.3g", number, m.name, beta)
		return calibration.Case{Number: number, Name: name, Deviations: func() []float64 {
			outcomes := slices.Clone(cooled)
			addRescueErrors(outcomes)
			check.OK(t, s.findLosses(outcomes, e))
			if hasLoss(outcomes[0]) {
				return make([]float64, 6)
			}
			return m.exact(beta).deviations(check.Must(s.withWitnessErrors(outcomes[0])))
		}}
	},
}

// None of these cases needs more than half of the factor, so there is no pin.
func TestMeasureFactorsOfARescue(t *testing.T) { rescueSuite.Measure(t, 100) }

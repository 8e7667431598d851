package mpo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

func TestALostPhaseIsNoticed(t *testing.T) {
	const spins, gain = 110, 0.05
	m, crossing := star(spins, gain, 0), spins*math.Ln2/gain
	s := planned[float64](newJob(t, m, backend.Options{}, 0.01, 0.97*crossing, 2*crossing))
	s.SeekWitnesses(t.Context())
	for i, o := range check.Must(s.search(t.Context(), s.firstEffort())) {
		p := s.judge(o)
		isRight := math.Abs(p.LogZ.Value-m.exact(p.Beta).logZ) < 0.01
		if isRight != (i == 0) || p.Reliable != isRight {
			t.Errorf("at β = %v, right is %t, with the evidence %q", p.Beta, isRight, o.loss)
		}
	}
	if !strings.Contains(fmt.Sprint(s.Warnings()), "has lost a phase") {
		t.Errorf("the warnings are %q", s.Warnings())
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

func TestMeasureFactorsOfARescue(t *testing.T) { rescueSuite.Measure(t, 100) }

package mpo

import (
	"fmt"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

// fromIdentity takes TDVP all the way from infinite temperature, where the backend would square first.
func fromIdentity[T num.Scalar](t *testing.T, m solvedModel, opts backend.Options, beta float64) (*tdvp[T], comparison) {
	s := planned[T](newJob(t, m, opts, beta))
	identity := check.Must(mps.Identity[T](s.Space.SiteDims()))
	evolution := check.Must(s.newTDVP(s.firstEffort()))
	check.OK(t, evolution.begin(t.Context(), start[T]{rho: [runs]mps.Operator[T]{identity, identity}}))
	return evolution, reach(t, evolution, beta)
}

func reach[T num.Scalar](t *testing.T, evolution *tdvp[T], beta float64) comparison {
	for !evolution.hasReached(beta) {
		check.OK(t, evolution.step(t.Context(), beta))
	}
	return check.Must(evolution.compare(t.Context(), beta))
}

func TestTDVPIsExactWhereNothingIsTruncated(t *testing.T) {
	check.Fields(t, testExact[float64], testExact[complex128])
}

func testExact[T num.Scalar](t *testing.T) {
	for _, sites := range []int{1, 2, 3} {
		terms := append(totalSpin(sites, "X"), pauliTerm(0.7, "Z", 0))
		for i := range sites - 1 {
			terms = append(terms, pauliTerm(1, "ZZ", i, i+1))
		}
		if num.IsComplex[T]() {
			terms = append(terms, totalSpin(sites, "Y")...)
		}
		m := diagonalised(fmt.Sprint(sites, " sites"), sites, terms, "X")
		evolution, c := fromIdentity[T](t, m, backend.Options{}, 2)
		p := evolution.withTDVPErrors(c)
		check.AtMost(t, m.name+": the worst deviation", worstOf(m, p), 2)
		check.AtMost(t, m.name+": the error of ln Z", p.LogZ.Error, 1e-6)
	}
}

// The errors rest on the fine run being the better one, and must follow the true error over its orders of magnitude.
func TestTheErrorsOfTDVPFollowTheTruncation(t *testing.T) {
	const beta = 4
	m := xyChain(9, 0.2, 0.3)
	want, before := m.exact(beta).logZ, math.Inf(1)
	for _, bond := range []int{8, 12, 20} {
		evolution, c := fromIdentity[float64](t, m, backend.Options{MaxBond: bond}, beta)
		p, what := evolution.withTDVPErrors(c), fmt.Sprint("at a bond of ", bond, ", ")
		miss := math.Abs(p.LogZ.Value - want)
		check.Between(t, what+"the worst deviation", worstOf(m, p), 0.2, 4)
		check.AtMost(t, what+"the fine run's miss", miss, min(before/5, math.Abs(c.points[coarse].LogZ.Value-want)))
		before = miss
	}
}

func TestAGappedChainBecomesStationary(t *testing.T) {
	const beta = 500
	m := xyChain(8, 0.4, 0)
	evolution, c := fromIdentity[float64](t, m, backend.Options{}, beta)
	p := evolution.withTDVPErrors(c)
	check.AtMost(t, "the β of the last step", evolution.beta(), beta/4)
	check.AtMost(t, "the worst deviation", worstOf(m, p), 4)
	check.AtMost(t, "the heat capacity with its error", p.HeatCapacity.Value+p.HeatCapacity.Error, 1e-3)
	check.AtMost(t, "the error of the energy", p.Energy.Error, 1e-4)
}

// Package calibration holds the factors of package tuned against seeded jobs with exact answers.
// A job runs once, and its error formulas are then evaluated for many values of the factors.
package calibration

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"text/tabwriter"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
)

// Case is a job that has run.
type Case struct {
	Number int
	Name   string
	// Deviations returns how many errors each result lies from the exact one, under the table as it stands.
	Deviations func() []float64
}

// Deviation returns the part of a miss that the exact answer's own rounding does not explain, in errors.
func Deviation(value, standardError, exact, rounding float64) float64 {
	miss := math.Abs(value-exact) - rounding
	if miss <= 0 {
		return 0
	}
	return miss / standardError
}

// Suite is a family of jobs, and the factors that their errors have. Its tests must not be parallel,
// since they change the table.
type Suite struct {
	Factors tuned.Group
	// Unpinned are the factors of which no known case needs more than half.
	Unpinned tuned.Group
	Run      func(t *testing.T, number int) Case
}

// scaled returns the deviations under a multiple of one factor.
func (c Case) scaled(f *tuned.Factor, scale float64) []float64 {
	defer func(value float64) { f.Value = value }(f.Value)
	f.Value *= scale
	return c.Deviations()
}

func worst(deviations []float64) float64 { return slices.Max(append(deviations, 0)) }

// Pin says that all results of a case lie within so many errors.
type Pin struct {
	Number int
	Errors float64
	// Without are set to 0 for it. Where one term backs up others, it must cover the true error on its own.
	Without tuned.Group
}

func (c Case) without(factors tuned.Group) Case {
	for _, f := range factors {
		with := c
		c.Deviations = func() []float64 { return with.scaled(f, 0) }
	}
	return c
}

// Check requires each pin to hold, and one to fail if any factor is halved.
func (s Suite) Check(t *testing.T, pins ...Pin) {
	var cases []Case
	for _, pin := range pins {
		c := s.Run(t, pin.Number).without(pin.Without)
		check.AtMost(t, c.Name+": the worst deviation, in errors", worst(c.Deviations()), pin.Errors)
		cases = append(cases, c)
	}
	for _, f := range s.Factors {
		var excess float64
		for i, c := range cases {
			excess = max(excess, worst(c.scaled(f, 0.5))/pins[i].Errors)
		}
		t.Logf("with half of %s, a result lies %.2f times as far off as is allowed", f.Name, excess)
		if !(excess > 1) && !slices.Contains(s.Unpinned, f) {
			t.Errorf("no pin fails with half of %s; take a new one from the long test's table", f.Name)
		}
	}
}

// Measure runs so many cases and logs what they need of each factor. Two errors must cover 95% of the results.
func (s Suite) Measure(t *testing.T, count int) {
	if !check.Long {
		t.Skip("it needs the tag long")
	}
	var cases []Case
	var all []float64
	for _, number := range check.SweepCases(t, count) {
		c := s.Run(t, number)
		cases, all = append(cases, c), append(all, c.Deviations()...)
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "factor\ttable\tresults\t95% need\tall need\tbest pin")
	for _, f := range s.Factors {
		needs := needsOf(f, cases)
		at := func(share float64) float64 { return needs[int(math.Ceil(share*float64(len(needs)-1)))] }
		_, _ = fmt.Fprintf(table, "%s\t%g\t%d\t%.2g\t%.2g\t%s\n",
			f.Name, f.Value, len(needs)-1, at(0.95), at(1), bestPin(f, cases))
	}
	_ = table.Flush() // A builder cannot fail.
	slices.Sort(all)
	covered, _ := slices.BinarySearch(all, 2)
	t.Logf("%d of %d results lie within 2 errors, and all within %.1f\n%s", covered, len(all), worst(all), &text)
	check.Between(t, "the share within 2 errors", float64(covered)/float64(len(all)), 0.95, 1)
}

// needsOf returns 0 and then the least value of a factor at which two errors cover a result, in rising order.
// It takes the results whose error would fall by a twentieth with half of the factor.
func needsOf(f *tuned.Factor, cases []Case) []float64 {
	const least, most, step = 1.0 / 16, 8, 1.15
	needs := []float64{0}
	for _, c := range cases {
		need := slices.Repeat([]float64{math.Inf(1)}, len(c.Deviations()))
		for scale := float64(most); scale > least; scale /= step {
			for i, deviation := range c.scaled(f, scale) {
				if deviation <= 2 {
					need[i] = scale * f.Value
				}
			}
		}
		halved := c.scaled(f, 0.5)
		for i, deviation := range c.Deviations() {
			if halved[i] > 1.05*deviation {
				needs = append(needs, need[i])
			}
		}
	}
	slices.Sort(needs)
	return needs
}

// bestPin returns the pin that holds most clearly, and fails as clearly with half of a factor.
func bestPin(f *tuned.Factor, cases []Case) string {
	best, bestMargin := "none", 1.0
	for _, c := range cases {
		whole, halved := worst(c.Deviations()), worst(c.scaled(f, 0.5))
		for _, errors := range []float64{1, 2, 4} {
			if margin := min(errors/whole, halved/errors); margin > bestMargin {
				best = fmt.Sprintf("{%d, %g}: %.2f, and %.2f with half", c.Number, errors, whole, halved)
				bestMargin = margin
			}
		}
	}
	return best
}

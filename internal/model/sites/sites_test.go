package sites_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/linalg"
)

func TestBoundsHoldAgainstTheSpectrum(t *testing.T) {
	rng := check.Rand(1)
	for _, names := range [][]string{{"2.5"}, {"1", "0.5", "1.5"}, {"electron", "boson:2", "fermion", "1"}} {
		for range 4 {
			terms := check.Interactions[check.Interaction](rng, names, 8, check.ModelKind{Hermitian: true})
			sum := check.Must(check.SumOn(names, terms).Hermitian())
			levels := check.Must(linalg.EigenvaluesHermitian(check.ModelMatrix(names, terms)))
			norm := max(-levels[0], levels[len(levels)-1])
			bound, local := sum.Norms()
			check.Between(t, "the bound", bound, norm*(1-1e-14), 6*norm)
			check.Between(t, "the local norm", local, 0, bound)
			check.Near(t, "the mean square", sum.MeanSquare(), floats.Dot(levels, levels)/float64(len(levels)), 1e-12*norm*norm)
			for _, beta := range []float64{0.01, 1, 100} {
				logZ := floats.LogSumExp(floats.ScaleTo(make([]float64, len(levels)), -beta, levels))
				least := logZ - beta*norm
				if len(names) == 1 {
					least = logZ - 1e-8 // One site is its own mean field.
				}
				check.Between(t, fmt.Sprint("the mean field of ", names, beta), check.Must(sum.MeanFieldBound(beta)), least, logZ)
			}
		}
	}
}

func TestTheMeanFieldFindsAClassicalNeelState(t *testing.T) {
	var terms []check.Interaction
	for i := range 9 {
		terms = append(terms, check.Interaction{Coefficient: 1, Operator: "Sy Sy", Sites: []int{i, i + 1}})
	}
	check.Near(t, "the bound", check.Must(check.SumOn(slices.Repeat([]string{"2.5"}, 10), terms).MeanFieldBound(50)), 50*9*6.25, 1e-6)
}

func TestCommutes(t *testing.T) {
	names := []string{"electron", "1", "electron"}
	h := check.SumOn(names, check.Interactions[check.Interaction](check.Rand(2), names, 20, check.ModelKind{Conserving: true}))
	for operator, want := range map[string]bool{"Sz": true, "N": true, "Sx": false, "Nupdn": false} {
		if got := h.Commutes(check.SumOn(names, check.Total(names, operator))); got != want {
			t.Errorf("the total %s commutes: %v", operator, got)
		}
	}
}

// A change to this text would shut every stored work folder out.
func TestTheSpellingIsPinned(t *testing.T) {
	terms := []check.Interaction{{Coefficient: 2, Operator: "Sz Sz", Sites: []int{0, 0}}, {Coefficient: 1i, Operator: "Cdn Cdagup", Sites: []int{1, 1}}}
	const want = "spin 1 3,electron 4,|1.333333333333e+00 0.000000000000e+00 |9.428090415821e-01 0.000000000000e+00 000000000202" +
		"|0.000000000000e+00 -1.000000000000e+00 000000010201"
	if got := check.SumOn([]string{"1", "electron"}, terms).Spelling(); got != want {
		t.Errorf("the spelling is %q", got)
	}
}

// The signs of fermions make the two orders of one product cancel.
func Example() {
	b := check.Must(sites.NewBuilder([]*sites.Site{sites.Fermion(), sites.Fermion()}))
	fmt.Println(b.Add(1, "Cdag C", []int{0, 1}, "first"), b.Add(1, "C Cdag", []int{1, 0}, "second"))
	fmt.Println(len(check.Must(b.Sum()).Terms))
	// Output:
	// <nil> <nil>
	// 0
}

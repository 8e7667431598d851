package thermal_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
	"github.com/kronsketch/kronsketch/tracest"
)

var estimators = []tracest.Estimator{tracest.XNysTrace, tracest.NystromPP, tracest.NAHutchPP, tracest.Hutchinson}

func ring(sites int) hamiltonian.Lattice {
	return check.Must(hamiltonian.Chain(sites, hamiltonian.Periodic))
}

func ising(sites int, field float64) hamiltonian.Sum {
	return check.Must(hamiltonian.TFIM(ring(sites), hamiltonian.Ising{Coupling: 1, Field: field}))
}

func heisenberg(lattice hamiltonian.Lattice, coupling float64) hamiltonian.Sum {
	return check.Must(hamiltonian.Heisenberg(lattice, hamiltonian.Exchange{Coupling: coupling, Anisotropy: 1}))
}

// twisted is a Heisenberg ring with a Dzyaloshinskii–Moriya term and tilted fields: complex, and without symmetry.
func twisted(sites int) hamiltonian.Sum {
	text := ""
	for i := range sites {
		text += fmt.Sprintf("0.2 X%d Y%d - 0.2 Y%[1]d X%[2]d + 0.1 X%[1]d + %[3]v Z%[1]d\n", i, (i+1)%sites, 0.2*math.Sin(float64(i*i)))
	}
	return check.Must(heisenberg(ring(sites), 1).Add(parse(text)))
}

func parse(text string) hamiltonian.Sum { return check.Must(hamiltonian.Parse(text)) }

// compute requires a point for each β, with finite numbers throughout. No loop over the points is then idle,
// and no comparison passes on NaN.
func compute(t *testing.T, h hamiltonian.Sum, opts thermal.Options, betas ...float64) thermal.Result {
	t.Helper()
	result, err := thermal.Compute(t.Context(), h, betas, opts)
	check.OK(t, err)
	requireWhole(t, result, len(betas))
	return result
}

func requireWhole(t *testing.T, result thermal.Result, points int) {
	t.Helper()
	if len(result.Points) != points {
		t.Fatalf("there are %d points for %d values of β", len(result.Points), points)
	}
	for _, p := range result.Points {
		for _, q := range everyQuantity(p) {
			if !num.Finite(q.Value) || !num.Finite(q.Error) || q.Error < 0 {
				t.Fatalf("at β = %v a quantity is %v", p.Beta, q)
			}
		}
	}
}

// everyQuantity lists what a point holds. At β = 0 that is without the free energy.
func everyQuantity(p thermal.Point) []thermal.Quantity {
	all := append([]thermal.Quantity{p.LogZ, p.Energy, p.HeatCapacity, p.Entropy}, p.Observables...)
	if p.FreeEnergy != nil {
		all = append(all, *p.FreeEnergy)
	}
	return all
}

// agreesWithin requires a quantity within 4 of its errors of a reference that has its own slack.
// Any value would meet that with a large enough error, so the error must be at most mostError.
func agreesWithin(t *testing.T, what string, got thermal.Quantity, want, slack, mostError float64) {
	t.Helper()
	check.Near(t, what, got.Value, want, 4*got.Error+slack)
	check.AtMost(t, what+": the reported error", got.Error, mostError)
}

// agrees is agreesWithin for a rough result, whose error may be a tenth of the reference, or of 1 if that is more.
func agrees(t *testing.T, what string, got thermal.Quantity, want, slack float64) {
	t.Helper()
	agreesWithin(t, what, got, want, slack, 0.1*max(1, math.Abs(want)))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func TestMain(m *testing.M) { check.Suite{M: m}.Run() }

package ground

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/check/calibration"
	"github.com/kronsketch/kronsketch/internal/job/tuned"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/thermal"
)

// averages are those of the ground state of a short disordered chain, found roughly by DMRG and exactly by Lanczos.
var averages = calibration.Suite{Factors: tuned.Averages, Run: runAverages}

func runAverages(t *testing.T, number int) calibration.Case {
	rng := check.Rand(uint64(number))
	sites := 8 + rng.IntN(5)
	weak := math.Pow(10, -3*rng.Float64()*float64(number%2)) // A weak bond in the middle makes a soft mode.
	field, transverse, anisotropy := rng.Float64(), float64(rng.IntN(2))*rng.Float64(), 2*rng.Float64()
	var text strings.Builder
	for i := range sites {
		fmt.Fprintf(&text, "%v Z%d + %v X%[2]d\n", weak*field*rng.NormFloat64(), i, weak*transverse)
		coupling := 0.5 + rng.Float64()
		if i == sites/2 || i == sites/2-2 {
			coupling *= weak
		}
		if i+1 < sites {
			fmt.Fprintf(&text, "%v X%d X%d + %[1]v Y%[2]d Y%[3]d + %[4]v Z%[2]d Z%[3]d\n", coupling, i, i+1, anisotropy*coupling)
		}
	}
	h := traceless.Pauli{Sum: check.Must(hamiltonian.Parse(text.String()))}
	opts := Options{Backend: Lanczos, Correlations: true}
	for _, o := range []string{"Z1", "Z0 Z1", "X3 X4", "X4", fmt.Sprint("Z0 Z", sites-1), fmt.Sprint("Z", sites/2), "X2 X4", "X2 X5 + Y2 Y5"} {
		opts.Observables = append(opts.Observables, thermal.Observable{Operator: check.Must(hamiltonian.Parse(o))})
	}
	exact := check.Must(compute(t.Context(), h, opts)).Levels[0]

	opts.Backend, opts.Tolerance = DMRG, math.Pow(10, -2-5*rng.Float64())
	n := check.Must(plan[float64](check.Must(newProblem(source{Written: h}, 0, opts)), opts)).solver.(network[float64])
	levels := check.Must(dmrg.Search(t.Context(), n.regular, n.grading.Symmetry, n.options())).Levels
	level := levels[0]
	name := fmt.Sprintf("case %d, %d sites to %.1e", number, sites, opts.Tolerance)
	if len(levels) > 1 || n.judge(level) || exact.Degeneracy != 1 { // A result would then cover several states.
		return calibration.Case{Number: number, Name: name, Deviations: func() []float64 { return nil }}
	}
	first := rng.IntN(4)
	var observables []*sweep.Operator[float64]
	for _, operator := range n.operators {
		observables = append(observables, sweep.NewOperator(check.Must(traceless.Regular[float64](operator)).Within(n.grading.Symmetry)))
	}
	return calibration.Case{Number: number, Name: name, Deviations: func() (all []float64) {
		for i, want := range exact.Observables {
			got := n.measure(observables[i], n.operators[i], level)
			all = append(all, calibration.Deviation(got.Value, got.Error, want.Value, want.Error))
		}
		pairs := check.Must(n.correlate(t.Context(), level))
		for j := first + 1; j < sites; j++ {
			value, standardError := pairs.At(first, j)
			want := exact.Correlations.At(first, j)
			all = append(all, calibration.Deviation(value, standardError, want.Value, want.Error))
		}
		return all
	}}
}

func TestHalvingAnyFactorMissesAnErrorBar(t *testing.T) {
	averages.Check(t, []calibration.Pin{{Number: 5, Errors: 1}, {Number: 33, Errors: 1}, {Number: 120, Errors: 1}, {Number: 130, Errors: 2}, {Number: 138, Errors: 1}}...)
}

func TestMeasureFactors(t *testing.T) { averages.Measure(t, 150) }

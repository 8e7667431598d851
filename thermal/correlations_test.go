package thermal_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

// plainPairs returns the correlations from a dense matrix.
func plainPairs(names []string, terms []interaction, totals map[string]float64, beta float64) func(i, j int) float64 {
	states := check.StatesWith(names, totals)
	energies, vectors, _ := linalg.EigenHermitian(check.Submatrix(check.ModelMatrix(names, terms), states))
	return func(i, j int) float64 {
		if names[i] == "fermion" || names[j] == "fermion" {
			return 0
		}
		pair := check.ModelMatrix(names, []interaction{{Coefficient: 1, Operator: "Sz Sz", Sites: []int{i, j}}})
		rotated := check.Mul(vectors.H(), check.Mul(check.Submatrix(pair, states), vectors))
		var sum, z float64
		for k, energy := range energies {
			z += math.Exp(-beta * (energy - energies[0]))
			sum += math.Exp(-beta*(energy-energies[0])) * real(rotated.At(k, k))
		}
		return sum / z
	}
}

func TestCorrelationsMatchPlainKroneckerProducts(t *testing.T) {
	t.Parallel()
	for seed, c := range []struct {
		names  []string
		totals map[string]float64
	}{
		{[]string{"1.5"}, nil},
		{[]string{"1", "0.5", "1.5"}, nil},
		{[]string{"electron", "fermion", "1"}, nil},
		{[]string{"0.5", "1", "1", "0.5"}, map[string]float64{"Sz": 1}},
		{[]string{"electron", "electron", "electron"}, map[string]float64{"N": 3}},
	} {
		kind := check.ModelKind{Hermitian: true, Conserving: c.totals != nil, Real: seed%2 == 0}
		terms := check.Interactions[interaction](check.Rand(uint64(seed)), c.names, 4*len(c.names), kind)
		opts := thermal.Options{Correlations: true}
		if sz, isFixed := c.totals["Sz"]; isFixed {
			opts.Sz = &sz
		}
		if n, isFixed := c.totals["N"]; isFixed {
			opts.Particles = new(int(n))
		}
		for _, opts.Backend = range []thermal.Backend{thermal.Exact, thermal.Lanczos, thermal.MPO} {
			for _, p := range computeModel(t, modelOn(c.names, terms), opts, 0.6, 0).Points {
				want := plainPairs(c.names, terms, c.totals, p.Beta)
				for i := range c.names {
					for j := range c.names {
						agreesWithin(t, fmt.Sprint(c.names, opts.Backend, p.Beta, i, j), p.Correlations.At(i, j), want(i, j), 1e-13, 1e-3)
					}
				}
			}
		}
	}
}

func TestTheErrorsOfCorrelationsCover(t *testing.T) {
	t.Parallel()
	betas := check.Size([]float64{0.3, 2}, []float64{0.3, 2, 6})
	systems := []hamiltonian.Sum{heisenberg(ring(12), 1)}
	if check.Long {
		systems = append(systems, heisenberg(ring(12), -1), heisenberg(openChain(13), 1), ising(11, 1), twisted(11))
	}
	line := make([][]float64, 13)
	for i := range line {
		line[i] = []float64{float64(i)}
	}
	for _, c := range []struct {
		opts       thermal.Options
		seeds      int
		leastRatio float64
	}{
		{thermal.Options{Backend: thermal.Lanczos}, check.Size(2, 3), 0.6},
		{thermal.Options{Backend: thermal.MPO, MaxBond: check.Size(32, 0)}, 1, 0.15},
	} {
		var squares, count, covered float64
		add := func(got, want thermal.Quantity) {
			miss := (got.Value - want.Value) / math.Hypot(got.Error, want.Error)
			squares, count = squares+miss*miss, count+1
			if math.Abs(miss) < 2 {
				covered++
			}
		}
		for _, h := range systems {
			exact := compute(t, h, thermal.Options{Backend: thermal.Exact, Correlations: true}, betas...)
			for seed := range c.seeds {
				c.opts.Seed, c.opts.Correlations = uint64(seed), true
				for at, p := range compute(t, h, c.opts, betas...).Points {
					want := exact.Points[at].Correlations
					for j := range want.Sites() {
						for i := range j {
							add(p.Correlations.At(i, j), want.At(i, j))
						}
						q, sites := []float64{0.5 * float64(j)}, line[:want.Sites()]
						add(check.Must(p.Correlations.StructureFactor(sites, q)), check.Must(want.StructureFactor(sites, q)))
					}
				}
			}
		}
		t.Logf("%s: %.1f%% of %v within two errors, root mean square %.2f", c.opts.Backend, 100*covered/count, count, math.Sqrt(squares/count))
		check.Between(t, "the share within two errors", covered/count, 0.92, 1)
		check.Between(t, "the misses in errors", math.Sqrt(squares/count), c.leastRatio, 1.2)
	}
}

func TestCorrelationsKeepTheSumRuleInEachField(t *testing.T) {
	t.Parallel()
	magnetization, susceptibility := check.Must(thermal.NamedObservable("magnetization", 12)), check.Must(thermal.NamedObservable("susceptibility", 12))
	opts := thermal.Options{
		Backend: thermal.Lanczos, Correlations: true, Fields: []float64{0, 1.2}, WorkDir: t.TempDir(),
		Observables: []thermal.Observable{magnetization, susceptibility},
	}
	first := check.Must(thermal.Compute(t.Context(), heisenberg(ring(12), 1), []float64{2}, opts))
	resumed := check.Must(thermal.Compute(t.Context(), heisenberg(ring(12), 1), []float64{2}, opts))
	check.Near(t, "the products of a resumed run", float64(resumed.Matvecs), 0, 0)
	for at, p := range first.Points {
		uniform := check.Must(p.Correlations.StructureFactor(make([][]float64, 12), nil))
		check.Near(t, "⟨M²⟩", 12*uniform.Value, p.Observables[1].Value/2+p.Observables[0].Value*p.Observables[0].Value, 1e-10)
		check.Near(t, "a resumed pair", resumed.Points[at].Correlations.At(0, 3).Value, p.Correlations.At(0, 3).Value, 0)
	}
	_, err := first.Points[0].Correlations.StructureFactor(nil, nil)
	check.Fails(t, err, "coordinates for 0 sites")
}

func TestAMemoSparesWorkAndKeepsResultsSmooth(t *testing.T) {
	t.Parallel()
	opts := thermal.Options{Backend: thermal.Lanczos, Memo: new(thermal.Memo)}
	compute(t, heisenberg(ring(12), 1), opts, 0.5, 4)
	opts.Backend = thermal.Auto
	again := compute(t, heisenberg(ring(12), 1), opts, 3)
	if again.Backend != thermal.Lanczos || again.Matvecs != 0 {
		t.Errorf("another temperature took %d products on %s", again.Matvecs, again.Backend)
	}
	exact := compute(t, heisenberg(ring(12), 1), thermal.Options{Backend: thermal.Exact}, 3)
	agrees(t, "ln Z", again.Points[0].LogZ, exact.Points[0].LogZ.Value, 0)

	var values []float64
	for _, anisotropy := range []float64{1.1, 1.101, 1.102, 1.103} {
		h := check.Must(hamiltonian.Heisenberg(ring(12), hamiltonian.Exchange{Coupling: 1, Anisotropy: anisotropy}))
		values = append(values, compute(t, h, opts, 0.5, 4).Points[1].HeatCapacity.Value)
	}
	check.Near(t, "the third difference", values[3]-3*values[2]+3*values[1]-values[0], 0, 0.01*math.Abs(values[1]-values[0]))
}

func ExampleCorrelations() {
	dimer, err := hamiltonian.Parse("0.25 X0 X1 + 0.25 Y0 Y1 + 0.25 Z0 Z1")
	if err != nil {
		log.Fatal(err)
	}
	result, err := thermal.Compute(context.Background(), dimer, []float64{50}, thermal.Options{Correlations: true})
	if err != nil {
		log.Fatal(err)
	}
	singlet := result.Points[0].Correlations
	staggered, err := singlet.StructureFactor([][]float64{{0}, {1}}, []float64{math.Pi})
	fmt.Printf("%.3f %.3f %v\n", singlet.At(0, 1).Value, staggered.Value, err)
	// Output: -0.250 0.500 <nil>
}

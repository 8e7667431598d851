package sector_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

var cases = []struct {
	sites  []string
	totals map[string]float64
}{
	{[]string{"1", "0.5", "1.5", "1"}, nil},
	{[]string{"1", "0.5", "1.5", "1"}, map[string]float64{"Sz": 1}},
	{[]string{"1", "0.5", "1.5", "1"}, map[string]float64{"Sz": -4}},
	{[]string{"2.5"}, map[string]float64{"Sz": 0.5}},
	{slices.Repeat([]string{"fermion"}, 8), map[string]float64{"N": 3}},
	{slices.Repeat([]string{"electron"}, 4), nil},
	{slices.Repeat([]string{"electron"}, 4), map[string]float64{"N": 5}},
	{slices.Repeat([]string{"electron"}, 4), map[string]float64{"Sz": 0}},
	{slices.Repeat([]string{"electron"}, 4), map[string]float64{"N": 3, "Sz": -0.5}},
	{[]string{"fermion", "electron", "1", "boson:2", "electron"}, map[string]float64{"N": 3, "Sz": 0.5}},
}

func totalsOf(values map[string]float64) (totals []sites.Total) {
	if sz, ok := values["Sz"]; ok {
		totals = append(totals, sites.Total{Charge: sites.TwiceSz, Value: int(2 * sz)})
	}
	if n, ok := values["N"]; ok {
		totals = append(totals, sites.Total{Charge: sites.Particles, Value: int(n)})
	}
	return totals
}

func TestEveryViewOfASectorMatchesTheDenseMatrix(t *testing.T) {
	rng := check.Rand(1)
	for _, c := range cases {
		terms := check.Interactions[check.Interaction](rng, c.sites, 30, check.ModelKind{Conserving: true})
		terms = append(terms, check.Interactions[check.Interaction](rng, c.sites, 10, check.ModelKind{})...)
		sum, states := check.SumOn(c.sites, terms), check.StatesWith(c.sites, c.totals)
		whole := check.ModelMatrix(c.sites, terms)
		want, n, what := check.Submatrix(whole, states), len(states), fmt.Sprint(c)
		basis := check.Must(sector.New(sum.Sites, totalsOf(c.totals)))
		check.Near(t, what+": the states", basis.States(), float64(n), 0)

		byRows, byProduct := linalg.New[complex128](n, n), linalg.New[complex128](n, n)
		read, product, unit := sector.Rows(basis, sum)(), sector.NewProduct[complex128](basis, sum), linalg.Identity[complex128](n)
		for i := range n {
			for _, e := range read(i) {
				byRows.Set(i, e.Col, e.Value)
			}
			product.Run(hilbert.Step[complex128]{X: unit.Col(i), Out: byProduct.Col(i), Alpha: 1}, false)
		}
		check.Close(t, what+": the rows", byRows, want, 1e-12)
		check.Close(t, what+": the product", byProduct, want, 1e-12)
		check.Near(t, what+": the mean", basis.Mean(sum), real(want.Trace())/float64(n), 1e-12)

		kept := make([]float64, whole.Rows())
		for _, state := range states {
			kept[state] = 1
		}
		projector := check.Must(check.Must(sector.Projector[float64](basis)).Dense())
		check.Close(t, what+": the projector", projector, check.Diagonal[float64](kept), 1e-14)

		omega := check.Must(krsketch.New[complex128](basis.SiteDims(), 3, krsketch.Options{Seed: 1}))
		restricted, all := check.Must(sector.Restrict[complex128](basis, omega)), check.Probes[complex128](omega)
		rows := check.Build(n, 3, func(i, j int) complex128 { return all.At(states[i], j) })
		check.Close(t, what+": the probes", check.Probes(restricted), rows, 1e-14)
	}
}

// This basis takes several tasks, several tiles, and a cut that is not the balanced one.
func TestALargeProductIsFusedAndTheSameOnAnyThreads(t *testing.T) {
	rng := check.Rand(2)
	names := slices.Repeat([]string{"electron"}, 10)
	sum := check.SumOn(names, check.Interactions[check.Interaction](rng, names, 12, check.ModelKind{Conserving: true, Real: true}))
	basis := check.Must(sector.New(sum.Sites, totalsOf(map[string]float64{"N": 9})))
	product := sector.NewProduct[float64](basis, sum)
	n := product.Len()
	x, old, oldSum := check.Vector[float64](rng, n), check.Vector[float64](rng, n), check.Vector[float64](rng, n)
	run := func(spread bool) hilbert.Step[float64] {
		step := hilbert.Step[float64]{X: x, Out: slices.Clone(old), Sum: slices.Clone(oldSum), Alpha: 0.5, Shift: 3, Keep: -1, SumX: 2, SumOut: 0.25}
		step.Others = []hilbert.Tally[float64]{{Sum: make([]float64, n), SumOut: 4}}
		product.Run(step, spread)
		return step
	}
	got := run(false)
	if !reflect.DeepEqual(got, check.OnThreads(3, func() hilbert.Step[float64] { return run(true) })) {
		t.Error("the threads change the result")
	}
	read := sector.Rows(basis, sum)()
	for i := 0; i < n; i += 97 {
		want := 3 * x[i]
		for _, e := range read(i) {
			want += real(e.Value) * x[e.Col]
		}
		want = want/2 - old[i]
		check.Near(t, "out", got.Out[i], want, 1e-12)
		check.Near(t, "sum", got.Sum[i], oldSum[i]+2*x[i]+want/4, 1e-12)
		check.Near(t, "other sum", got.Others[0].Sum[i], 4*want, 1e-12)
	}

	out := slices.Repeat([]float64{math.NaN()}, n)
	product.Run(hilbert.Step[float64]{X: x, Out: out, Alpha: 1}, true)
	if !num.AllFinite(out) {
		t.Error("Out was read although Keep is 0")
	}
	omega := check.Must(krsketch.New[float64](basis.SiteDims(), 2, krsketch.Options{}))
	check.Products(t, check.Must(sector.Restrict[float64](basis, omega)), 2)
}

func TestEmptyAndOversizedSectorsAreRefused(t *testing.T) {
	spins, electrons := []*sites.Site{sites.SpinHalf(), sites.SpinHalf()}, []*sites.Site{sites.Electron(), sites.Electron()}
	for _, c := range []struct {
		sites  []*sites.Site
		totals map[string]float64
		phrase string
	}{
		{spins, map[string]float64{"Sz": 0.5}, "the sector is empty"},
		{spins, map[string]float64{"Sz": 2}, "from Sz = -1 to Sz = 1"},
		{spins, map[string]float64{"N": 1}, "no site carries the number of particles"},
		{electrons, map[string]float64{"N": -1}, "from N = 0 to N = 4"},
		{electrons, map[string]float64{"N": 2, "Sz": 0.5}, "the sector is empty"},
		{electrons, map[string]float64{"N": 4, "Sz": 1}, "the sector is empty"},
		{slices.Repeat(spins, 600), map[string]float64{"Sz": 0}, "too many states"},
		{slices.Repeat(spins, 50000), map[string]float64{"Sz": 0}, "too large"},
	} {
		_, err := sector.New(c.sites, totalsOf(c.totals))
		check.Fails(t, err, c.phrase)
	}
}

// Two particles on 200 sites have no more states than pairs, although the whole space cannot be counted.
func Example() {
	basis := check.Must(sector.New(slices.Repeat([]*sites.Site{sites.Fermion()}, 200), []sites.Total{{Charge: sites.Particles, Value: 2}}))
	fmt.Println(basis, basis.States())
	// Output: 200 sites with N = 2 19900
}

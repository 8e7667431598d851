package molecule_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/molecule"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/thermal"
)

// Two electrons on two orbitals repel each other by 4 on the first.
func ExampleMean() {
	integrals := sites.NewIntegrals(2)
	integrals.AddTwoBody(4, 0, 2, 0, 2)
	pair := check.Must(sector.New([]*sites.Site{sites.Electron(), sites.Electron()}, check.Must(sites.Totals(new(0.0), new(2)))))
	fmt.Printf("%.3f\n", molecule.Mean(pair, integrals))
	// Output: 1.000
}

// randomMolecule returns one with every integral, both as it is read and in terms. Spin down may have its own.
func randomMolecule(t *testing.T, rng *rand.Rand, orbitals, spins int) (read, inTerms hamiltonian.Model) {
	var text strings.Builder
	fmt.Fprintf(&text, "&FCI NORB=%d, NELEC=2 &END\n", orbitals)
	var pairs [][2]int
	for i := range spins * orbitals {
		for j := i / orbitals * orbitals; j <= i; j++ {
			pairs = append(pairs, [2]int{i + 1, j + 1})
		}
	}
	for at, first := range pairs {
		for _, second := range pairs[:at+1] {
			fmt.Fprintln(&text, rng.NormFloat64()/5, first[0], first[1], second[0], second[1])
		}
	}
	for _, pair := range pairs {
		fmt.Fprintln(&text, rng.NormFloat64(), pair[0], pair[1], 0, 0)
	}
	text.WriteString("1.5 0 0 0 0\n")
	system, _, err := hamiltonian.ReadSystem(strings.NewReader(text.String()), hamiltonian.ModelOptions{})
	check.OK(t, err)
	if _, integrals := sites.Parts(system.Model); integrals == nil {
		t.Fatal("the file was read as terms")
	}
	if orbitals > 6 {
		return system.Model, hamiltonian.Model{}
	}
	return system.Model, check.Must(system.Model.Scale(1))
}

func TestIntegralsActAsTheirTermsDo(t *testing.T) {
	rng := check.Rand(1)
	for _, c := range []struct {
		orbitals, spins, electrons int
		backend                    thermal.Backend
		axis                       string
	}{
		{3, 1, 0, thermal.Exact, "z"}, {3, 2, 1, thermal.Exact, "y"}, {3, 1, 2, thermal.MPO, "z"}, {3, 2, 6, thermal.Exact, "z"},
		{4, 2, 3, thermal.Exact, "x"}, {4, 1, 7, thermal.Lanczos, "z"}, {4, 2, 4, thermal.Vector, "y"},
		{6, 2, 5, thermal.Lanczos, "y"}, {5, 2, 4, thermal.Lanczos, "z"},
	} {
		read, inTerms := randomMolecule(t, rng, c.orbitals, c.spins)
		check.Near(t, "the constant", read.Constant(), inTerms.Constant(), 1e-12)
		spin := check.Must(thermal.NamedModelObservable("magnetization-"+c.axis, read.Sites()))
		opts := thermal.Options{Particles: &c.electrons, Backend: thermal.Exact, Fields: []float64{0.3}, FieldOperator: &spin}
		hop := check.Must(hamiltonian.NewModel(read.Sites(), hamiltonian.Interaction{Coefficient: 1, Operator: "Hop", Sites: []int{0, 2}}))
		opts.Observables = []thermal.Observable{{Model: hop}, spin} // The hop sees the signs of the determinants.
		betas := []float64{0, 0.3, 5}
		want := check.Must(thermal.ComputeModel(t.Context(), inTerms, betas, opts)).Points
		opts.Backend = c.backend
		for i, got := range check.Must(thermal.ComputeModel(t.Context(), read, betas, opts)).Points {
			own := append([]thermal.Quantity{got.LogZ, got.Energy, got.HeatCapacity}, got.Observables...)
			for k, truth := range append([]thermal.Quantity{want[i].LogZ, want[i].Energy, want[i].HeatCapacity}, want[i].Observables...) {
				what := fmt.Sprintf("%+v at β = %v, quantity %d", c, got.Beta, k)
				check.Near(t, what, own[k].Value, truth.Value, 5*(own[k].Error+truth.Error))
				check.AtMost(t, what+": the error", own[k].Error, []float64{1e-12, 0.2, 1e-3}[i])
			}
		}
		levels := func(h hamiltonian.Model, backend ground.Backend) []ground.Level {
			return check.Must(ground.ComputeModel(t.Context(), h, ground.Options{Particles: &c.electrons, Backend: backend})).Levels
		}
		backend := map[thermal.Backend]ground.Backend{thermal.Lanczos: ground.Lanczos, thermal.MPO: ground.DMRG}[c.backend]
		check.Near(t, fmt.Sprint(c, ": the ground state"), levels(read, backend)[0].Energy.Value, levels(inTerms, ground.Exact)[0].Energy.Value, 1e-7)
	}
}

func TestTwoElectronsInManyOrbitalsNeedNoTerms(t *testing.T) {
	read, _ := randomMolecule(t, check.Rand(2), 26, 1)
	lowest := check.Must(ground.ComputeModel(t.Context(), read, ground.Options{Particles: new(2), Backend: ground.Lanczos})).Levels[0]
	cold := check.Must(thermal.ComputeModel(t.Context(), read, []float64{1e4}, thermal.Options{Particles: new(2), Backend: thermal.Exact}))
	check.Near(t, "the product against the matrix", lowest.Energy.Value, cold.Points[0].Energy.Value, 1e-9)
	_, err := read.Scale(2)
	check.Fails(t, err, "more than the limit")
}

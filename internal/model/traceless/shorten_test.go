package traceless_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
)

func TestAShortenedLatticeIsTheSmallerOne(t *testing.T) {
	exchange := hamiltonian.Exchange{Coupling: 1, SecondCoupling: 0.3, Anisotropy: 0.5}
	magnet := func(spins ...float64) func(hamiltonian.Lattice) hamiltonian.Model {
		return func(l hamiltonian.Lattice) hamiltonian.Model {
			return check.Must(hamiltonian.NewMagnet(l, hamiltonian.Magnet{Spins: spins, Exchange: exchange}))
		}
	}
	hubbard := func(l hamiltonian.Lattice) hamiltonian.Model {
		return check.Must(hamiltonian.NewHubbard(l, hamiltonian.Hubbard{Hopping: 1, Interaction: 4}))
	}
	chain := func(sites int, boundary hamiltonian.Boundary) hamiltonian.Lattice {
		return check.Must(hamiltonian.Chain(sites, boundary))
	}
	cylinder := func(length, width int) hamiltonian.Lattice {
		return check.Must(hamiltonian.Grid(hamiltonian.Square, length, width, hamiltonian.Cylinder))
	}
	impurity := slices.Repeat([]float64{0.5}, 50)
	impurity[15] = 1
	for name, c := range map[string]struct {
		model       func(hamiltonian.Lattice) hamiltonian.Model
		long, short hamiltonian.Lattice
		totals      []sites.Total
	}{
		"an open chain":           {magnet(), chain(101, hamiltonian.Open), chain(20, hamiltonian.Open), nil},
		"a ring":                  {magnet(), chain(32, hamiltonian.Periodic), chain(20, hamiltonian.Periodic), nil},
		"a cylinder":              {magnet(), cylinder(20, 4), cylinder(5, 4), nil},
		"two kinds of spin":       {magnet(0.5, 1), chain(50, hamiltonian.Periodic), chain(20, hamiltonian.Periodic), nil},
		"a period of five":        {magnet(1, 0.5, 0.5, 0.5, 0.5), chain(50, hamiltonian.Open), chain(20, hamiltonian.Open), nil},
		"one odd site":            {magnet(impurity...), chain(50, hamiltonian.Open), chain(50, hamiltonian.Open), nil},
		"a cylinder of five legs": {magnet(), cylinder(20, 5), cylinder(4, 5), nil},
		"electrons in a sector":   {hubbard, chain(44, hamiltonian.Periodic), chain(20, hamiltonian.Periodic), []sites.Total{{Charge: sites.Particles, Value: 44}}},
		"a short chain":           {hubbard, chain(3, hamiltonian.Open), chain(3, hamiltonian.Open), nil},
	} {
		long := check.Must(traceless.FromModel(c.model(c.long), c.totals))
		got := check.Must(long.Shortened(long.ExcisionTo(20)))
		want := check.Must(traceless.FromModel(c.model(c.short), nil))
		want = check.Must(want.Shortened(traceless.Excision{})) // That drops only the constant.
		if got.Spelling() != want.Spelling() || got.InSector() {
			t.Errorf("%s: %d terms on %v, want %d on %v", name, got.Terms, got.Space, want.Terms, want.Space)
		}
	}
}

func TestAShortProjectorKeepsTheFilling(t *testing.T) {
	chain := check.Must(hamiltonian.Chain(44, hamiltonian.Open))
	magnet := check.Must(hamiltonian.NewMagnet(chain, hamiltonian.Magnet{Exchange: hamiltonian.Exchange{Coupling: 1}}))
	// These are the numbers of states of 20 spins with 10, 5 and none of them down.
	for twiceSz, states := range map[int]float64{0: 184756, 22: 15504, 44: 1} {
		long := check.Must(traceless.FromModel(magnet, []sites.Total{{Charge: sites.TwiceSz, Value: twiceSz}}))
		projector := traceless.ShortProjector[float64](long, long.ExcisionTo(20))
		check.Near(t, "the logarithm of the trace", check.Must(projector.Trace()).Log(), math.Log(states), 1e-12)
	}
}

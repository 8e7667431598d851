package ground_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/check"
)

// aklt is the chain of Affleck, Kennedy, Lieb and Tasaki. Each end has a free spin ½.
func aklt(sites int) chain {
	c := chain{site: "1", sites: sites}.plus("SdotS", 1, 1)
	for site := range sites - 1 {
		for _, first := range []string{"Sx", "Sy", "Sz"} {
			for _, second := range []string{"Sx", "Sy", "Sz"} {
				operator := fmt.Sprint(first, " ", first, " ", second, " ", second)
				c.terms = append(c.terms, interaction{Coefficient: 1.0 / 3, Operator: operator, Sites: []int{site, site + 1, site, site + 1}})
			}
		}
	}
	return c
}

// The states of these levels differ at far places, or everywhere. So no term leads from one to another.
func TestDMRGFindsEveryStateOfALevel(t *testing.T) {
	t.Parallel()
	n := check.Size(12, 48)
	ring := chain{site: "1/2", sites: n, isRing: true}
	for _, c := range []struct {
		name string
		chain
		sz     *float64
		states int
	}{
		{"AKLT", aklt(n), nil, 4},
		{"AKLT at Sz = 0", aklt(n), new(0.0), 2},
		{"Majumdar–Ghosh ring", ring.plus("SdotS", 1, 1).plus("SdotS", 2, 0.5), nil, 2},
		{"Majumdar–Ghosh ring at Sz = 0", ring.plus("SdotS", 1, 1).plus("SdotS", 2, 0.5), new(0.0), 2},
		{"Néel chain", spins(2*n).plus("SdotS", 1, 1).plus("SzSz", 1, 4), nil, 2},
		{"Néel ring at Sz = 0", chain{site: "1/2", sites: 2 * n, isRing: true}.plus("SdotS", 1, 1).plus("SzSz", 1, 4), new(0.0), 2},
		{"Néel chain of spins 1", chain{site: "1", sites: n}.plus("SdotS", 1, 1).plus("SzSz", 1, 1), nil, 2},
		{"tilted Ising", chain{site: "1", sites: n}.plus("SzSz", 1, -1).plus("Sx", 0, 0.4).plus("Sy", 0, 0.3), nil, 2},
		{"easy-axis ferromagnet", spins(n).plus("SdotS", 1, -1).plus("SzSz", 1, -0.3), nil, 2},
		{"period three", chain{site: "fermion", sites: 3 * (n / 2), isRing: true}.plus("Hop", 1, 0.2).plus("N N", 1, 3).plus("N N", 2, 3).plus("N", 0, -4), nil, 3},
	} {
		for seed := range uint64(check.Size(1, 4)) {
			levels := solve(t, c.model(), ground.Options{Backend: ground.DMRG, Sz: c.sz, Levels: c.states, Seed: seed, Tolerance: 1e-3}).Levels
			what := fmt.Sprintf("%s, seed %d: the width of the level", c.name, seed)
			check.AtMost(t, what, levels[c.states-1].Energy.Value-levels[0].Energy.Value, 5e-3)
			if c.sites <= 40 { // On fewer sites the states of a level may be told apart.
				continue
			}
			alone := solve(t, c.model(), ground.Options{Backend: ground.DMRG, Sz: c.sz, Seed: seed, Tolerance: 1e-3}).Levels[0]
			if alone.Degeneracy != 0 && alone.Degeneracy != c.states {
				t.Errorf("%s, seed %d: the degeneracy is %d", c.name, seed, alone.Degeneracy)
			}
		}
	}
}

// A state with one spin more lies low only once that has spread over the chain.
func TestDMRGFollowsAMultipletThroughAllItsSectors(t *testing.T) {
	t.Parallel()
	n := check.Size(12, 40)
	for i, level := range solve(t, spins(n).plus("SdotS", 1, -1).model(), ground.Options{Backend: ground.DMRG, Levels: n / 2}).Levels {
		check.Near(t, "a level", level.Energy.Value, -0.25*float64(n-1), 2*level.Energy.Error)
		if level.Degeneracy != 0 && level.Degeneracy != n+1 {
			t.Errorf("level %d has the degeneracy %d", i, level.Degeneracy)
		}
	}
	// By the theorem of Lieb and Mattis, each cell of a spin 1 and a spin ½ adds ½ to the total spin.
	cells := check.Size(5, 12)
	ferrimagnet := modelOn(slices.Repeat([]string{"1", "1/2"}, cells), spins(2*cells).plus("SdotS", 1, 1).terms)
	levels := solve(t, ferrimagnet, ground.Options{Backend: ground.DMRG, Levels: cells + 2, Tolerance: 1e-5}).Levels
	check.AtMost(t, "the width of the multiplet", levels[cells].Energy.Value-levels[0].Energy.Value, 3e-5)
	check.Between(t, "the gap above it", levels[cells+1].Energy.Value-levels[0].Energy.Value, 0.01, 1)
}

// Pairs of spins turn only together, and one pair must break. Any odd change of the total mends that, and so lies low.
func TestDMRGDoubtsLevelsWhosePartsItCannotHold(t *testing.T) {
	t.Parallel()
	field := func(site int) float64 { return 1e-3 * math.Sin(float64(site*site)) }
	inPairs := func(site int) float64 { return float64(site%2 - 1) }
	for sites, isReliable := range map[int]bool{12: true, 64: false} {
		h := spins(sites).with("SzSz", 1, inPairs).with("Sz", 0, field).model()
		result := solve(t, h, ground.Options{Backend: ground.DMRG, Sz: new(1.0)})
		if result.Levels[0].Reliable != isReliable || warns(result, "may be missing") == isReliable {
			t.Errorf("%d sites: reliable is %v, with the warnings %q", sites, result.Levels[0].Reliable, result.Warnings)
		}
	}
}

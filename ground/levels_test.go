package ground

import (
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal"
)

// rough returns a state such as DMRG finds. Its observable and its one correlation have the same value.
func rough(energy, uncertainty float64, twiceSz int32, average float64) found[float64] {
	return found[float64]{
		energy:       thermal.Quantity{Value: energy, Error: uncertainty},
		grading:      space.Grading{Totals: []sites.Total{{Charge: sites.TwiceSz}}},
		total:        blocks.Charge{twiceSz},
		observables:  []thermal.Quantity{{Value: average, Error: 1e-3}},
		correlations: &pairs.Matrix{Sites: 1, Values: []float64{average}, Errors: []float64{1e-3}},
	}
}

func TestStatesThatErrorsCannotTellApartAreOrderedButNotCounted(t *testing.T) {
	t.Parallel()
	s := solution[float64]{floor: 2, states: []found[float64]{
		rough(1+2e-7, 1e-7, 0, 0.1), rough(1, 1e-14, -2, 5), rough(1+1e-7, 3e-7, 0, 0.3), rough(1, 1e-14, 2, 7), rough(0, 1e-2, 4, 9),
	}}
	j := &job[float64]{Options: Options{Correlations: true}, problem: problem{operators: make([]traceless.Sum, 1)}}
	list := func() (levels []Level) {
		for _, e := range s.entries(4, 1e-10) {
			levels = append(levels, j.level(s, e, 0))
		}
		return levels
	}
	levels := list()
	for i, want := range []struct {
		energy, sz, average, spread float64
		degeneracy                  int
	}{{0, 2, 9, 0, 1}, {1, 0, 0.2, 0.1, 0}, {1, 0, 0.2, 0.1, 0}, {1 + 1e-7, 1, 7, 0, 0}} {
		got := levels[i]
		if got.Energy.Value != want.energy || *got.Sz != want.sz || got.Degeneracy != want.degeneracy || !got.Reliable {
			t.Errorf("level %d is %+v at Sz %v", i, got, *got.Sz)
		}
		for _, q := range []thermal.Quantity{got.Observables[0], got.Correlations.At(0, 0)} {
			check.Near(t, "an average", q.Value, want.average, 1e-12)
			check.Near(t, "its error", q.Error, want.spread+1e-3, 1e-12)
		}
	}
	check.Near(t, "the error that covers the roughest state", levels[1].Energy.Error, 2e-7, 1e-12)

	s.floor = 1 + 5e-7
	if levels = list(); !levels[0].Reliable || levels[0].Degeneracy != 1 || slices.ContainsFunc(levels[1:], func(l Level) bool { return l.Reliable }) {
		t.Errorf("with a low floor: %+v", levels)
	}
	s.floor, s.states[0].isDoubtful = math.Inf(1), true
	if levels = list(); levels[1].Reliable || !levels[3].Reliable {
		t.Errorf("with a doubtful state: %+v", levels)
	}
}

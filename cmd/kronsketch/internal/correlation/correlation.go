// Package correlation reports ⟨SᶻᵢSᶻⱼ⟩ and the structure factor, for each command that finds them.
package correlation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/lattice"
	"github.com/kronsketch/kronsketch/thermal"
)

// Help describes --correlations.
const Help = "also find ⟨Sz Sz⟩ for all pairs of sites, and the structure factor if they have coordinates; " +
	"--plot then draws those"

// Report holds the correlations of some states: at several temperatures, in several fields, or of several levels.
type Report struct {
	positions [][]float64
	waves     [][]float64
	states    []state
}

type state struct {
	name       string
	isReliable bool
	pairs      *thermal.Correlations
	factors    []thermal.Quantity // There is one for each wave vector.
}

// New starts a report on sites with a layout. It refuses so many states as could not be written out.
func New(layout lattice.Layout, sites, states int) (*Report, error) {
	const bytesPerPair, bytesPerWave = 400, 800 // The text is held several times.
	r := &Report{positions: layout.Positions}
	what := fmt.Sprintf("listing the correlations of %d sites %d times", sites, states)
	bytes := bytesPerPair * float64(sites) * float64(sites) * float64(states)
	if err := sysmem.Check(what, bytes); err != nil {
		return nil, cli.BadInput(err)
	}
	r.waves = layout.WaveVectors()
	bytes += bytesPerWave * float64(len(r.waves)) * float64(states)
	return r, cli.BadInput(sysmem.Check(what, bytes))
}

// Add takes the next state. Its name is for tables and legends.
func (r *Report) Add(ctx context.Context, name string, pairs *thermal.Correlations, isReliable bool) error {
	s := state{name, isReliable, pairs, make([]thermal.Quantity, len(r.waves))}
	r.states = append(r.states, s)
	return parallel.Try(ctx, parallel.Threads(), len(s.factors), func(_, i int) (err error) {
		s.factors[i], err = pairs.StructureFactor(r.positions, r.waves[i])
		return err
	})
}

// Matrix is the correlations in JSON.
type Matrix struct {
	Value [][]float64 `json:"value"`
	Error [][]float64 `json:"error"`
}

// Factor is the structure factor at one wave vector, in JSON.
type Factor struct {
	Q     []float64 `json:"q"`
	Value float64   `json:"value"`
	Error float64   `json:"error"`
}

// Document returns the JSON of the i-th state. A nil report has none.
func (r *Report) Document(i int) (m *Matrix, factors []Factor) {
	if r == nil {
		return nil, nil
	}
	s := r.states[i]
	m = new(Matrix)
	for row := range s.pairs.Sites() {
		var values, errs []float64
		for col := range s.pairs.Sites() {
			pair := s.pairs.At(row, col)
			values, errs = append(values, pair.Value), append(errs, pair.Error)
		}
		m.Value, m.Error = append(m.Value, values), append(m.Error, errs)
	}
	for k, factor := range s.factors {
		factors = append(factors, Factor{r.waves[k], factor.Value, factor.Error})
	}
	return m, factors
}

// Widen adds columns for each pair and each wave vector to a CSV table that has a row for each state.
func (r *Report) Widen(table cli.Table) cli.Table {
	if r == nil {
		return table
	}
	isTaken := map[string]bool{}
	for _, heading := range table[0] {
		isTaken[heading] = true
	}
	add := func(key string, of func(state) thermal.Quantity) {
		for isTaken[key] || isTaken[key+"_error"] {
			key = "correlation_" + key
		}
		table[0] = append(table[0], key, key+"_error")
		for i, s := range r.states {
			table[i+1] = append(table[i+1], report.Row(of(s).Value, of(s).Error)...)
		}
	}
	sites := r.states[0].pairs.Sites()
	for i := range sites {
		for j := i; j < sites; j++ {
			add(fmt.Sprintf("szsz_%d_%d", i, j), func(s state) thermal.Quantity { return s.pairs.At(i, j) })
		}
	}
	for k, q := range r.waves {
		add("structure_factor("+join("%.6g", " ", 1, q)+")", func(s state) thermal.Quantity { return s.factors[k] })
	}
	return table
}

// join formats each component of a vector, in some unit.
func join(format, separator string, unit float64, vector []float64) string {
	write := func(component float64) string { return fmt.Sprintf(format, component/unit+0) } // Adding 0 turns −0 to 0.
	return strings.Join(report.Words(vector, write), separator)
}

// Tables shows people the first pairs and the highest peak of each state.
func (r *Report) Tables() []cli.Table {
	const shownPairs = 4
	if r == nil {
		return nil
	}
	sites := r.states[0].pairs.Sites()
	first, last := min(1, sites-1), min(shownPairs, sites-1)
	table := cli.Table{{"correlations"}}
	for j := first; j <= last; j++ {
		table[0] = append(table[0], fmt.Sprintf("Sz0 Sz%d", j))
	}
	if r.waves != nil {
		table[0] = append(table[0], "highest S(q)", "at q/π")
	}
	for _, s := range r.states {
		row := []string{s.name}
		for j := first; j <= last; j++ {
			row = append(row, report.Measurement(s.pairs.At(0, j).Value, s.pairs.At(0, j).Error))
		}
		if r.waves != nil {
			peak := r.peak(s)
			height := report.Measurement(s.factors[peak].Value, s.factors[peak].Error)
			row = append(row, height, join("%.4g", ", ", math.Pi, r.waves[peak]))
		}
		table = append(table, row)
	}
	return []cli.Table{table, {{"--format json and csv list every pair and wave vector."}}}
}

// peak returns the place of a state's highest structure factor. Of equal ones, it takes the shortest wave vector,
// and then the last.
func (r *Report) peak(s state) (place int) {
	const tie = 1e-9
	highest := slices.MaxFunc(s.factors, byValue).Value
	shortest := math.Inf(1)
	for k, q := range r.waves {
		length := floats.Norm(q, 2)
		if s.factors[k].Value >= highest-tie*math.Abs(highest) && length <= shortest*(1+tie) {
			place, shortest = k, length
		}
	}
	return place
}

func byValue(a, b thermal.Quantity) int { return cmp.Compare(a.Value, b.Value) }

package ground

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

func (j *job) views() cli.Views[Document] {
	views := cli.Views[Document]{
		Document: j.document(),
		CSV:      j.withDegeneracy(j.Correlations.Widen(j.csv())),
		Method:   j.method(),
		Tables:   []cli.Table{j.table()},
		Footnote: "In parentheses is the error, in the last digits shown.",
	}
	if entropies := j.result.Entanglement; len(j.System.Fields.List) <= 1 && len(entropies) > 0 {
		middle := fmt.Sprintf("%.4f", entropies[(len(entropies)-1)/2])
		views.Tables = append(views.Tables, cli.Table{{"entanglement entropy in the middle", middle}})
	}
	if len(j.result.Crossings) > 0 {
		views.Tables = append(views.Tables, j.crossingsTable())
	}
	views.Tables = append(views.Tables, j.Correlations.Tables()...)
	return views
}

func (j *job) method() string { return j.Method(string(j.result.Backend), "", j.result.MaxBond) }

func (j *job) observableLabels() (labels []string) {
	for i, kind := range j.Kinds() {
		labels = append(labels, j.System.Units.Label(j.Options.Observables[i].Name, kind))
	}
	return labels
}

// gapLabel never says "per site".
func (j *job) gapLabel(name string) string {
	return j.System.Units.LabelIn(name, j.System.Units.Symbol(laboratory.Energy))
}

// table leaves out the columns that would be empty.
func (j *job) table() cli.Table {
	units := j.System.Units
	header := []string{units.LabelIn("field", "T"), "level", units.Label("energy", laboratory.Energy)}
	rest := []string{j.gapLabel("gap"), "Sz", "particles", "degeneracy"}
	table := cli.Table{slices.Concat(header, rest, j.observableLabels())}
	showsDegeneracy := slices.ContainsFunc(j.result.Levels, func(l ground.Level) bool { return l.Degeneracy != 1 })
	for _, s := range j.states {
		table = append(table, j.tableRow(s, showsDegeneracy))
	}
	for column := len(table[0]) - 1; column >= 0; column-- {
		if slices.ContainsFunc(table[1:], func(row []string) bool { return row[column] != "" }) {
			continue
		}
		for i, row := range table {
			table[i] = slices.Delete(row, column, column+1)
		}
	}
	return table
}

func (j *job) tableRow(level state, showsDegeneracy bool) []string {
	var field, gap, sz, states string
	if j.System.Fields.List != nil {
		field = fmt.Sprintf("%.6g", *level.field)
	}
	energy := cli.Marked(report.Measurement(level.Energy.Value, level.Energy.Error), level.Reliable)
	if level.number > 0 {
		gap = report.Measurement(level.gap.Value, level.gap.Error)
	}
	if level.Sz != nil {
		sz = formatSz(*level.Sz)
	}
	if showsDegeneracy {
		states = cmp.Or(report.Cell(cli.OrNull(level.Degeneracy)), "?")
	}
	row := []string{field, strconv.Itoa(level.number), energy, gap, sz, report.Cell(level.Particles), states}
	for _, q := range level.Observables {
		row = append(row, report.Measurement(q.Value, q.Error))
	}
	return row
}

func (j *job) crossingsTable() cli.Table {
	table := cli.Table{{j.System.Units.LabelIn("crossing at field", "T"), "Sz below", "Sz above"}}
	for _, c := range j.result.Crossings {
		field := cli.Marked(report.Measurement(c.Field.Value, c.Field.Error), isReliable(c))
		table = append(table, []string{field, formatSz(*c.Below.Sz), formatSz(*c.Above.Sz)})
	}
	return table
}

func formatSz(sz float64) string { return sites.FormatHalves(int(2 * sz)) }

func (j *job) csv() cli.Table {
	quantities := []string{"energy", "gap"}
	for _, o := range j.Options.Observables {
		quantities = append(quantities, o.Name)
	}
	table := cli.Table{report.Header([]string{"level"}, quantities, []string{"sz", "particles", "reliable", "seed"})}
	for _, s := range j.states {
		row := []string{strconv.Itoa(s.number)}
		for _, q := range append([]thermal.Quantity{s.Energy, s.gap}, s.Observables...) {
			row = append(row, report.Number(q.Value), report.Number(q.Error))
		}
		table = append(table, append(row, report.Row(s.Sz, s.Particles, s.Reliable, j.Seed, s.field)...))
	}
	return table
}

// withDegeneracy adds the last column of the CSV. It follows even the correlations, so that no other column moves.
func (j *job) withDegeneracy(csv cli.Table) cli.Table {
	title := "degeneracy"
	for slices.Contains(csv[0], title) { // An observable of that name keeps its column.
		title = "level_" + title
	}
	csv[0] = append(csv[0], title)
	for i, s := range j.states {
		csv[i+1] = append(csv[i+1], report.Cell(cli.OrNull(s.Degeneracy)))
	}
	return csv
}

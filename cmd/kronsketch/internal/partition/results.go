package partition

import (
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// temperature returns that of the i-th point.
func (j *job) temperature(i int) float64 { return j.temperatures[i%len(j.temperatures)] }

// field returns that of the i-th point, or nil if the system has none.
func (j *job) field(i int) *float64 { return j.System.Fields.At(i, len(j.temperatures)) }

// column is one quantity in every output.
type column struct {
	key     string // CSV calls it so.
	heading string // The table calls it so.
	label   string // The plot calls it so.
	kind    laboratory.Kind
	of      func(thermal.Point) *thermal.Quantity // It returns nil where the quantity is not defined.
}

var standardColumns = []column{
	{"log_z", "ln Z", "ln Z", laboratory.Count, func(p thermal.Point) *thermal.Quantity { return &p.LogZ }},
	{"free_energy", "free energy", "Free energy F", laboratory.Energy,
		func(p thermal.Point) *thermal.Quantity { return p.FreeEnergy }},
	{"energy", "energy", "Energy E", laboratory.Energy, func(p thermal.Point) *thermal.Quantity { return &p.Energy }},
	{"heat_capacity", "heat capacity", "Heat capacity C", laboratory.Entropy,
		func(p thermal.Point) *thermal.Quantity { return &p.HeatCapacity }},
	{"entropy", "entropy", "Entropy S", laboratory.Entropy,
		func(p thermal.Point) *thermal.Quantity { return &p.Entropy }},
}

func (j *job) columns() []column {
	columns := slices.Clone(standardColumns)
	for i, kind := range j.Kinds() {
		name := j.Options.Observables[i].Name
		average := func(p thermal.Point) *thermal.Quantity { return &p.Observables[i] }
		columns = append(columns, column{name, name, name, kind, average})
	}
	return columns
}

func (j *job) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: j.document(),
		CSV:      j.Correlations.Widen(j.csv()),
		Method:   j.method(),
		Tables:   append([]cli.Table{j.table()}, j.Correlations.Tables()...),
		Footnote: cli.ErrorFootnote,
	}
}

// method says in one line how the result was computed.
func (j *job) method() string {
	r, text := j.result, ""
	if r.Sectors > 0 {
		text += fmt.Sprintf(", sectors %d", r.Sectors)
	}
	if r.Estimator != "" {
		text += fmt.Sprintf(", estimator %s, probes %d (%d audit)", r.Estimator, r.Probes, r.Audit)
	}
	if r.Backend == thermal.Vector || r.Backend == thermal.Lanczos {
		text += fmt.Sprintf(", matvecs %d", r.Matvecs)
	}
	return j.Method(string(r.Backend), text, r.MaxBond)
}

func (j *job) table() cli.Table {
	columns := j.columns()
	header := []string{"beta", j.System.Units.LabelIn("T", "K")}
	if j.System.Fields.List != nil {
		header = append(header, j.System.Units.LabelIn("field", "T"))
	}
	for _, c := range columns {
		header = append(header, j.System.Units.Label(c.heading, c.kind))
	}
	if j.result.Backend == thermal.MPS {
		header = append(header, j.System.Units.Label("ln Z", laboratory.Count)+" at least")
	}
	table := cli.Table{header}
	for i := range j.result.Points {
		table = append(table, j.tableRow(columns, i))
	}
	return table
}

func (j *job) tableRow(columns []column, i int) []string {
	const undefined = "-"
	point := j.result.Points[i]
	row := []string{fmt.Sprintf("%.6g", point.Beta), undefined}
	if point.Beta != 0 {
		row[1] = fmt.Sprintf("%.6g", j.temperature(i))
	}
	if j.System.Fields.List != nil {
		row = append(row, fmt.Sprintf("%.6g", *j.field(i)))
	}
	for _, c := range columns {
		cell := undefined
		if q := c.of(point); q != nil {
			cell = report.Measurement(q.Value, q.Error)
		}
		row = append(row, cell)
	}
	if j.result.Backend == thermal.MPS && point.LogZLowerBound != nil {
		// Rounding down to six decimals keeps it a lower bound.
		row = append(row, report.Number(math.Floor(*point.LogZLowerBound*1e6)/1e6))
	}
	row[len(row)-1] = cli.Marked(row[len(row)-1], point.Reliable)
	return row
}

func (j *job) csv() cli.Table {
	columns := j.columns()
	keys := report.Words(columns, func(c column) string { return c.key })
	trailer := []string{"reliable", "probes", "seed", "log_z_lower_bound"}
	table := cli.Table{report.Header([]string{"beta", "temperature"}, keys, trailer)}
	for i, point := range j.result.Points {
		row := report.Row(point.Beta, cli.OrNull(j.temperature(i)))
		for _, c := range columns {
			if q := c.of(point); q != nil {
				row = append(row, report.Number(q.Value), report.Number(q.Error))
			} else {
				row = append(row, "", "")
			}
		}
		rest := report.Row(point.Reliable, point.Probes, j.Seed, point.LogZLowerBound, j.field(i))
		table = append(table, append(row, rest...))
	}
	return table
}

package partition

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// results are a finished job, with all that its outputs show.
type results struct {
	thermal.Result
	job
}

// temperature returns that of the i-th point.
func (r results) temperature(i int) float64 { return r.temperatures[i%len(r.temperatures)] }

// field returns that of the i-th point, or nil if the system has none.
func (r results) field(i int) *float64 {
	if r.hasFieldList() {
		return &r.system.Fields.List[i/len(r.temperatures)]
	}
	return r.system.Fields.Value
}

func (r results) hasFieldList() bool { return r.system.Fields.List != nil }

// addCorrelations hands those of each point to their report.
func (r results) addCorrelations(ctx context.Context) error {
	if r.correlations == nil {
		return nil
	}
	for i, point := range r.Points {
		name := "T = ∞"
		if point.Beta > 0 {
			name = r.system.Units.NameTemperature(r.temperature(i))
		}
		if r.hasFieldList() {
			name += ", " + r.system.Units.NameField(*r.field(i))
		}
		if err := r.correlations.Add(ctx, name, point.Correlations, point.Reliable); err != nil {
			return err
		}
	}
	return nil
}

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

// checkReportSize refuses, before the work, results that are too many to format or to plot.
func checkReportSize(rows, observables int) error {
	const bytesPerQuantity = 300
	quantities := len(standardColumns) + observables
	what := fmt.Sprintf("%d quantities at %d temperatures and fields", quantities, rows)
	return sysmem.Check(what, bytesPerQuantity*float64(quantities)*float64(rows))
}

func (r results) columns() []column {
	columns := slices.Clone(standardColumns)
	for i, o := range r.opts.Observables {
		average := func(p thermal.Point) *thermal.Quantity { return &p.Observables[i] }
		columns = append(columns, column{o.Name, o.Name, o.Name, r.kinds[i], average})
	}
	return columns
}

func (r results) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: r.document(),
		CSV:      r.correlations.Widen(r.csv()),
		Method:   r.method(),
		Tables:   append([]cli.Table{r.table()}, r.correlations.Tables()...),
		Footnote: cli.ErrorFootnote,
	}
}

// method says in one line how the result was computed.
func (r results) method() string {
	text := r.system.Method(r.sector, string(r.Backend))
	if r.Sectors > 0 {
		text += fmt.Sprintf(", sectors %d", r.Sectors)
	}
	if r.Estimator != "" {
		text += fmt.Sprintf(", estimator %s, probes %d (%d audit)", r.Estimator, r.Probes, r.Audit)
	}
	if r.Backend == thermal.Vector || r.Backend == thermal.Lanczos {
		text += fmt.Sprintf(", matvecs %d", r.Matvecs)
	}
	if r.MaxBond > 0 {
		text += fmt.Sprintf(", max bond %d", r.MaxBond)
	}
	return fmt.Sprintf("%s, seed %d", text, r.opts.Seed)
}

func (r results) table() cli.Table {
	columns := r.columns()
	header := []string{"beta", r.system.Units.LabelIn("T", "K")}
	if r.hasFieldList() {
		header = append(header, r.system.Units.LabelIn("field", "T"))
	}
	for _, c := range columns {
		header = append(header, r.system.Units.Label(c.heading, c.kind))
	}
	if r.Backend == thermal.MPS {
		header = append(header, r.system.Units.Label("ln Z", laboratory.Count)+" at least")
	}
	table := cli.Table{header}
	for i := range r.Points {
		table = append(table, r.tableRow(columns, i))
	}
	return table
}

func (r results) tableRow(columns []column, i int) []string {
	const undefined = "-"
	point := r.Points[i]
	row := []string{fmt.Sprintf("%.6g", point.Beta), undefined}
	if point.Beta != 0 {
		row[1] = fmt.Sprintf("%.6g", r.temperature(i))
	}
	if r.hasFieldList() {
		row = append(row, fmt.Sprintf("%.6g", *r.field(i)))
	}
	for _, c := range columns {
		cell := undefined
		if q := c.of(point); q != nil {
			cell = report.Measurement(q.Value, q.Error)
		}
		row = append(row, cell)
	}
	if r.Backend == thermal.MPS && point.LogZLowerBound != nil {
		// Rounding down to six decimals keeps it a lower bound.
		row = append(row, report.Number(math.Floor(*point.LogZLowerBound*1e6)/1e6))
	}
	if !point.Reliable {
		row[len(row)-1] += cli.UnreliableMark
	}
	return row
}

func (r results) csv() cli.Table {
	columns := r.columns()
	table := cli.Table{csvHeader(columns)}
	for i := range r.Points {
		table = append(table, r.csvRow(columns, i))
	}
	return table
}

func csvHeader(columns []column) []string {
	var keys []string
	for _, c := range columns {
		keys = append(keys, c.key)
	}
	trailer := []string{"reliable", "probes", "seed", "log_z_lower_bound"}
	return report.Header([]string{"beta", "temperature"}, keys, trailer)
}

func (r results) csvRow(columns []column, i int) []string {
	point := r.Points[i]
	row := []string{report.Number(point.Beta), ""}
	if point.Beta != 0 {
		row[1] = report.Number(r.temperature(i))
	}
	for _, c := range columns {
		if q := c.of(point); q != nil {
			row = append(row, report.Number(q.Value), report.Number(q.Error))
		} else {
			row = append(row, "", "")
		}
	}
	row = append(row, strconv.FormatBool(point.Reliable), strconv.Itoa(point.Probes), fmt.Sprint(r.opts.Seed))
	return append(row, report.NumberOrBlank(point.LogZLowerBound), report.NumberOrBlank(r.field(i)))
}

package fit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
)

// Document is the command's JSON.
type Document struct {
	Qubits     *int                  `json:"qubits"` // It is null unless every site is a spin ½.
	Sites      int                   `json:"sites"`
	Backend    string                `json:"backend"`
	Seed       uint64                `json:"seed"`
	Units      *system.UnitsDocument `json:"units"`
	Convention string                `json:"convention"`
	Warnings   []string              `json:"warnings"`

	Varied      []string    `json:"varied"` // This is the order of the correlation's rows and columns.
	Parameters  Parameters  `json:"parameters"`
	Correlation [][]float64 `json:"correlation"`
	Residual    float64     `json:"residual"`
	Converged   bool        `json:"converged"`
	Solved      int         `json:"solved"`
	Data        []Set       `json:"data"`

	Alternatives []Alternative `json:"alternatives"`
}

// Alternative is another minimum.
type Alternative struct {
	Parameters     Parameters `json:"parameters"`
	Residual       float64    `json:"residual"`
	DeltaChiSquare float64    `json:"delta_chi_square"`
	Excluded       bool       `json:"excluded"`
}

// Parameters holds each by its name. Its JSON lists them in the order of the flags.
type Parameters map[string]Parameter

// Parameter is a fitted value. Its error is null if the data leave it free.
type Parameter struct {
	Value float64  `json:"value"`
	Error *float64 `json:"error"`
	place int
}

// MarshalJSON keeps the order, where that of a map would be alphabetical.
func (all Parameters) MarshalJSON() ([]byte, error) {
	entries := make([][]byte, len(all))
	for name, p := range all {
		entry, err := json.Marshal(map[string]Parameter{name: p})
		if err != nil {
			return nil, err
		}
		entries[p.place] = entry[1 : len(entry)-1]
	}
	return slices.Concat([]byte("{"), bytes.Join(entries, []byte(",")), []byte("}")), nil
}

// Set is the points of one file, in its order and in the reported units.
type Set struct {
	Kind        string    `json:"kind"`
	File        string    `json:"file"`
	Residual    float64   `json:"residual"`
	Temperature []float64 `json:"temperature"`
	Field       []float64 `json:"field"`
	Value       []float64 `json:"value"`
	Error       []float64 `json:"error"` // They are the file's, or what its residuals show.
	Fit         []float64 `json:"fit"`
}

func (r result) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: r.document(),
		CSV:      r.csv(),
		Method:   r.method(),
		Tables:   slices.Concat([]cli.Table{r.parameterTable()}, r.rivalTables(), []cli.Table{r.setTable()}),
		Footnote: r.system.Convention + "\n" + cli.ErrorFootnote,
	}
}

func (r result) document() Document {
	d := Document{
		Qubits:     r.system.Qubits(),
		Sites:      len(r.system.Sites()),
		Backend:    string(r.solver.Backend),
		Seed:       r.opts.Seed,
		Units:      r.units().Document(),
		Convention: r.system.Convention,
		Warnings:   cli.WarningList(r.warnings...),
		Parameters: r.values(),
		Residual:   r.residual(),
		Converged:  r.best.Converged,
		Solved:     r.solved,

		Alternatives: []Alternative{},
	}
	for _, rival := range r.rivals {
		other := Alternative{rival.values(), rival.residual(), max(0, rival.excessOver(r)), r.excludes(rival)}
		d.Alternatives = append(d.Alternatives, other)
	}
	for i, p := range r.parameters {
		d.Varied = append(d.Varied, p.name)
		d.Correlation = append(d.Correlation, r.correlations(i))
	}
	settings := r.settingsAt(r.best.X)
	for _, s := range r.sets {
		own := Set{Kind: string(s.kind), File: s.file, Residual: rootMeanSquare(s.from, s.to, r.miss)}
		for i, p := range r.points[s.from:s.to] {
			own.Temperature = append(own.Temperature, p.Temperature)
			own.Field = append(own.Field, p.fieldAt(settings))
			own.Value = append(own.Value, p.Value)
			own.Error = append(own.Error, p.sigma())
			own.Fit = append(own.Fit, r.predictions[s.from+i].Value)
		}
		d.Data = append(d.Data, own)
	}
	return d
}

func (r result) values() Parameters {
	all := Parameters{}
	for i, p := range r.parameters {
		all[p.name] = Parameter{r.best.X[i], r.errors[i], i}
	}
	return all
}

// units returns those with the fitted g.
func (r result) units() system.Units {
	units := r.system.Units
	units.G = r.settingsAt(r.best.X).g
	return units
}

func (r result) correlations(i int) (row []float64) {
	for k := range r.parameters {
		row = append(row, r.best.Correlation(i, k))
	}
	return row
}

// method says in one line how the result was computed.
func (r result) method() string {
	text := fmt.Sprintf("%s%s%s, backend %s", r.system.Size(), r.sector, r.units(), r.solver.Backend)
	if r.flags.powder {
		text += ", powder average"
	}
	outcome := "converged"
	if !r.best.Converged {
		outcome = "not converged"
	}
	return fmt.Sprintf("%s, seed %d, %s", text, r.opts.Seed, outcome)
}

// shown writes a parameter's value with its error.
func (r result) shown(i int) string {
	if r.errors[i] == nil {
		return fmt.Sprintf("%.6g, not determined", r.best.X[i])
	}
	return report.Measurement(r.best.X[i], *r.errors[i])
}

func (r result) parameterTable() cli.Table {
	table := cli.Table{{"parameter", "value"}}
	for i, p := range r.parameters {
		row := []string{p.name, r.shown(i)}
		if len(r.parameters) > 1 {
			table[0] = append(table[0], "with "+p.name)
			for _, correlation := range r.correlations(i) {
				row = append(row, fmt.Sprintf("%+.3f", correlation))
			}
		}
		table = append(table, row)
	}
	if len(r.parameters) > 1 {
		table[0][2] = "correlation " + table[0][2]
	}
	return table
}

// rivalTables returns one of the minima that the data do not exclude, if there are any.
func (r result) rivalTables() []cli.Table {
	table := cli.Table{{"also possible"}}
	for _, p := range r.parameters {
		table[0] = append(table[0], p.name)
	}
	for _, rival := range r.openRivals() {
		row := []string{fmt.Sprintf("χ² + %.1f", max(0, rival.excessOver(r)))}
		for i := range r.parameters {
			row = append(row, rival.shown(i))
		}
		table = append(table, row)
	}
	if len(table) == 1 {
		return nil
	}
	return []cli.Table{table}
}

func (r result) setTable() cli.Table {
	table := cli.Table{{"data", "kind", "points", "rms residual"}}
	for _, s := range r.sets {
		miss := fmt.Sprintf("%.3g %s", rootMeanSquare(s.from, s.to, r.miss), r.unitOf(s.kind).Unit)
		row := []string{cli.CaptionName(s.file), string(s.kind), strconv.Itoa(s.to - s.from), strings.TrimSpace(miss)}
		table = append(table, row)
	}
	return table
}

func (r result) csv() cli.Table {
	table := cli.Table{{"parameter", "value", "error", "residual", "converged", "seed"}}
	for i, p := range r.parameters {
		table[0] = append(table[0], "correlation_"+p.name)
		row := []string{p.name, report.Number(r.best.X[i]), report.NumberOrBlank(r.errors[i])}
		row = append(row, report.Number(r.residual()), strconv.FormatBool(r.best.Converged), fmt.Sprint(r.opts.Seed))
		for _, correlation := range r.correlations(i) {
			row = append(row, report.Number(correlation))
		}
		table = append(table, row)
	}
	return table
}

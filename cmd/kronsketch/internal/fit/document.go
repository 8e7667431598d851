package fit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/fit"
)

// Document is the command's JSON.
type Document struct {
	study.Header
	Units      *system.UnitsDocument `json:"units"`
	Convention string                `json:"convention"`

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

func (j *job) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: j.document(),
		CSV:      j.csv(),
		Method:   j.method(),
		Tables:   slices.Concat([]cli.Table{j.parameterTable()}, j.alternativeTables(), []cli.Table{j.setTable()}),
		Footnote: j.System.Convention + "\n" + cli.ErrorFootnote,
	}
}

func (j *job) document() Document {
	r := j.result
	d := Document{
		Header:       j.Header(string(r.Backend)),
		Units:        j.System.Units.Document(),
		Convention:   j.System.Convention,
		Varied:       j.names(""),
		Parameters:   byName(r.Parameters),
		Correlation:  r.Correlation,
		Residual:     r.Residual,
		Converged:    r.Converged,
		Solved:       r.Solved,
		Alternatives: []Alternative{},
	}
	for _, a := range r.Alternatives {
		other := Alternative{byName(a.Parameters), a.Residual, a.DeltaChiSquare, a.Excluded}
		d.Alternatives = append(d.Alternatives, other)
	}
	for c, curve := range r.Curves {
		own := Set{Kind: string(j.problem.Curves[c].Kind), File: j.problem.Curves[c].Name, Residual: curve.Residual}
		for i, p := range curve.Points {
			own.Temperature = append(own.Temperature, p.Temperature)
			own.Field = append(own.Field, p.Field)
			own.Value = append(own.Value, p.Value)
			own.Error = append(own.Error, p.Error)
			own.Fit = append(own.Fit, curve.Fit[i].Value)
		}
		d.Data = append(d.Data, own)
	}
	return d
}

// names returns those of the parameters, each after a prefix.
func (j *job) names(prefix string) []string {
	return report.Words(j.result.Parameters, func(p fit.Estimate) string { return prefix + p.Name })
}

func byName(estimates []fit.Estimate) Parameters {
	all := Parameters{}
	for i, p := range estimates {
		all[p.Name] = Parameter{p.Value, cli.NullIfInfinite(p.Error), i}
	}
	return all
}

// shown writes a parameter's value with its error.
func shown(p fit.Estimate) string {
	if math.IsInf(p.Error, 1) {
		return fmt.Sprintf("%.6g, not determined", p.Value)
	}
	return report.Measurement(p.Value, p.Error)
}

// method says in one line how the result was computed.
func (j *job) method() string {
	text := j.Method(string(j.result.Backend), "", 0)
	if j.result.Converged {
		return text + ", converged"
	}
	return text + ", not converged"
}

func (j *job) parameterTable() cli.Table {
	all := j.result.Parameters
	if len(all) == 1 {
		return cli.Table{{"parameter", "value"}, {all[0].Name, shown(all[0])}}
	}
	table := cli.Table{append([]string{"parameter", "value"}, j.names("with ")...)}
	table[0][2] = "correlation " + table[0][2]
	for i, p := range all {
		row := []string{p.Name, shown(p)}
		for _, correlation := range j.result.Correlation[i] {
			row = append(row, fmt.Sprintf("%+.3f", correlation))
		}
		table = append(table, row)
	}
	return table
}

// alternativeTables returns one of the minima that the data do not exclude, if there are any.
func (j *job) alternativeTables() []cli.Table {
	table := cli.Table{append([]string{"also possible"}, j.names("")...)}
	for _, a := range j.result.Alternatives {
		if !a.Excluded {
			excess := fmt.Sprintf("χ² + %.1f", a.DeltaChiSquare)
			table = append(table, append([]string{excess}, report.Words(a.Parameters, shown)...))
		}
	}
	if len(table) == 1 {
		return nil
	}
	return []cli.Table{table}
}

func (j *job) setTable() cli.Table {
	table := cli.Table{{"data", "kind", "points", "rms residual"}}
	for c, curve := range j.result.Curves {
		s := j.problem.Curves[c]
		miss := strings.TrimSpace(fmt.Sprintf("%.3g %s", curve.Residual, j.symbol(s.Kind)))
		table = append(table, []string{cli.CaptionName(s.Name), string(s.Kind), strconv.Itoa(len(curve.Points)), miss})
	}
	return table
}

func (j *job) csv() cli.Table {
	r := j.result
	header := []string{"parameter", "value", "error", "residual", "converged", "seed"}
	table := cli.Table{append(header, j.names("correlation_")...)}
	for i, p := range r.Parameters {
		row := report.Row(p.Name, p.Value, cli.NullIfInfinite(p.Error), r.Residual, r.Converged, j.Seed)
		table = append(table, append(row, report.Words(r.Correlation[i], report.Number)...))
	}
	return table
}

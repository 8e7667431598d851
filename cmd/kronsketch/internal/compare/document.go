package compare

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
)

// Document is the JSON of every comparison.
type Document struct {
	Comparison string   `json:"comparison"`
	Subject    string   `json:"subject"`   // It makes the first line above the tables.
	Base       *string  `json:"base"`      // It is that of the Khatri–Rao probes, unless bases are what is compared.
	Reference  *string  `json:"reference"` // It says where the right answer comes from.
	Trials     int      `json:"trials"`
	Seed       uint64   `json:"seed"`
	Warnings   []string `json:"warnings"`
	Results    []Band   `json:"results"`
}

// Band sums up the trials of one quantity, method and number of probes.
type Band struct {
	Quantity string   `json:"quantity"`
	Beta     *float64 `json:"beta"`
	Method   string   `json:"method"`
	trials.Band
}

func (r comparison) views() cli.Views[Document] {
	v := cli.Views[Document]{
		Document: r.Document,
		CSV:      cli.Table{{"quantity", "beta", "method", "probes", "median", "q10", "q90", "trials", "seed"}},
		Method:   r.Subject + "\n" + r.methodLine(),
		Footnote: "Each column is a number of probes. A tenth of the trials fall below 10%, and a tenth above 90%.",
	}
	d := &v.Document
	d.Trials, d.Seed, d.Warnings = r.plan.Trials, r.plan.Seed, cli.WarningList(r.Warnings...)
	for i, q := range r.quantities {
		v.Tables = append(v.Tables, q.table(r.plan.Probes, r.curves[i]))
		for _, curve := range r.curves[i] {
			for _, b := range curve.Bands {
				d.Results = append(d.Results, Band{q.name, q.beta, curve.Method, b})
				row := report.Row(q.name, q.beta, curve.Method, b.Probes, b.Median, b.Low, b.High, d.Trials, d.Seed)
				v.CSV = append(v.CSV, row)
			}
		}
	}
	return v
}

// table has a column for each number of probes, and three rows for each method.
func (q quantity) table(probes []int, curves []trials.Curve) cli.Table {
	table := cli.Table{append([]string{q.label, q.title()}, report.Words(probes, strconv.Itoa)...)}
	for _, curve := range curves {
		medians := []string{curve.Method, "median"}
		lows := []string{"", "10%"}
		highs := []string{"", "90%"}
		for _, b := range curve.Bands {
			medians = append(medians, q.format(b.Median))
			lows = append(lows, q.format(b.Low))
			highs = append(highs, q.format(b.High))
		}
		table = append(table, medians, lows, highs)
	}
	return table
}

// format writes a value to three digits.
func (q quantity) format(value float64) string {
	if q.isRatio {
		return strings.TrimSuffix(fmt.Sprintf("%#.3g", value), ".")
	}
	return fmt.Sprintf("%.2e", value)
}

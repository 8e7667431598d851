package trace

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
)

// Document is the command's JSON.
type Document struct {
	Rows      int     `json:"rows"`
	Estimator string  `json:"estimator"`
	Probes    int     `json:"probes"`
	Audit     int     `json:"audit"`
	Trace     float64 `json:"trace"`
	TraceImag float64 `json:"trace_imag"`
	Error     float64 `json:"trace_error"`
	Reliable  bool    `json:"reliable"`
	sketching.Summary
}

func (d Document) views(isExact bool) cli.Views[Document] {
	method := fmt.Sprintf("estimator %s, sketch %s, products %d (%d audit probes)",
		d.Estimator, d.Sketch, d.Probes, d.Audit)
	if isExact {
		method = "summed exactly, since there are as many probes as rows"
	}
	table := cli.Table{{"trace", cli.Marked(report.Measurement(d.Trace, d.Error), d.Reliable)}}
	if d.TraceImag != 0 {
		table = append(table, []string{"imaginary part", report.Measurement(d.TraceImag, d.Error)})
	}
	return cli.Views[Document]{
		Document: d,
		CSV: cli.Table{
			{"trace", "trace_imag", "trace_error", "reliable", "probes", "seed"},
			report.Row(d.Trace, d.TraceImag, d.Error, d.Reliable, d.Probes, d.Seed),
		},
		Method:   fmt.Sprintf("matrix %d×%d, %s, seed %d", d.Rows, d.Rows, method, d.Seed),
		Tables:   []cli.Table{table},
		Footnote: cli.ErrorFootnote,
	}
}

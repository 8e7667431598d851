package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare/trials"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// compared describes a quantity, which gets a table and a panel.
type compared struct {
	name, label string
	beta        *float64
	linear      bool    // Its axis is.
	floor       float64 // Smaller values were raised to this.
}

func (q compared) title() string {
	if q.beta == nil {
		return ""
	}
	return fmt.Sprintf("β = %.6g", *q.beta)
}

func (q compared) format(value float64) string {
	if q.name == "error_ratio" {
		return strings.TrimSuffix(fmt.Sprintf("%#.3g", value), ".")
	}
	return fmt.Sprintf("%.2e", value)
}

// comparison is a finished experiment, with the curves of each quantity.
type comparison struct {
	name, subject, method string
	base                  *string // Of the Khatri–Rao probes, unless bases are what is compared.
	reference             string  // Where the right answer comes from.
	plan                  trials.Plan
	quantities            []compared
	curves                [][]trials.Curve
	warnings              []string
}

type comparisonJSON struct {
	Comparison string     `json:"comparison"`
	Subject    string     `json:"subject"`
	Base       *string    `json:"base"`
	Reference  *string    `json:"reference"`
	Trials     int        `json:"trials"`
	Seed       uint64     `json:"seed"`
	Warnings   []string   `json:"warnings"`
	Results    []bandJSON `json:"results"`
}

type bandJSON struct {
	Quantity string   `json:"quantity"`
	Beta     *float64 `json:"beta"`
	Method   string   `json:"method"`
	Probes   int      `json:"probes"`
	Median   float64  `json:"median"`
	Low      float64  `json:"q10"`
	High     float64  `json:"q90"`
}

// doubts returns the warnings that only the results can give.
func (r comparison) doubts() (warnings []string) {
	for i, q := range r.quantities {
		if at := slices.IndexFunc(r.curves[i][0].Bands, func(b trials.Band) bool { return b.Median <= q.floor }); q.floor > 0 && at >= 0 {
			warnings = append(warnings, fmt.Sprintf("with %d probes the Gaussian sketch leaves only rounding; errors below %g count as that", r.plan.Probes[at], q.floor))
		}
	}
	return warnings
}

func (r comparison) lines() []string {
	trials := fmt.Sprintf("trials %d, seed %d", r.plan.Trials, r.plan.Seed)
	if r.method != "" {
		trials = r.method + ", " + trials
	}
	return []string{r.subject, trials}
}

func (r comparison) views() views[comparisonJSON] {
	v := views[comparisonJSON]{
		document: comparisonJSON{
			Comparison: r.name, Subject: r.subject, Base: r.base, Reference: orNull(r.reference),
			Trials: r.plan.Trials, Seed: r.plan.Seed, Warnings: append([]string{}, r.warnings...),
		},
		csv:      [][]string{{"quantity", "beta", "method", "probes", "median", "q10", "q90", "trials", "seed"}},
		method:   strings.Join(r.lines(), "\n"),
		footnote: "Each column is a number of probes. A tenth of the trials fall below 10%, and a tenth above 90%.",
	}
	for i, q := range r.quantities {
		beta, table := "", [][]string{{q.label, ""}}
		if q.beta != nil {
			beta, table[0][1] = report.Number(*q.beta), q.title()
		}
		for _, count := range r.plan.Probes {
			table[0] = append(table[0], strconv.Itoa(count))
		}
		for _, curve := range r.curves[i] {
			rows := [][]string{{curve.Method, "median"}, {"", "10%"}, {"", "90%"}}
			for size, b := range curve.Bands {
				line := []string{q.name, beta, curve.Method, strconv.Itoa(r.plan.Probes[size])}
				for row, value := range []float64{b.Median, b.Low, b.High} {
					rows[row], line = append(rows[row], q.format(value)), append(line, report.Number(value))
				}
				v.csv = append(v.csv, append(line, strconv.Itoa(r.plan.Trials), fmt.Sprint(r.plan.Seed)))
				v.document.Results = append(v.document.Results, bandJSON{q.name, q.beta, curve.Method, r.plan.Probes[size], b.Median, b.Low, b.High})
			}
			table = append(table, rows...)
		}
		v.tables = append(v.tables, table)
	}
	return v
}

func (r comparison) figure() chart.Figure {
	lines, sizes := r.lines(), r.plan.Probes
	figure := chart.Figure{
		XLabel: "Probes", WholeX: true, LogX: sizes[len(sizes)-1] >= 10*sizes[0],
		Caption: []string{lines[0] + ".", "kronsketch: " + lines[1] + ". Markers are medians, and bands span 10% to 90% of the trials."},
	}
	for _, curve := range r.curves[0] {
		figure.Legend = append(figure.Legend, curve.Method)
	}
	for i, q := range r.quantities {
		panel, least := chart.Panel{Title: q.title(), Label: q.label, LogY: !q.linear}, num.Epsilon/2 // A logarithmic axis has no 0.
		if q.linear {
			least = 0
		}
		for _, curve := range r.curves[i] {
			var points chart.Curve
			for size, b := range curve.Bands {
				points = append(points, chart.Point{X: float64(sizes[size]), Y: max(least, b.Median), Low: max(least, b.Low), High: max(least, b.High)})
			}
			panel.Curves = append(panel.Curves, points)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

package decompose

import (
	"cmp"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
)

// Document is the command's JSON.
type Document struct {
	Shape   []int  `json:"shape"`
	Complex bool   `json:"complex"`
	Method  string `json:"method"`
	sketching.Summary
	Ranks          []int       `json:"ranks"`
	RelativeError  float64     `json:"relative_error"`
	Compression    float64     `json:"compression"`
	Converged      bool        `json:"converged"`
	Weights        []float64   `json:"weights"`         // They are null except for CP.
	SingularValues [][]float64 `json:"singular_values"` // They are null for CP.
}

func (j *job) document(found outcome) Document {
	d := Document{
		Shape:          j.in.Shape,
		Complex:        j.isComplex(),
		Method:         j.method,
		Summary:        sketching.Summarize(j.Family, j.isComplex(), j.Seed, found.Warnings),
		Ranks:          append([]int{}, found.Ranks...),
		RelativeError:  found.RelativeError,
		Compression:    found.Compression,
		Converged:      found.converged,
		Weights:        found.weights,
		SingularValues: found.SingularValues,
	}
	if j.Family.IsComplex() && !j.in.IsComplex() {
		d.Warn("the probes are complex, so the result of this real tensor is complex too")
	}
	return d
}

// method says in one line how the result was computed.
func (d Document) method() string {
	shape := report.Joined(d.Shape, "×")
	return fmt.Sprintf("%s tensor, method %s, sketch %s, seed %d", shape, d.Method, d.Sketch, d.Seed)
}

func (d Document) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: d,
		CSV: cli.Table{
			{"method", "shape", "ranks", "relative_error", "compression", "converged", "seed"},
			report.Row(d.Method, report.Joined(d.Shape, " "), report.Joined(d.Ranks, " "),
				d.RelativeError, d.Compression, d.Converged, d.Seed),
		},
		Method: d.method(),
		Tables: []cli.Table{{
			{"ranks", cmp.Or(report.Joined(d.Ranks, ", "), "none")},
			{"relative error", fmt.Sprintf("%.4g", d.RelativeError)},
			{"compression", fmt.Sprintf("%.4g", d.Compression)},
		}},
	}
}

package lowrank

import (
	"fmt"
	"regexp"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

// Document is the command's JSON.
type Document struct {
	Rows           int       `json:"rows"`
	Columns        int       `json:"columns"`
	Rank           int       `json:"rank"`
	Method         string    `json:"method"`
	Probes         int       `json:"probes"`
	Power          int       `json:"power"`
	Center         *string   `json:"center"`
	RelativeError  float64   `json:"relative_error"`
	Uncertainty    float64   `json:"relative_error_uncertainty"`
	SingularValues []float64 `json:"singular_values"`
	sketching.Summary
}

func newDocument[T linalg.Scalar](j *job, a approximation[T]) Document {
	values := make([]float64, j.opts.Rank) // Those beyond the approximation's own rank are 0.
	copy(values, a.S)
	d := Document{
		Rows:           j.in.Rows,
		Columns:        j.in.Cols,
		Rank:           j.opts.Rank,
		Method:         j.method,
		Probes:         j.rightProbes(),
		Power:          j.opts.Power,
		Center:         cli.OrNull(string(j.opts.Center)),
		RelativeError:  a.RelativeError,
		Uncertainty:    a.Uncertainty,
		SingularValues: values,
		Summary:        sketching.Summarize(j.Family, num.IsComplex[T](), j.Seed, j.in.LabelledWarnings()),
	}
	if j.streaming && !j.in.Streams() {
		d.Warn("only a file that lists every entry can be streamed, so this one was held in memory")
	}
	const largeError = 0.5
	if d.RelativeError > largeError && d.Power == 0 && d.Probes < min(d.Rows, d.Columns) {
		advice := "--power 2"
		if j.isTwoSided() {
			advice = "a larger --rank or --oversample"
		}
		d.Warn("the approximation misses much of the matrix, " +
			"so its singular values may be far from the matrix's own; try " + advice)
	}
	return d
}

// method says in one line how the result was computed.
func (d Document) method() string {
	return fmt.Sprintf("matrix %d×%d, method %s, sketch %s, probes %d, power %d, seed %d",
		d.Rows, d.Columns, d.Method, d.Sketch, d.Probes, d.Power, d.Seed)
}

func (d Document) errorText() string {
	if d.Uncertainty > 0 {
		return report.Measurement(d.RelativeError, d.Uncertainty)
	}
	return fmt.Sprintf("%.4g", d.RelativeError)
}

func (d Document) views() cli.Views[Document] {
	values := cli.Table{{"index", "singular value"}}
	csv := cli.Table{{"index", "singular_value", "relative_error", "relative_error_uncertainty", "seed"}}
	for i, value := range d.SingularValues {
		csv = append(csv, report.Row(i+1, value, d.RelativeError, d.Uncertainty, d.Seed))
		values = append(values, []string{fmt.Sprint(i + 1), fmt.Sprintf("%.6g", value)})
	}
	summary := cli.Table{{"relative error", d.errorText()}}
	footnote := "These are the singular values of the approximation. The error is in the Frobenius norm."
	if d.Uncertainty > 0 {
		footnote += "\n" + cli.ErrorFootnote
	}
	return cli.Views[Document]{
		Document: d,
		CSV:      csv,
		Method:   d.method(),
		Tables:   []cli.Table{cli.Abridged(values), summary},
		Footnote: footnote,
	}
}

// figure draws the singular values on a logarithmic axis, which leaves out the zeros, unless all are zero.
func (d Document) figure() chart.Figure {
	isLogarithmic := d.SingularValues[0] > 0
	var curve chart.Curve
	for i, value := range d.SingularValues {
		if value > 0 || !isLogarithmic {
			curve = append(curve, chart.Point{X: float64(i + 1), Y: value, Low: value, High: value})
		}
	}
	return chart.Figure{
		XLabel: "Index",
		WholeX: true,
		Panels: []chart.Panel{{Label: "Singular value", LogY: isLogarithmic, Curves: []chart.Curve{curve}}},
		Caption: []string{
			fmt.Sprintf("The approximation of rank %d, whose relative error is %s.", d.Rank, d.errorText()),
			"kronsketch: " + d.method() + ".",
		},
	}
}

// anyResult matches every file that some job writes into --out.
var anyResult = regexp.MustCompile(`^([USVFG]|mean)\.npy$`)

// factorFiles returns those that this job writes into --out. Their names do not depend on the approximation.
func factorFiles[T linalg.Scalar](j *job, a approximation[T]) []atomicfile.File {
	files := []atomicfile.File{
		matrices.MatrixFile("U.npy", a.U), matrices.VectorFile("S.npy", a.S), matrices.MatrixFile("V.npy", a.V),
	}
	if j.method == methodGenNystrom {
		files = []atomicfile.File{matrices.MatrixFile("F.npy", a.outer.F), matrices.MatrixFile("G.npy", a.outer.G)}
	}
	if j.opts.Center != "" {
		files = append(files, matrices.VectorFile("mean.npy", a.Mean))
	}
	return files
}

package recover

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// Document is the JSON of a fit. An error that is not known is null.
type Document struct {
	QuerySummary
	RelativeError *float64   `json:"relative_error"`
	LeastError    *float64   `json:"least_relative_error"`
	Reliable      bool       `json:"reliable"`
	Labels        []string   `json:"labels"`
	Coefficients  []float64  `json:"coefficients"`
	Imaginary     []float64  `json:"coefficients_imag"`
	Errors        []*float64 `json:"coefficient_errors"`
}

func newDocument[T linalg.Scalar](
	family recovery.Family[T], opts recovery.Options[T], result recovery.Result[T], inputWarnings []string,
) Document {
	opts.Queries = len(result.Answers)
	d := Document{
		QuerySummary:  describeQueries(family, opts, slices.Concat(inputWarnings, result.Warnings)),
		RelativeError: cli.NullIfInfinite(result.RelativeError),
		LeastError:    cli.NullIfInfinite(result.LeastError),
		Reliable:      result.Reliable,
	}
	for k, coefficient := range result.Coefficients {
		d.Labels = append(d.Labels, family.Label(k))
		d.Coefficients = append(d.Coefficients, num.Real(coefficient))
		d.Imaginary = append(d.Imaginary, num.Imag(coefficient))
		d.Errors = append(d.Errors, cli.NullIfInfinite(result.Errors[k]))
	}
	if d.Qubits != nil && d.isComplex() {
		d.Warnings = append(d.Warnings, "the answers are not all real, so the fit is not Hermitian; "+
			"for a Hamiltonian, give only their real parts")
	}
	return d
}

func (d Document) isComplex() bool {
	return slices.ContainsFunc(d.Imaginary, func(part float64) bool { return part != 0 })
}

func (d Document) views() cli.Views[Document] {
	return cli.Views[Document]{
		Document: d,
		CSV:      d.csv(),
		Method:   d.method(),
		Tables:   []cli.Table{cli.Abridged(d.coefficientTable()), d.errorTable()},
		Footnote: cli.ErrorFootnote + " The relative errors are estimates, in the Frobenius norm.",
	}
}

func (d Document) csv() cli.Table {
	table := cli.Table{{
		"label", "coefficient", "coefficient_imag", "coefficient_error",
		"relative_error", "reliable", "queries", "seed",
	}}
	for k, label := range d.Labels {
		row := report.Row(label, d.Coefficients[k], d.Imaginary[k], d.Errors[k])
		table = append(table, append(row, report.Row(d.RelativeError, d.Reliable, d.Queries, d.Seed)...))
	}
	return table
}

func (d Document) coefficientTable() cli.Table {
	measurement := func(value float64, standardError *float64) string {
		if standardError == nil {
			return fmt.Sprintf("%.6g", value)
		}
		return report.Measurement(value, *standardError)
	}
	isComplex := d.isComplex()
	header := []string{"parameter", "coefficient"}
	if isComplex {
		header = append(header, "imaginary part")
	}
	table := cli.Table{header}
	for k, label := range d.Labels {
		row := []string{label, measurement(d.Coefficients[k], d.Errors[k])}
		if isComplex {
			row = append(row, measurement(d.Imaginary[k], d.Errors[k]))
		}
		table = append(table, row)
	}
	return table
}

func (d Document) errorTable() cli.Table {
	short := func(value *float64) string {
		if value == nil {
			return "unknown"
		}
		return fmt.Sprintf("%.3g", *value)
	}
	relative := cli.Marked(short(d.RelativeError), d.Reliable)
	return cli.Table{{"relative error", relative}, {"least in this family", short(d.LeastError)}}
}

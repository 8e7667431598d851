package recover

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// QuerySummary is the JSON of --write-queries, and the start of a fit's.
type QuerySummary struct {
	Family     string   `json:"family"`
	Rows       *int     `json:"rows"`
	Columns    *int     `json:"columns"`
	Qubits     *int     `json:"qubits"`
	Parameters int      `json:"parameters"`
	Queries    int      `json:"queries"`
	Base       string   `json:"base"`
	Seed       uint64   `json:"seed"`
	Warnings   []string `json:"warnings"`
}

func describeQueries[T linalg.Scalar](
	family recovery.Family[T], opts recovery.Options[T], warnings []string,
) QuerySummary {
	base := sketches.Kind{Base: opts.Base}.ResolvedBase(num.IsComplex[T]())
	d := QuerySummary{
		Family:     family.String(),
		Qubits:     cli.OrNull(family.Qubits()),
		Parameters: family.Len(),
		Queries:    opts.Queries,
		Base:       string(base),
		Seed:       opts.Seed,
		Warnings:   cli.WarningList(warnings...),
	}
	if d.Qubits == nil {
		rows, cols := family.Dims()
		d.Rows, d.Columns = &rows, &cols
	}
	return d
}

// method says in one line what was asked.
func (d QuerySummary) method() string {
	var size string
	if d.Qubits != nil {
		size = fmt.Sprintf("on %d qubits", *d.Qubits)
	} else {
		size = fmt.Sprintf("%d×%d", *d.Rows, *d.Columns)
	}
	return fmt.Sprintf("family %s %s, parameters %d, queries %d, base %s, seed %d",
		d.Family, size, d.Parameters, d.Queries, d.Base, d.Seed)
}

const instructions = `numpy.load opens %[1]s. For each i, measure %[2]s.
Put one answer on each line of a file, and run
  kronsketch recover --plan %[1]s --answers FILE`

func (d QuerySummary) views(planFile string) cli.Views[QuerySummary] {
	measurement := "y[i] @ B @ x[i], with no conjugate"
	if d.Qubits != nil {
		measurement = "the energy of the product state whose qubit q has the amplitudes x[i, q]"
	}
	return cli.Views[QuerySummary]{
		Document: d,
		CSV:      cli.Table{{"parameters", "queries", "seed"}, report.Row(d.Parameters, d.Queries, d.Seed)},
		Method:   d.method(),
		Footnote: fmt.Sprintf(instructions, planFile, measurement),
	}
}

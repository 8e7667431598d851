package lstsq

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
)

// Document is the command's JSON.
type Document struct {
	Rows             int     `json:"rows"`
	Columns          int     `json:"columns"`
	Rank             int     `json:"rank"`
	SketchSize       int     `json:"sketch_size"`
	Residual         float64 `json:"residual"`
	RelativeResidual float64 `json:"relative_residual"`
	LeastResidual    float64 `json:"least_residual"`
	Optimal          bool    `json:"optimal"`
	sketching.Summary
}

// doubts warns of a solution that is not unique, or not close to the best.
func (d Document) doubts(hasLeastNorm bool) (warnings []string) {
	const negligibleResidual = 1e-10 // This is relative to B.
	if d.Rank < d.Columns {
		which := "one of many solutions"
		if hasLeastNorm {
			which = "the solution of least norm"
		}
		warnings = append(warnings, fmt.Sprintf("the %d columns have rank %d, so X is %s", d.Columns, d.Rank, which))
	}
	if d.Residual > 2*d.LeastResidual && d.RelativeResidual > negligibleResidual {
		warnings = append(warnings, "the residual looks far above the least possible; "+
			"leave out --refine=false, or use a larger or denser sketch")
	}
	return warnings
}

func (d Document) views(isWritten bool) cli.Views[Document] {
	method := fmt.Sprintf("matrix %d×%d of rank %d, sketch %s of size %d, seed %d",
		d.Rows, d.Columns, d.Rank, d.Sketch, d.SketchSize, d.Seed)
	table := cli.Table{
		{"residual", fmt.Sprintf("%.10g", d.Residual)},
		{"relative to B", fmt.Sprintf("%.6g", d.RelativeResidual)},
	}
	footnote := "This is the least-squares solution."
	if !d.Optimal {
		footnote = fmt.Sprintf("The least possible residual is about %.3g; --refine reaches it.", d.LeastResidual)
	}
	if !isWritten {
		footnote += " --out writes X."
	}
	return cli.Views[Document]{
		Document: d,
		CSV: cli.Table{
			{"residual", "relative_residual", "least_residual", "optimal", "rank", "seed"},
			report.Row(d.Residual, d.RelativeResidual, d.LeastResidual, d.Optimal, d.Rank, d.Seed),
		},
		Method:   method,
		Tables:   []cli.Table{table},
		Footnote: footnote,
	}
}

package study

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/thermal"
)

// Present draws any plot and then prints, since a closed pipe ends the process. Neither failure costs the other output.
// The figure comes with warnings of what it leaves out. Correlations take its place, if there are any.
func Present[D any](
	ctx context.Context, j *Job, method string,
	figure func() (chart.Figure, []string, error), views func() cli.Views[D],
) (err error) {
	var drawing chart.Figure
	var warnings []string
	switch {
	case j.Plot == "":
		return views().Write(j.Console.Out, j.Format)
	case j.Correlations != nil:
		drawing, warnings = j.Correlations.Figure(j.System.Description, method)
	default:
		drawing, warnings, err = figure()
		drawing.Caption = append(drawing.Caption, "kronsketch: "+method+".")
	}
	j.Warn(warnings)
	if err == nil {
		warnings, err = drawing.Write(ctx, j.Console, j.Plot)
		j.warnings = append(j.warnings, warnings...)
	}
	return errors.Join(err, views().Write(j.Console.Out, j.Format))
}

// ThinOut returns as many curves as a legend can tell apart, and a warning if that leaves some out.
func ThinOut[C any](curves []C) (kept []C, warnings []string) {
	const most = 20
	if len(curves) > most {
		warnings = []string{fmt.Sprintf("the plot shows %d of the %d curves", most, len(curves))}
	}
	return chart.ThinOut(curves, most), warnings
}

// Method says in one line how a result was computed.
func (j *Job) Method(backend, details string, maxBond int) string {
	text, units := j.System.Size()+j.System.Sector.String(), j.System.Units
	if units.AreSet() {
		text += fmt.Sprintf(", energies in %s, g %.6g", units.Unit, units.G)
	}
	if units.Powder {
		details = ", powder average" + details
	}
	if maxBond > 0 {
		details += fmt.Sprintf(", max bond %d", maxBond)
	}
	return fmt.Sprintf("%s, backend %s%s, seed %d", text, backend, details, j.Seed)
}

// Header is the JSON that every job has.
type Header struct {
	Qubits   *int     `json:"qubits"` // It is null unless every site is a spin ½.
	Sites    int      `json:"sites"`
	Backend  string   `json:"backend"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

// Header returns that of a job on some backend.
func (j *Job) Header(backend string) Header {
	return Header{j.System.Qubits(), len(j.System.Sites()), backend, j.Seed, cli.WarningList(j.warnings...)}
}

// Quantity is an observable's average and its standard error.
type Quantity struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

// Averages is the JSON of what has been measured in one state.
type Averages struct {
	Observables     map[string]Quantity  `json:"observables"`
	Correlations    *correlation.Matrix  `json:"correlations,omitempty"`
	StructureFactor []correlation.Factor `json:"structure_factor,omitempty"`
}

// Averages returns those of the i-th state.
func (j *Job) Averages(i int, observables []thermal.Quantity) Averages {
	a := Averages{Observables: map[string]Quantity{}}
	for k, o := range j.Options.Observables {
		a.Observables[o.Name] = Quantity(observables[k])
	}
	a.Correlations, a.StructureFactor = j.Correlations.Document(i)
	return a
}

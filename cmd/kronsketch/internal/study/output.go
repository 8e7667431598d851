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
// The figure comes with warnings of what it leaves out.
func Present[D any](
	ctx context.Context, j *Job, figure func() (chart.Figure, []string, error), views func() cli.Views[D],
) error {
	if j.Plot == "" {
		return views().Write(j.Console.Out, j.Format)
	}
	drawing, warnings, err := figure()
	j.Warn(warnings)
	if err == nil {
		warnings, err = drawing.Write(ctx, j.Console, j.Plot)
		j.warnings = append(j.warnings, warnings...)
	}
	return errors.Join(err, views().Write(j.Console.Out, j.Format))
}

// Method says in one line how a result was computed.
func (j *Job) Method(backend, details string) string {
	text, units := j.System.Size()+j.Sector.String(), j.System.Units
	if units.AreSet() {
		text += fmt.Sprintf(", energies in %s, g %.6g", units.Unit, units.G)
	}
	if units.Powder {
		details = ", powder average" + details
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
	for k, o := range j.Observables {
		a.Observables[o.Name] = Quantity(observables[k])
	}
	a.Correlations, a.StructureFactor = j.Correlations.Document(i)
	return a
}

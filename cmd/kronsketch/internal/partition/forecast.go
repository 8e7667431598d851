package partition

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// Forecast is the JSON of --dry-run.
type Forecast struct {
	study.Forecast
	Probes int  `json:"probes"`
	Ranks  int  `json:"ranks"`
	Spills bool `json:"spills"`
}

// predict prints what the job would take.
func (j *job) predict(ctx context.Context, world ranks.World) error {
	f, err := j.System.Predict(ctx, j.betas, j.Options)
	if err != nil {
		return err
	}
	var perRank, spills string
	if world.Size() > 1 {
		perRank = fmt.Sprintf(" on each of %d ranks", world.Size())
	}
	if f.Spills {
		spills = "; the probes are kept there"
	}
	v := j.Forecast(f, fmt.Sprint("probes ", f.Probes), perRank, perRank+spills)
	d := Forecast{v.Document, f.Probes, world.Size(), f.Spills}
	for i, own := range [][]string{{"probes", "ranks", "spills"}, report.Row(d.Probes, d.Ranks, d.Spills)} {
		row := v.CSV[i]
		v.CSV[i] = slices.Concat(row[:1], own[:2], row[1:3], own[2:], row[3:]) // The columns' places are promised.
	}
	views := cli.Views[Forecast]{Document: d, CSV: v.CSV, Method: v.Method, Tables: v.Tables}
	if j.Options.Tolerance > 0 {
		views.Footnote = "These are for the first attempt. The tolerance may ask for more."
	}
	return views.Write(j.Console.Out, j.Format)
}

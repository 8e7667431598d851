package partition

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/dryrun"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

// Forecast is the JSON of --dry-run.
type Forecast struct {
	dryrun.Forecast
	Probes int  `json:"probes"`
	Ranks  int  `json:"ranks"`
	Spills bool `json:"spills"`
}

// predict prints what the job would take.
func (j job) predict(ctx context.Context, c *cli.Console, world ranks.World) error {
	forecast, err := j.system.Predict(ctx, j.betas, j.opts)
	if err != nil {
		return err
	}
	c.Warn(forecast.Warnings)
	d := Forecast{Probes: forecast.Probes, Ranks: world.Size(), Spills: forecast.Spills}
	d.Forecast = dryrun.New(j.system, forecast.Memory, forecast.Disk, slices.Concat(j.warnings, forecast.Warnings))
	d.Backend, d.Sectors, d.Seconds, d.Seed = string(forecast.Backend), forecast.Sectors, forecast.Seconds, j.opts.Seed
	views := cli.Views[Forecast]{
		Document: d,
		CSV:      d.csv(),
		Method:   fmt.Sprintf("dry run: %s%s, probes %d, seed %d", j.system.Size(), j.sector, d.Probes, d.Seed),
		Tables:   []cli.Table{d.table()},
	}
	if j.opts.Tolerance > 0 {
		views.Footnote = "These are for the first attempt. The tolerance may ask for more."
	}
	return views.Write(c.Out, j.flags.Format)
}

func (d Forecast) csv() cli.Table {
	columns := []string{"backend", "probes", "ranks", "memory_bytes", "disk_bytes", "spills", "seconds", "seed"}
	return d.CSV(columns, map[string]string{
		"probes": fmt.Sprint(d.Probes), "ranks": fmt.Sprint(d.Ranks), "spills": fmt.Sprint(d.Spills),
	})
}

func (d Forecast) table() cli.Table {
	var perRank, spills string
	if d.Ranks > 1 {
		perRank = fmt.Sprintf(" on each of %d ranks", d.Ranks)
	}
	if d.Spills {
		spills = "; the probes are kept there"
	}
	return d.Table(perRank, perRank+spills)
}

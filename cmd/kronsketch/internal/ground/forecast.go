package ground

import (
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/dryrun"
)

// predict prints what the job would take.
func (j *job) predict(ctx context.Context, c *cli.Console) error {
	forecast, err := j.system.PredictGround(ctx, j.opts)
	if err != nil {
		return err
	}
	c.Warn(forecast.Warnings)
	d := dryrun.New(j.system, forecast.Memory, forecast.Disk, slices.Concat(j.warnings, forecast.Warnings))
	d.Backend, d.Sectors, d.Seconds, d.Seed = string(forecast.Backend), forecast.Sectors, forecast.Seconds, j.opts.Seed
	views := cli.Views[dryrun.Forecast]{
		Document: d,
		CSV:      d.CSV([]string{"backend", "memory_bytes", "disk_bytes", "seconds", "seed"}, nil),
		Method:   fmt.Sprintf("dry run: %s%s, levels %d, seed %d", j.system.Size(), j.sector, j.opts.Levels, d.Seed),
		Tables:   []cli.Table{d.Table("", "")},
	}
	return views.Write(c.Out, j.flags.Format)
}

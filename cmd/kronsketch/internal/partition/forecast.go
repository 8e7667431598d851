package partition

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// Forecast is the JSON of --dry-run.
type Forecast struct {
	Qubits   *int     `json:"qubits"` // It is null unless every site is a spin ½.
	Sites    int      `json:"sites"`
	Backend  string   `json:"backend"`
	Probes   int      `json:"probes"`
	Sectors  int      `json:"sectors"`
	Ranks    int      `json:"ranks"`
	Memory   int64    `json:"memory_bytes"`
	Disk     int64    `json:"disk_bytes"`
	Spills   bool     `json:"spills"`
	Seconds  float64  `json:"seconds"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

// predict prints what the job would take.
func (j job) predict(ctx context.Context, c *cli.Console, world ranks.World) error {
	forecast, err := j.system.Predict(ctx, j.betas, j.opts)
	if err != nil {
		return err
	}
	c.Warn(forecast.Warnings)
	d := Forecast{
		Qubits:   j.system.Qubits(),
		Sites:    len(j.system.Sites()),
		Backend:  string(forecast.Backend),
		Probes:   forecast.Probes,
		Sectors:  forecast.Sectors,
		Ranks:    world.Size(),
		Memory:   int64(math.Ceil(forecast.Memory)),
		Disk:     int64(math.Ceil(forecast.Disk)),
		Spills:   forecast.Spills,
		Seconds:  forecast.Seconds,
		Seed:     j.opts.Seed,
		Warnings: cli.WarningList(slices.Concat(j.warnings, forecast.Warnings)...),
	}
	views := cli.Views[Forecast]{
		Document: d,
		CSV:      d.csv(),
		Method:   fmt.Sprintf("dry run: %s%s, probes %d, seed %d", j.system.Size(), j.sector, d.Probes, d.Seed),
		Tables:   []cli.Table{forecastTable(forecast, world.Size())},
	}
	if j.opts.Tolerance > 0 {
		views.Footnote = "These are for the first attempt. The tolerance may ask for more."
	}
	return views.Write(c.Out, j.flags.Format)
}

func (d Forecast) csv() cli.Table {
	return cli.Table{
		{"backend", "probes", "ranks", "memory_bytes", "disk_bytes", "spills", "seconds", "seed"},
		{
			d.Backend, fmt.Sprint(d.Probes), fmt.Sprint(d.Ranks), fmt.Sprint(d.Memory), fmt.Sprint(d.Disk),
			fmt.Sprint(d.Spills), report.Number(d.Seconds), fmt.Sprint(d.Seed),
		},
	}
}

func forecastTable(f thermal.Forecast, rankCount int) cli.Table {
	perRank := ""
	if rankCount > 1 {
		perRank = fmt.Sprintf(" on each of %d ranks", rankCount)
	}
	memory := sysmem.Format(f.Memory) + perRank
	disk := sysmem.Format(f.Disk) + perRank
	if f.Spills {
		disk += "; the probes are kept there"
	}
	time := "about " + roughDuration(f.Seconds)
	return cli.Table{{"backend", string(f.Backend)}, {"memory", memory}, {"disk", disk}, {"time", time}}
}

// roughDuration uses the largest unit of which there are at least two.
func roughDuration(seconds float64) string {
	const minute, hour, day = 60, 3600, 86400
	switch {
	case seconds >= 2*day:
		return fmt.Sprintf("%.0f days", seconds/day)
	case seconds >= 2*hour:
		return fmt.Sprintf("%.0f hours", seconds/hour)
	case seconds >= 2*minute:
		return fmt.Sprintf("%.0f minutes", seconds/minute)
	case seconds < 1.5:
		return "a second"
	}
	return fmt.Sprintf("%.0f seconds", seconds)
}

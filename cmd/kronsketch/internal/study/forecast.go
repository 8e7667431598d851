package study

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

// Forecast is the JSON that every dry run has.
type Forecast struct {
	Header
	Sectors int     `json:"sectors"`
	Memory  int64   `json:"memory_bytes"`
	Disk    int64   `json:"disk_bytes"`
	Seconds float64 `json:"seconds"`
}

// Forecast returns the views of a dry run, with a detail on its method. Remarks follow the memory and the disk.
func (j *Job) Forecast(f thermal.Forecast, detail, onMemory, onDisk string) cli.Views[Forecast] {
	j.Warn(f.Warnings)
	memory, disk := int64(math.Ceil(f.Memory)), int64(math.Ceil(f.Disk))
	d := Forecast{j.Header(string(f.Backend)), f.Sectors, memory, disk, f.Seconds}
	return cli.Views[Forecast]{
		Document: d,
		CSV: cli.Table{
			{"backend", "memory_bytes", "disk_bytes", "seconds", "seed"},
			report.Row(d.Backend, d.Memory, d.Disk, d.Seconds, d.Seed),
		},
		Method: fmt.Sprintf("dry run: %s%s, %s, seed %d", j.System.Size(), j.System.Sector, detail, d.Seed),
		Tables: []cli.Table{{
			{"backend", d.Backend},
			{"memory", sysmem.Format(float64(d.Memory)) + onMemory},
			{"disk", sysmem.Format(float64(d.Disk)) + onDisk},
			{"time", "about " + roughDuration(d.Seconds)},
		}},
	}
}

// roughDuration uses the largest unit of which there are at least two.
func roughDuration(seconds float64) string {
	sizes := []float64{86400, 3600, 60}
	for i, unit := range []string{"days", "hours", "minutes"} {
		if seconds >= 2*sizes[i] {
			return fmt.Sprintf("%.0f %s", seconds/sizes[i], unit)
		}
	}
	if seconds < 1.5 {
		return "a second"
	}
	return fmt.Sprintf("%.0f seconds", seconds)
}

// Package dryrun prints what a job would take, for the commands that have --dry-run.
package dryrun

import (
	"fmt"
	"maps"
	"math"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

// Help describes the flag.
const Help = "print the backend, memory, disk and about how long it would take, and stop"

// Forecast is the JSON that every dry run has.
type Forecast struct {
	Qubits   *int     `json:"qubits"` // It is null unless every site is a spin ½.
	Sites    int      `json:"sites"`
	Backend  string   `json:"backend"`
	Sectors  int      `json:"sectors"`
	Memory   int64    `json:"memory_bytes"`
	Disk     int64    `json:"disk_bytes"`
	Seconds  float64  `json:"seconds"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

// New returns the forecast for a system with its sizes in bytes, and its warnings.
func New(s system.System, memory, disk float64, warnings []string) Forecast {
	return Forecast{
		Qubits:   s.Qubits(),
		Sites:    len(s.Sites()),
		Memory:   int64(math.Ceil(memory)),
		Disk:     int64(math.Ceil(disk)),
		Warnings: cli.WarningList(warnings...),
	}
}

// CSV returns some columns, each with the forecast's value, or else with one of a command's own.
func (f Forecast) CSV(columns []string, own map[string]string) cli.Table {
	cells := map[string]string{
		"backend": f.Backend, "memory_bytes": fmt.Sprint(f.Memory), "disk_bytes": fmt.Sprint(f.Disk),
		"seconds": report.Number(f.Seconds), "seed": fmt.Sprint(f.Seed),
	}
	maps.Copy(cells, own)
	var row []string
	for _, column := range columns {
		row = append(row, cells[column])
	}
	return cli.Table{columns, row}
}

// Table returns the forecast for people, with any remarks after the memory and the disk.
func (f Forecast) Table(onMemory, onDisk string) cli.Table {
	return cli.Table{
		{"backend", f.Backend},
		{"memory", sysmem.Format(float64(f.Memory)) + onMemory},
		{"disk", sysmem.Format(float64(f.Disk)) + onDisk},
		{"time", "about " + roughDuration(f.Seconds)},
	}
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

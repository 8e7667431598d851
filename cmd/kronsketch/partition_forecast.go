package main

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

type forecastJSON struct {
	Qubits   int      `json:"qubits"`
	Backend  string   `json:"backend"`
	Probes   int      `json:"probes"`
	Ranks    int      `json:"ranks"`
	Memory   int64    `json:"memory_bytes"`
	Disk     int64    `json:"disk_bytes"`
	Spills   bool     `json:"spills"`
	Seconds  float64  `json:"seconds"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

func duration(seconds float64) string {
	for _, unit := range []struct {
		name   string
		length float64
	}{{"days", 86400}, {"hours", 3600}, {"minutes", 60}} {
		if seconds >= 2*unit.length {
			return fmt.Sprintf("%.0f %s", seconds/unit.length, unit.name)
		}
	}
	if seconds < 1.5 {
		return "a second"
	}
	return fmt.Sprintf("%.0f seconds", seconds)
}

func forecastViews(f thermal.Forecast, qubits, ranks int, opts thermal.Options) views[forecastJSON] {
	d := forecastJSON{qubits, string(f.Backend), f.Probes, ranks, int64(math.Ceil(f.Memory)), int64(math.Ceil(f.Disk)), f.Spills, f.Seconds, opts.Seed, append([]string{}, f.Warnings...)}
	each, time := "", "about "+duration(f.Seconds)
	if ranks > 1 {
		each = fmt.Sprintf(" on each of %d ranks", ranks)
	}
	if f.Backend == thermal.MPO || f.Backend == thermal.MPS {
		time += ", very roughly, if the bonds reach their limit"
	}
	table := [][]string{{"backend", d.Backend}, {"memory", sysmem.Format(f.Memory) + each}, {"disk", sysmem.Format(f.Disk) + each}, {"time", time}}
	if f.Spills {
		table[2][1] += "; the probes are kept there"
	}
	v := views[forecastJSON]{
		document: d, method: fmt.Sprintf("dry run: qubits %d, probes %d, seed %d", qubits, f.Probes, opts.Seed), tables: [][][]string{table},
		csv: [][]string{
			{"backend", "probes", "ranks", "memory_bytes", "disk_bytes", "spills", "seconds", "seed"},
			{d.Backend, fmt.Sprint(d.Probes), fmt.Sprint(ranks), fmt.Sprint(d.Memory), fmt.Sprint(d.Disk), fmt.Sprint(d.Spills), report.Number(d.Seconds), fmt.Sprint(d.Seed)},
		},
	}
	if opts.Tolerance > 0 {
		v.footnote = "These are for the first attempt. The tolerance may ask for more."
	}
	return v
}

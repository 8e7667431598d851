package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

type partitionReport struct {
	thermal.Result
	system       system
	observables  []thermal.Observable
	temperatures []float64 // 0 stands for infinite.
	seed         uint64
}

// checkReportSize refuses, before the work, results that are too many to format or to plot.
func checkReportSize(temperatures, observables int) error {
	const standardQuantities, bytesPerQuantity = 5, 300
	quantities := standardQuantities + observables
	what := fmt.Sprintf("%d quantities at %d temperatures", quantities, temperatures)
	return sysmem.Check(what, bytesPerQuantity*float64(quantities)*float64(temperatures))
}

// column is one quantity in every output.
type column struct {
	key, heading, label string
	of                  func(thermal.Point) *thermal.Quantity
}

func (r partitionReport) columns() []column {
	columns := []column{
		{"log_z", "ln Z", "ln Z", func(p thermal.Point) *thermal.Quantity { return &p.LogZ }},
		{"free_energy", "free energy", "Free energy F", func(p thermal.Point) *thermal.Quantity { return p.FreeEnergy }},
		{"energy", "energy", "Energy E", func(p thermal.Point) *thermal.Quantity { return &p.Energy }},
		{"heat_capacity", "heat capacity", "Heat capacity C", func(p thermal.Point) *thermal.Quantity { return &p.HeatCapacity }},
		{"entropy", "entropy", "Entropy S", func(p thermal.Point) *thermal.Quantity { return &p.Entropy }},
	}
	for i, o := range r.observables {
		columns = append(columns, column{o.Name, o.Name, o.Name, func(p thermal.Point) *thermal.Quantity { return &p.Observables[i] }})
	}
	return columns
}

func (r partitionReport) views() views[partitionJSON] {
	return views[partitionJSON]{document: r.document(), csv: r.csv(), method: r.method(), tables: [][][]string{r.table()}, footnote: errorFootnote}
}

// method says in one line how the result was computed.
func (r partitionReport) method() string {
	text := fmt.Sprintf("qubits %d, backend %s", r.system.sum.Qubits(), r.Backend)
	if r.Estimator != "" {
		text += fmt.Sprintf(", estimator %s, probes %d (%d audit)", r.Estimator, r.Probes, r.Audit)
	}
	if r.Backend == thermal.Vector {
		text += fmt.Sprintf(", matvecs %d", r.Matvecs)
	}
	if r.MaxBond > 0 {
		text += fmt.Sprintf(", max bond %d", r.MaxBond)
	}
	return fmt.Sprintf("%s, seed %d", text, r.seed)
}

func (r partitionReport) doubtful() bool {
	return slices.ContainsFunc(r.Points, func(p thermal.Point) bool { return !p.Reliable })
}

func (r partitionReport) table() [][]string {
	columns := r.columns()
	rows := [][]string{{"beta", "T"}}
	for _, c := range columns {
		rows[0] = append(rows[0], c.heading)
	}
	if r.Backend == thermal.MPS {
		rows[0] = append(rows[0], "ln Z at least")
	}
	for i, point := range r.Points {
		row := []string{fmt.Sprintf("%.6g", point.Beta), fmt.Sprintf("%.6g", r.temperatures[i])}
		if point.Beta == 0 {
			row[1] = "-"
		}
		for _, c := range columns {
			cell := "-"
			if q := c.of(point); q != nil {
				cell = report.Measurement(q.Value, q.Error)
			}
			row = append(row, cell)
		}
		if bound := point.LogZLowerBound; bound != nil && r.Backend == thermal.MPS {
			row = append(row, report.Number(math.Floor(*bound*1e6)/1e6))
		}
		if !point.Reliable {
			row[len(row)-1] += "  unreliable"
		}
		rows = append(rows, row)
	}
	return rows
}

func (r partitionReport) csv() [][]string {
	columns := r.columns()
	header, trailer := []string{"beta", "temperature"}, []string{"reliable", "probes", "seed", "log_z_lower_bound"}
	taken := func(key string) bool { return slices.Contains(header, key) || slices.Contains(trailer, key) }
	for _, c := range columns {
		// Names are compared as they are written, where two that differ may have become the same.
		key := report.Text(c.key)
		for taken(key) || taken(key+"_error") {
			key = "observable_" + key
		}
		header = append(header, key, key+"_error")
	}
	rows := [][]string{slices.Concat(header, trailer)}
	for i, point := range r.Points {
		row := []string{report.Number(point.Beta), report.Number(r.temperatures[i])}
		if point.Beta == 0 {
			row[1] = ""
		}
		for _, c := range columns {
			if q := c.of(point); q != nil {
				row = append(row, report.Number(q.Value), report.Number(q.Error))
			} else {
				row = append(row, "", "")
			}
		}
		var bound string
		if point.LogZLowerBound != nil {
			bound = report.Number(*point.LogZLowerBound)
		}
		rows = append(rows, append(row, strconv.FormatBool(point.Reliable), strconv.Itoa(point.Probes), strconv.FormatUint(r.seed, 10), bound))
	}
	return rows
}

type partitionJSON struct {
	Qubits    int         `json:"qubits"`
	Backend   string      `json:"backend"`
	Estimator *string     `json:"estimator"`
	Sketch    *string     `json:"sketch"`
	Base      *string     `json:"base"`
	Seed      uint64      `json:"seed"`
	Probes    int         `json:"probes"`
	Audit     int         `json:"audit"`
	MaxBond   int         `json:"max_bond"`
	Matvecs   int64       `json:"matvecs"`
	Warnings  []string    `json:"warnings"`
	Results   []pointJSON `json:"results"`
}

type pointJSON struct {
	Beta              float64                 `json:"beta"`
	Temperature       *float64                `json:"temperature"`
	LogZ              float64                 `json:"log_z"`
	LogZError         float64                 `json:"log_z_error"`
	LogZLowerBound    *float64                `json:"log_z_lower_bound"`
	Reliable          bool                    `json:"reliable"`
	Probes            int                     `json:"probes"`
	FreeEnergy        *float64                `json:"free_energy"`
	FreeEnergyError   *float64                `json:"free_energy_error"`
	Energy            float64                 `json:"energy"`
	EnergyError       float64                 `json:"energy_error"`
	HeatCapacity      float64                 `json:"heat_capacity"`
	HeatCapacityError float64                 `json:"heat_capacity_error"`
	Entropy           float64                 `json:"entropy"`
	EntropyError      float64                 `json:"entropy_error"`
	Observables       map[string]quantityJSON `json:"observables"`
}

type quantityJSON struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

func (r partitionReport) document() partitionJSON {
	document := partitionJSON{
		Qubits: r.system.sum.Qubits(), Backend: string(r.Backend),
		Estimator: orNull(string(r.Estimator)), Sketch: orNull(string(r.Sketch)), Base: orNull(string(r.Base)),
		Seed: r.seed, Probes: r.Probes, Audit: r.Audit, MaxBond: r.MaxBond, Matvecs: r.Matvecs, Warnings: append([]string{}, r.Warnings...),
	}
	for i, p := range r.Points {
		point := pointJSON{
			Beta: p.Beta, Temperature: orNull(r.temperatures[i]), Reliable: p.Reliable, Probes: p.Probes, LogZLowerBound: p.LogZLowerBound,
			LogZ: p.LogZ.Value, LogZError: p.LogZ.Error, Energy: p.Energy.Value, EnergyError: p.Energy.Error,
			HeatCapacity: p.HeatCapacity.Value, HeatCapacityError: p.HeatCapacity.Error,
			Entropy: p.Entropy.Value, EntropyError: p.Entropy.Error, Observables: map[string]quantityJSON{},
		}
		if p.FreeEnergy != nil {
			point.FreeEnergy, point.FreeEnergyError = &p.FreeEnergy.Value, &p.FreeEnergy.Error
		}
		for j, o := range r.observables {
			point.Observables[o.Name] = quantityJSON(p.Observables[j])
		}
		document.Results = append(document.Results, point)
	}
	return document
}

package partition

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
)

// Document is the command's JSON.
type Document struct {
	Qubits    *int                  `json:"qubits"` // It is null unless every site is a spin ½.
	Sites     int                   `json:"sites"`
	Sz        *float64              `json:"sz"`
	Particles *int                  `json:"particles"`
	Backend   string                `json:"backend"`
	Estimator *string               `json:"estimator"`
	Sketch    *string               `json:"sketch"`
	Base      *string               `json:"base"`
	Seed      uint64                `json:"seed"`
	Probes    int                   `json:"probes"`
	Audit     int                   `json:"audit"`
	MaxBond   int                   `json:"max_bond"`
	Sectors   int                   `json:"sectors"`
	Matvecs   int64                 `json:"matvecs"`
	Units     *system.UnitsDocument `json:"units"`
	Powder    bool                  `json:"powder"`
	PerSite   bool                  `json:"per_site"`
	Warnings  []string              `json:"warnings"`
	Results   []Point               `json:"results"`
}

// Point holds the results at one temperature and field.
type Point struct {
	Beta              float64             `json:"beta"`
	Temperature       *float64            `json:"temperature"`
	Field             *float64            `json:"field"`
	LogZ              float64             `json:"log_z"`
	LogZError         float64             `json:"log_z_error"`
	LogZLowerBound    *float64            `json:"log_z_lower_bound"`
	Reliable          bool                `json:"reliable"`
	Probes            int                 `json:"probes"`
	FreeEnergy        *float64            `json:"free_energy"`
	FreeEnergyError   *float64            `json:"free_energy_error"`
	Energy            float64             `json:"energy"`
	EnergyError       float64             `json:"energy_error"`
	HeatCapacity      float64             `json:"heat_capacity"`
	HeatCapacityError float64             `json:"heat_capacity_error"`
	Entropy           float64             `json:"entropy"`
	EntropyError      float64             `json:"entropy_error"`
	Observables       map[string]Quantity `json:"observables"`

	Correlations    *correlation.Matrix  `json:"correlations,omitempty"`
	StructureFactor []correlation.Factor `json:"structure_factor,omitempty"`
}

// Quantity is an observable's average and its standard error.
type Quantity struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

func (r results) document() Document {
	d := Document{
		Qubits:    r.system.Qubits(),
		Sites:     len(r.system.Sites()),
		Sz:        r.sector.Sz,
		Particles: r.sector.Particles,
		Backend:   string(r.Backend),
		Estimator: cli.OrNull(string(r.Estimator)),
		Sketch:    cli.OrNull(string(r.Sketch)),
		Base:      cli.OrNull(string(r.Base)),
		Seed:      r.opts.Seed,
		Probes:    r.Probes,
		Audit:     r.Audit,
		MaxBond:   r.MaxBond,
		Sectors:   r.Sectors,
		Matvecs:   r.Matvecs,
		Units:     r.system.Units.Document(),
		Powder:    r.system.Units.Powder,
		PerSite:   r.system.Units.IsPerSite(),
		Warnings:  cli.WarningList(r.Warnings...),
	}
	for i := range r.Points {
		d.Results = append(d.Results, r.documentPoint(i))
	}
	return d
}

func (r results) documentPoint(at int) Point {
	p := r.Points[at]
	point := Point{
		Beta:              p.Beta,
		Temperature:       cli.OrNull(r.temperature(at)),
		Field:             r.field(at),
		LogZ:              p.LogZ.Value,
		LogZError:         p.LogZ.Error,
		LogZLowerBound:    p.LogZLowerBound,
		Reliable:          p.Reliable,
		Probes:            p.Probes,
		Energy:            p.Energy.Value,
		EnergyError:       p.Energy.Error,
		HeatCapacity:      p.HeatCapacity.Value,
		HeatCapacityError: p.HeatCapacity.Error,
		Entropy:           p.Entropy.Value,
		EntropyError:      p.Entropy.Error,
		Observables:       map[string]Quantity{},
	}
	if p.FreeEnergy != nil {
		point.FreeEnergy = &p.FreeEnergy.Value
		point.FreeEnergyError = &p.FreeEnergy.Error
	}
	for i, o := range r.opts.Observables {
		point.Observables[o.Name] = Quantity(p.Observables[i])
	}
	point.Correlations, point.StructureFactor = r.correlations.Document(at)
	return point
}

package partition

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
)

// Document is the command's JSON.
type Document struct {
	study.Header
	Sz        *float64              `json:"sz"`
	Particles *int                  `json:"particles"`
	Estimator *string               `json:"estimator"`
	Sketch    *string               `json:"sketch"`
	Base      *string               `json:"base"`
	Probes    int                   `json:"probes"`
	Audit     int                   `json:"audit"`
	MaxBond   int                   `json:"max_bond"`
	Sectors   int                   `json:"sectors"`
	Matvecs   int64                 `json:"matvecs"`
	Units     *system.UnitsDocument `json:"units"`
	Powder    bool                  `json:"powder"`
	PerSite   bool                  `json:"per_site"`
	Results   []Point               `json:"results"`
}

// Point holds the results at one temperature and field.
type Point struct {
	Beta              float64  `json:"beta"`
	Temperature       *float64 `json:"temperature"`
	Field             *float64 `json:"field"`
	LogZ              float64  `json:"log_z"`
	LogZError         float64  `json:"log_z_error"`
	LogZLowerBound    *float64 `json:"log_z_lower_bound"`
	Reliable          bool     `json:"reliable"`
	Probes            int      `json:"probes"`
	FreeEnergy        *float64 `json:"free_energy"`
	FreeEnergyError   *float64 `json:"free_energy_error"`
	Energy            float64  `json:"energy"`
	EnergyError       float64  `json:"energy_error"`
	HeatCapacity      float64  `json:"heat_capacity"`
	HeatCapacityError float64  `json:"heat_capacity_error"`
	Entropy           float64  `json:"entropy"`
	EntropyError      float64  `json:"entropy_error"`
	study.Averages
}

func (j *job) document() Document {
	r := j.result
	d := Document{
		Header:    j.Header(string(r.Backend)),
		Sz:        j.System.Sector.Sz,
		Particles: j.System.Sector.Particles,
		Estimator: cli.OrNull(string(r.Estimator)),
		Sketch:    cli.OrNull(string(r.Sketch)),
		Base:      cli.OrNull(string(r.Base)),
		Probes:    r.Probes,
		Audit:     r.Audit,
		MaxBond:   r.MaxBond,
		Sectors:   r.Sectors,
		Matvecs:   r.Matvecs,
		Units:     j.System.Units.Document(),
		Powder:    j.System.Units.Powder,
		PerSite:   j.System.Units.IsPerSite(),
	}
	for i := range r.Points {
		d.Results = append(d.Results, j.documentPoint(i))
	}
	return d
}

func (j *job) documentPoint(at int) Point {
	p := j.result.Points[at]
	point := Point{
		Beta:              p.Beta,
		Temperature:       cli.OrNull(j.temperature(at)),
		Field:             j.field(at),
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
		Averages:          j.Averages(at, p.Observables),
	}
	if p.FreeEnergy != nil {
		point.FreeEnergy = &p.FreeEnergy.Value
		point.FreeEnergyError = &p.FreeEnergy.Error
	}
	return point
}

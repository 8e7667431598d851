package ground

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/correlation"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/ground"
)

// Document is the command's JSON.
type Document struct {
	Qubits   *int                  `json:"qubits"` // It is null unless every site is a spin ½.
	Sites    int                   `json:"sites"`
	Backend  string                `json:"backend"`
	Seed     uint64                `json:"seed"`
	MaxBond  int                   `json:"max_bond"`
	Units    *system.UnitsDocument `json:"units"`
	PerSite  bool                  `json:"per_site"`
	Warnings []string              `json:"warnings"`
	Levels   []Level               `json:"levels"`
	// Entanglement is that of the lowest state, in the first field if there are several.
	Entanglement []float64 `json:"entanglement"`
	// Crossings is empty unless a list of fields only shifts the sectors.
	Crossings []Crossing `json:"crossings"`
}

// Crossing is a field at which the Sᶻ of the ground state changes.
type Crossing struct {
	Field      float64 `json:"field"`
	FieldError float64 `json:"field_error"`
	SzBelow    float64 `json:"sz_below"`
	SzAbove    float64 `json:"sz_above"`
	Reliable   bool    `json:"reliable"`
}

// Level is one state.
type Level struct {
	Field       *float64            `json:"field"`
	Energy      float64             `json:"energy"`
	EnergyError float64             `json:"energy_error"`
	Gap         float64             `json:"gap"` // It is the energy above the lowest level.
	GapError    float64             `json:"gap_error"`
	Sz          *float64            `json:"sz"`
	Particles   *int                `json:"particles"`
	Degeneracy  *int                `json:"degeneracy"` // It is null if the backend cannot tell.
	Reliable    bool                `json:"reliable"`
	Observables map[string]Quantity `json:"observables"`

	Correlations    *correlation.Matrix  `json:"correlations,omitempty"`
	StructureFactor []correlation.Factor `json:"structure_factor,omitempty"`
}

// Quantity is an observable's average and its error.
type Quantity struct {
	Value float64 `json:"value"`
	Error float64 `json:"error"`
}

func isReliable(c ground.Crossing) bool { return c.Below.Reliable && c.Above.Reliable }

// crossings is never JSON's null.
func (j *job) crossings() []Crossing {
	all := []Crossing{}
	for _, c := range j.result.Crossings {
		all = append(all, Crossing{
			Field: c.Field.Value, FieldError: c.Field.Error,
			SzBelow: *c.Below.Sz, SzAbove: *c.Above.Sz, Reliable: isReliable(c),
		})
	}
	return all
}

func (j *job) document() Document {
	d := Document{
		Qubits:       j.system.Qubits(),
		Sites:        len(j.system.Sites()),
		Backend:      string(j.result.Backend),
		Seed:         j.opts.Seed,
		MaxBond:      j.result.MaxBond,
		Units:        j.system.Units.Document(),
		PerSite:      j.system.Units.IsPerSite(),
		Warnings:     cli.WarningList(j.warnings...),
		Crossings:    j.crossings(),
		Entanglement: j.result.Entanglement,
	}
	for _, r := range j.results {
		for i, found := range r.Levels {
			level := Level{
				Field:       r.field,
				Energy:      found.Energy.Value,
				EnergyError: found.Energy.Error,
				Gap:         r.gaps[i].Value,
				GapError:    r.gaps[i].Error,
				Sz:          found.Sz,
				Particles:   found.Particles,
				Degeneracy:  cli.OrNull(found.Degeneracy),
				Reliable:    found.Reliable,
				Observables: map[string]Quantity{},
			}
			for k, o := range j.opts.Observables {
				level.Observables[o.Name] = Quantity(found.Observables[k])
			}
			level.Correlations, level.StructureFactor = j.correlations.Document(len(d.Levels))
			d.Levels = append(d.Levels, level)
		}
	}
	return d
}

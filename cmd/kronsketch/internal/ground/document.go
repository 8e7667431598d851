package ground

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/system"
	"github.com/kronsketch/kronsketch/ground"
)

// Document is the command's JSON.
type Document struct {
	study.Header
	MaxBond int                   `json:"max_bond"`
	Units   *system.UnitsDocument `json:"units"`
	PerSite bool                  `json:"per_site"`
	Levels  []Level               `json:"levels"`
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
	Field       *float64 `json:"field"`
	Energy      float64  `json:"energy"`
	EnergyError float64  `json:"energy_error"`
	Gap         float64  `json:"gap"` // It is the energy above the lowest level.
	GapError    float64  `json:"gap_error"`
	Sz          *float64 `json:"sz"`
	Particles   *int     `json:"particles"`
	Degeneracy  *int     `json:"degeneracy"` // It is null if the backend cannot tell.
	Reliable    bool     `json:"reliable"`
	study.Averages
}

func isReliable(c ground.Crossing) bool { return c.Below.Reliable && c.Above.Reliable }

func (j *job) document() Document {
	d := Document{
		Header:       j.Header(string(j.result.Backend)),
		MaxBond:      j.result.MaxBond,
		Units:        j.System.Units.Document(),
		PerSite:      j.System.Units.IsPerSite(),
		Entanglement: j.result.Entanglement,
		Crossings:    []Crossing{}, // It is never null.
	}
	for _, c := range j.result.Crossings {
		crossing := Crossing{c.Field.Value, c.Field.Error, *c.Below.Sz, *c.Above.Sz, isReliable(c)}
		d.Crossings = append(d.Crossings, crossing)
	}
	for i, s := range j.states {
		d.Levels = append(d.Levels, Level{
			Field:       s.field,
			Energy:      s.Energy.Value,
			EnergyError: s.Energy.Error,
			Gap:         s.gap.Value,
			GapError:    s.gap.Error,
			Sz:          s.Sz,
			Particles:   s.Particles,
			Degeneracy:  cli.OrNull(s.Degeneracy),
			Reliable:    s.Reliable,
			Averages:    j.Averages(i, s.Observables),
		})
	}
	return d
}

package sketching

import (
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
)

// Summary is the part of a JSON document that says how the probes were drawn, and what the user was warned of.
type Summary struct {
	Sketch   string   `json:"sketch"`
	Base     *string  `json:"base"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

// Summarize describes a family over the real or the complex field. Its own warning follows those of the input.
func Summarize(family sketches.Kind, isComplex bool, seed uint64, inputWarnings []string) Summary {
	s := Summary{
		Sketch:   family.Name,
		Base:     cli.OrNull(string(family.ResolvedBase(isComplex))),
		Seed:     seed,
		Warnings: cli.WarningList(inputWarnings...),
	}
	s.Warn(family.Warning())
	return s
}

// Warn adds the warnings that are not empty.
func (s *Summary) Warn(warnings ...string) {
	s.Warnings = append(s.Warnings, cli.WarningList(warnings...)...)
}

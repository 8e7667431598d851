package system

import (
	"fmt"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// Sector is the totals that a trace is restricted to. Nil leaves one free.
type Sector struct {
	Sz        *float64
	Particles *int
}

// AddSector adds --sz and --particles to the group of the Hamiltonian.
func (f *Flags) AddSector() {
	f.group.StringVar(&f.sz, "sz", "", "take only the states whose total Sz is `M`, such as 0 or -1/2")
	f.group.IntVar(&f.particles, "particles", 0,
		"take only the states of `N` particles; in a Pauli sum, those are the qubits in state 1")
}

// sectorOf returns the sector of a system. Each flag takes the place of what its file says.
func (f *Flags) sectorOf(s System) (sector Sector, err error) {
	sector = s.Sector
	if f.command.Given("sz") {
		sz, isNumber := sites.ParseFraction(f.sz)
		if !isNumber {
			return Sector{}, cli.Usagef("--sz takes a number such as 0, -1/2 or 1.5, not %q", f.sz)
		}
		sector.Sz = &sz
	}
	if f.command.Given("particles") {
		if s.isSpinModel {
			return Sector{}, cli.Usagef("a model of spins has no particles to fix; use --sz")
		}
		sector.Particles = &f.particles
	}
	return sector, nil
}

// String lists the totals for a caption, each after a comma.
func (s Sector) String() (text string) {
	if s.Sz != nil {
		text += ", Sz " + sites.FormatHalves(int(2**s.Sz))
	}
	if s.Particles != nil {
		text += fmt.Sprintf(", particles %d", *s.Particles)
	}
	return text
}

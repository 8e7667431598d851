package ground

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// Backend is a way to find the levels. The zero value is [Auto].
type Backend string

// The backends.
const (
	// Auto diagonalises if that is quick. Otherwise it takes Lanczos up to 2²⁰ states, and beyond that DMRG
	// if the Hamiltonian is like a chain or state vectors would take too long.
	Auto Backend = "auto"
	// Exact diagonalises each block of basis states that the Hamiltonian connects within a sector, of up to 16384.
	Exact Backend = "exact"
	// Lanczos runs block Lanczos in each sector.
	Lanczos Backend = "lanczos"
	// DMRG lowers the energy of matrix product states. It suits chains, ladders and narrow cylinders of any length.
	DMRG Backend = "dmrg"
)

// Options adjusts [Compute]. The zero value finds the ground state.
type Options struct {
	Backend Backend
	// Levels is how many of the lowest states to find, up to 1000. Each degenerate state counts. Zero means 1.
	Levels int
	// Observables are measured in each level. None may be a fluctuation.
	Observables []thermal.Observable
	// Correlations asks for those of all pairs of up to 2000 sites, in each level.
	Correlations bool

	// Sz and Particles, if set, search only the states with that total, as in [thermal.Options].
	Sz        *float64
	Particles *int

	// Fields, if set, gives the levels of H − h·M at each of these h. M is FieldOperator, or the total Sᶻ if that is
	// nil. If M is the total Sᶻ and H conserves that, each sector is solved once, and the result has its Crossings.
	Fields        []float64
	FieldOperator *thermal.Observable
	// FieldNames, if set, name the fields' folders within WorkDir in place of their values, as in other units.
	FieldNames []string

	// Tolerance, if positive, is the error wanted of each energy. Zero means rounding for Lanczos. For DMRG it means
	// 1e-8 of the energy scale for each site, with bonds of up to 512.
	Tolerance float64
	MaxBond   int // Of DMRG, at least 4. With a Tolerance, zero means what the memory allows.
	Seed      uint64

	// MemoryLimit is in bytes. Zero means what the machine, the control group and ulimit leave free.
	MemoryLimit int64
	// WorkDir names a folder that keeps the finished work as it goes. The same call then resumes,
	// and DMRG goes on from its states for more levels, a smaller tolerance or a larger bond.
	WorkDir string
	// Progress, if set, is told the fraction done, by one goroutine at a time.
	Progress func(fraction float64)
}

func (o Options) check() error {
	const mostLevels, leastBond = 1000, 4
	switch {
	case !slices.Contains([]Backend{"", Auto, Exact, Lanczos, DMRG}, o.Backend):
		return fmt.Errorf("unknown backend %q; use auto, exact, lanczos or dmrg", o.Backend)
	case o.Levels < 0 || o.Levels > mostLevels:
		return fmt.Errorf("the levels must be from 1 to %d, not %d", mostLevels, o.Levels)
	case o.Tolerance < 0 || !num.Finite(o.Tolerance):
		return fmt.Errorf("the tolerance must be a positive number, not %v", o.Tolerance)
	case o.MaxBond != 0 && o.MaxBond < leastBond:
		return fmt.Errorf("the max-bond must be at least %d, not %d", leastBond, o.MaxBond)
	case slices.ContainsFunc(o.Fields, func(field float64) bool { return !num.Finite(field) }):
		return errors.New("the fields must be finite")
	case o.FieldNames != nil && len(o.FieldNames) != len(o.Fields):
		return fmt.Errorf("there are %d names for %d fields", len(o.FieldNames), len(o.Fields))
	case slices.ContainsFunc(o.FieldNames, func(name string) bool { return strings.ContainsAny(name, `/\`) }):
		return errors.New("the name of a field must not have a slash")
	case o.MemoryLimit < 0:
		return fmt.Errorf("the memory limit must be positive, not %d", o.MemoryLimit)
	}
	return nil
}

func (o Options) checkForMPO() error {
	switch {
	case o.Backend == Exact || o.Backend == Lanczos:
		return fmt.Errorf("the %s backend needs a Hamiltonian with terms, as a Sum or a Model", o.Backend)
	case o.Sz != nil || o.Particles != nil || len(o.Observables) > 0 || o.Correlations:
		return errors.New("a sector, an observable or a correlation needs a Hamiltonian with terms: a Sum or a Model")
	case len(o.Fields) > 0:
		return errors.New("fields need a Hamiltonian with terms, as a Sum or a Model")
	}
	return o.check()
}

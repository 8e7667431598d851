package fit

import (
	"context"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// Model returns the Hamiltonian, without the applied field, for a value of each [Coupling]. Its sites are always the
// same. It is called from several goroutines at once. Except at the start, an error only keeps the fit away from
// those values.
type Model func(couplings map[string]float64) (hamiltonian.Model, error)

// Role says what a parameter is.
type Role int

// The roles. Each but the first is for one parameter at most, which takes the place of the problem's fixed value.
const (
	Coupling Role = iota // The [Model] gets it.
	GFactor              // It is the sample's G.
	Theta                // It is [Problem.Theta].
	TIP                  // It is [Problem.TIP].
	Field                // It is [Problem.Field].
	roles
)

// Parameter is a real number to fit.
type Parameter struct {
	Name  string
	Start float64
	Role  Role
}

// Problem is what to fit, and to what. The curves and the last three numbers are in the sample's units.
type Problem struct {
	Model      Model
	Parameters []Parameter // There are up to 100.
	Curves     []Curve
	Sample     laboratory.Sample

	Theta float64 // This Weiss temperature multiplies χ by T/(T − θ), and leaves M alone.
	TIP   float64 // This constant, as of temperature-independent paramagnetism, is added to χ, and its moment to M.
	Field float64 // This is the field of each curve that lacks one.
}

// Options adjusts [Compute]. The zero value serves most uses.
type Options struct {
	NoSearch bool // It stops at the minimum that is nearest to the start.

	// These are as in [thermal.Options]. The seed also serves the search.
	Backend         thermal.Backend
	Seed            uint64
	Probes, MaxBond int
	Sz              *float64
	Particles       *int
	MemoryLimit     int64
	Progress        func(fraction float64)
}

// Compute returns the best minimum that it finds. The same options give the same result on any number of threads.
// An error that other input or options would avoid matches [thermal.ErrInvalidInput].
func Compute(ctx context.Context, p Problem, opts Options) (Result, error) {
	t, err := newTask(p, opts)
	if err != nil {
		return Result{}, err
	}
	found, err := t.search(ctx)
	if err != nil {
		return Result{}, err
	}
	return newResult(found[0], found[1:]), nil
}

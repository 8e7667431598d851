package laboratory

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/moments"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// Sample says how a model is measured.
type Sample struct {
	Unit Unit
	G    float64 // It needs a unit. Zero means [FreeElectronG].
	// FormulaSites asks for extensive quantities of so many sites. 1 means per site, and zero all of the model's.
	FormulaSites float64
	// Powder averages over the direction of the field. It needs the exact backend, and no fixed Sᶻ.
	Powder bool
	// Transverse puts the field along x. Without a unit, a field h then adds −2h·Σ Sˣ, as in [hamiltonian.TFIM].
	Transverse bool
}

// Check returns an error that matches [thermal.ErrInvalidInput] unless the sample suits a model of so many sites.
// The methods that return no error assume that it does.
func (s Sample) Check(sites int) error {
	switch {
	case kelvins[s.Unit] == 0:
		return input.Invalidf("unknown unit %q; use K, meV or cm-1", s.Unit)
	case s.G != 0 && s.Unit == "":
		return input.Invalidf("g needs a unit; without one the field is an energy")
	case s.G < 0 || !num.Finite(s.G*s.G):
		return input.Invalidf("g must be a positive number such as 2.1, not %v", s.G)
	case s.FormulaSites != 0 && !(s.FormulaSites >= 1e-6 && s.FormulaSites <= 1e6):
		return input.Invalidf("the formula's sites must be a positive number such as 1, not %v", s.FormulaSites)
	case s.FormulaSites != 0 && sites < 1:
		return input.Invalidf("there are no sites to divide by")
	}
	return nil
}

// Measure returns the thermodynamics of h at each temperature, in each of the options' fields. Both are in the
// sample's units, and so are the results. A temperature may be infinite.
//
// An observable without an operator is the total of its name. "magnetization", "susceptibility" and "fluctuation"
// are along the field. One with an operator is not converted. The tolerance is that of the whole model's ln Z.
func (s Sample) Measure(
	ctx context.Context, h hamiltonian.Model, temperatures []float64, opts thermal.Options,
) (thermal.Result, error) {
	sites, fields := h.Sites(), opts.Fields
	if opts.FieldOperator != nil {
		return thermal.Result{}, input.Invalidf("a sample's field couples to its spin, and to no FieldOperator")
	}
	var betas []float64
	for _, temperature := range temperatures {
		if !(temperature > 0) {
			return thermal.Result{}, input.Invalidf("a temperature must be above 0, not %v", temperature)
		}
		betas = append(betas, s.Beta(temperature))
	}
	opts.Fields = nil
	for _, field := range fields {
		opts.Fields = append(opts.Fields, s.Zeeman(field))
	}
	opts.Observables = slices.Clone(opts.Observables)
	kinds, err := fillIn(opts.Observables, sites)
	if err := cmp.Or(s.Check(len(sites)), err); err != nil {
		return thermal.Result{}, err
	}
	magnet := moments.Magnet{IsTransverse: s.Transverse, IsPowder: s.Powder}
	result, err := magnet.Compute(ctx, h, betas, opts)
	if err != nil {
		return thermal.Result{}, err
	}
	for i, point := range result.Points {
		result.Points[i] = s.ConvertPoint(point, kinds, len(sites))
		if len(fields) > 0 {
			result.Points[i].Field = fields[i/len(betas)]
		}
	}
	return result, nil
}

// fillIn replaces each observable that is only a name by that total, and returns the kinds of all.
func fillIn(observables []thermal.Observable, sites []hamiltonian.Site) ([]Kind, error) {
	kinds := make([]Kind, len(observables))
	for i, o := range observables {
		if moments.HasOperator(o) {
			continue
		}
		total, err := thermal.NamedModelObservable(o.Name, sites)
		if err != nil {
			return nil, input.Invalid(err)
		}
		kinds[i] = KindOf(o.Name)
		if kinds[i] != Count && !strings.Contains(o.Name, "-") {
			total.Model = hamiltonian.Model{} // The field will give it its axis.
		}
		observables[i] = total
	}
	return kinds, nil
}

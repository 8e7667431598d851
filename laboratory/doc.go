// Package laboratory reports a model as an instrument would: in kelvin, tesla and molar units, for a formula unit or
// a site, and for a single crystal or a powder.
//
// A [Sample] says how the model meets the laboratory. Its zero value changes nothing: Boltzmann's constant is 1, a
// field is an energy, and quantities are totals. With a [Unit] for the couplings, temperatures are in kelvin, and a
// field of B tesla adds −g·μ_B·B·Σ Sᶻ.
//
// # Measuring
//
// [Sample.Measure] takes a Hamiltonian without a field, and the options of package [thermal]. An observable that has
// only a name is one of the totals of [thermal.NamedModelObservable], and is converted:
//
//	sample := laboratory.Sample{Unit: laboratory.Wavenumber, G: 2.1, Powder: true}
//	result, err := sample.Measure(ctx, h, []float64{2, 5}, thermal.Options{
//		Fields:      []float64{0.1, 7},
//		Observables: []thermal.Observable{{Name: "magnetization"}, {Name: "susceptibility"}},
//	})
//
// # Results from elsewhere
//
// For a Pauli sum, an operator of your own or the lowest levels, turn the conditions into the model's unit by
// [Sample.Beta] and [Sample.Zeeman]. Then turn the results back by [Sample.ConvertPoint], or one at a time:
//
//	perSite := laboratory.Sample{FormulaSites: 1}
//	energy := perSite.Convert(lowest.Levels[0].Energy, laboratory.Energy, sites)
//
// The constants are CODATA's of 2018.
package laboratory

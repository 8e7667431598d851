package laboratory

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/thermal"
)

// Constants of nature.
const (
	FreeElectronG = 2.0023      // This is the default g factor.
	GasConstant   = 8.314462618 // This is N_A·k_B, in J/(K·mol).
	MolarMagneton = 5584.939410 // This is N_A·μ_B, in emu/mol.

	kelvinPerTesla = 0.67171381563 // This is μ_B/k_B.
	gaussPerTesla  = 1e4
	curieUnit      = MolarMagneton * kelvinPerTesla / gaussPerTesla // This is N_A·μ_B²/k_B, in cm³·K/mol.
)

// Unit is that of a model's couplings and energies. The zero value stands for none.
type Unit string

// The units.
const (
	Kelvin            Unit = "K"
	MilliElectronVolt Unit = "meV"
	Wavenumber        Unit = "cm-1"
)

// kelvins holds the size of each unit as a temperature.
var kelvins = map[Unit]float64{"": 1, Kelvin: 1, MilliElectronVolt: 11.60451812, Wavenumber: 1.438776877}

// Kind says how a quantity is converted. All but [Plain] are extensive, and so follow [Sample.FormulaSites].
type Kind int

// The kinds, and what they are reported in if the sample has a unit.
const (
	Plain          Kind = iota // It stays as it is, like a gap or a correlation.
	Count                      // It has no unit, like ln Z or a number of particles.
	Energy                     // It is in the unit of the couplings.
	Entropy                    // It is in J/(K·mol). A heat capacity is of this kind.
	Magnetization              // A total spin becomes a moment in μ_B.
	Susceptibility             // Its response or fluctuation is in cm³/mol, which is emu/mol.
)

// totals holds the kinds of the named observables.
var totals = map[string]Kind{
	"magnetization": Magnetization, "magnetisation": Magnetization, "susceptibility": Susceptibility,
	"fluctuation": Susceptibility, "particles": Count, "double-occupancy": Count,
}

var axis = regexp.MustCompile(`-[xyz]$`)

// KindOf returns the kind of a total that [thermal.NamedObservable] knows by name, and [Plain] for any other name.
func KindOf(name string) Kind { return totals[axis.ReplaceAllString(strings.ToLower(name), "")] }

func (s Sample) g() float64 { return cmp.Or(s.G, FreeElectronG) }

// Beta returns 1/(k_B·T) in the model's unit. It also turns a β back into a temperature.
func (s Sample) Beta(temperature float64) float64 { return kelvins[s.Unit] / temperature }

// Zeeman returns the h with which a field adds −h times the total spin along it, in the model's unit.
func (s Sample) Zeeman(field float64) float64 {
	switch {
	case s.Unit != "":
		return s.g() * kelvinPerTesla * field / kelvins[s.Unit]
	case s.Transverse:
		return 2 * field
	}
	return field
}

// Convert returns a quantity of a model of so many sites as the sample reports it.
func (s Sample) Convert(q thermal.Quantity, kind Kind, sites int) thermal.Quantity {
	factor := 1.0
	if s.Unit != "" {
		switch kind {
		case Entropy:
			factor = GasConstant
		case Magnetization:
			factor = s.g()
		case Susceptibility:
			factor = curieUnit * s.g() * s.g() / kelvins[s.Unit]
		}
	}
	if kind != Plain && s.FormulaSites != 0 {
		factor *= s.FormulaSites / float64(sites)
	}
	return thermal.Quantity{Value: factor * q.Value, Error: factor * q.Error}
}

// ConvertPoint converts every quantity of a point. Its observables have the given kinds, and any beyond those are
// [Plain]. Its β, its field and its correlations stay as they are.
func (s Sample) ConvertPoint(p thermal.Point, observables []Kind, sites int) thermal.Point {
	p.LogZ, p.Energy = s.Convert(p.LogZ, Count, sites), s.Convert(p.Energy, Energy, sites)
	p.HeatCapacity, p.Entropy = s.Convert(p.HeatCapacity, Entropy, sites), s.Convert(p.Entropy, Entropy, sites)
	if p.FreeEnergy != nil {
		p.FreeEnergy = new(s.Convert(*p.FreeEnergy, Energy, sites))
	}
	if p.LogZLowerBound != nil {
		p.LogZLowerBound = new(s.Convert(thermal.Quantity{Value: *p.LogZLowerBound}, Count, sites).Value)
	}
	p.Observables = slices.Clone(p.Observables)
	for i := range min(len(observables), len(p.Observables)) {
		p.Observables[i] = s.Convert(p.Observables[i], observables[i], sites)
	}
	return p
}

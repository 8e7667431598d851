package system

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/thermal"
)

// These are from CODATA 2018.
const (
	// GasConstant is in J/(K·mol).
	GasConstant = 8.314462618
	// MolarMagneton is N_A·μ_B, in emu/mol.
	MolarMagneton = 5584.939410

	kelvinPerTesla = 0.67171381563 // This is μ_B/k_B.
	gaussPerTesla  = 1e4
	curieUnit      = MolarMagneton * kelvinPerTesla / gaussPerTesla // This is N_A·μ_B²/k_B, in cm³·K/mol.
)

const freeElectronG = 2.0023

// energyUnits lists the values of --units, each with its size in kelvin.
var energyUnits = []Units{
	{Energy: "K", kelvin: 1}, {Energy: "meV", kelvin: 11.60451812}, {Energy: "cm-1", kelvin: 1.438776877},
}

// Units are those of a laboratory. The zero value stands for none: Boltzmann's constant is 1, and a field an energy.
type Units struct {
	Energy string // This names the unit of the couplings.
	G      float64
	kelvin float64
}

// Measure turns a computed quantity into a reported one.
type Measure struct {
	Factor float64
	Unit   string // It is empty without units.
}

// Of converts a quantity.
func (m Measure) Of(q thermal.Quantity) thermal.Quantity {
	return thermal.Quantity{Value: m.Factor * q.Value, Error: m.Factor * q.Error}
}

// Label puts any unit after a name.
func (m Measure) Label(name string) string {
	if m.Unit == "" {
		return name
	}
	if strings.Contains(m.Unit, "(") {
		return name + " [" + m.Unit + "]"
	}
	return name + " (" + m.Unit + ")"
}

// AreSet reports whether the user gave units.
func (u Units) AreSet() bool { return u.Energy != "" }

func (u Units) measure(factor float64, unit string) Measure {
	if !u.AreSet() {
		return Measure{Factor: 1}
	}
	return Measure{factor, unit}
}

// OfEnergy returns the measure of an energy, which keeps the unit of the couplings.
func (u Units) OfEnergy() Measure { return u.measure(1, strings.Replace(u.Energy, "-1", "⁻¹", 1)) }

// Temperature returns the measure of 1/β.
func (u Units) Temperature() Measure { return u.measure(u.kelvin, "K") }

// Field returns the measure of a field as the user gives it.
func (u Units) Field() Measure { return u.measure(1, "T") }

// Entropy returns the measure of the entropy and the heat capacity.
func (u Units) Entropy() Measure { return u.measure(GasConstant, "J/(K·mol)") }

// Magnetization returns the measure of the total spin along the field.
func (u Units) Magnetization() Measure { return u.measure(u.G, "μB") }

// Susceptibility returns the measure of that spin's response to a field's energy.
func (u Units) Susceptibility() Measure { return u.measure(curieUnit*u.G*u.G/u.kelvin, "cm³/mol") }

// Zeeman returns the h of −h Σ Sᶻ for a field.
func (u Units) Zeeman(field float64) float64 {
	if !u.AreSet() {
		return field
	}
	return u.G * kelvinPerTesla * field / u.kelvin
}

// Induced returns the magnetization that a constant susceptibility gives in a field.
func (u Units) Induced(susceptibility, field float64) float64 {
	if !u.AreSet() {
		return susceptibility * field
	}
	return susceptibility * field * gaussPerTesla / MolarMagneton
}

// FieldLabel names the axis of the field.
func (u Units) FieldLabel() string {
	if u.AreSet() {
		return u.Field().Label("Field B")
	}
	return "Field h"
}

// NameField writes a field for a caption or a legend.
func (u Units) NameField(field float64) string {
	if u.AreSet() {
		return fmt.Sprintf("B = %.6g T", field)
	}
	return fmt.Sprintf("h = %.6g", field)
}

// NameTemperature writes a temperature for a caption or a legend.
func (u Units) NameTemperature(temperature float64) string {
	return strings.TrimSpace(fmt.Sprintf("T = %.6g %s", temperature, u.Temperature().Unit))
}

// String lists the units for a line on the method, after a comma.
func (u Units) String() string {
	if !u.AreSet() {
		return ""
	}
	return fmt.Sprintf(", energies in %s, g %.6g", u.Energy, u.G)
}

// UnitsDocument is the units in a command's JSON.
type UnitsDocument struct {
	Energy         string  `json:"energy"`
	Temperature    string  `json:"temperature"`
	Field          string  `json:"field"`
	HeatCapacity   string  `json:"heat_capacity"`
	Entropy        string  `json:"entropy"`
	Magnetization  string  `json:"magnetization"`
	Susceptibility string  `json:"susceptibility"`
	G              float64 `json:"g"`
}

// Document returns nil without units.
func (u Units) Document() *UnitsDocument {
	if !u.AreSet() {
		return nil
	}
	return &UnitsDocument{u.Energy, "K", "T", "J/(K mol)", "J/(K mol)", "mu_B", "cm^3/mol", u.G}
}

// unitFlags hold --units and --g.
type unitFlags struct {
	command *cli.Flags
	name    string
	g       float64
}

// AddUnits adds --units and --g to the group of the Hamiltonian.
func (f *Flags) AddUnits() {
	f.group.StringVar(&f.units.name, "units", "", "the `UNIT` of the couplings and energies: K, meV or cm-1. "+
		"Temperatures are then in kelvin, fields in tesla, and the rest in J/(K·mol), μB and cm³/mol")
	f.group.Float64Var(&f.units.g, "g", freeElectronG, "the `G` factor, with --units")
}

// Units returns those of --units and --g.
func (f *Flags) Units() (Units, error) { return f.units.load() }

func (f *unitFlags) load() (Units, error) {
	if !f.command.Given("units") {
		if f.command.Given("g") {
			return Units{}, cli.Usagef("--g needs --units; without them the field is an energy")
		}
		return Units{}, nil
	}
	if !(f.g > 0) || !num.Finite(f.g*f.g) {
		return Units{}, cli.Usagef("--g must be a positive number such as 2.1, not %v", f.g)
	}
	name := strings.NewReplacer("^", "", "⁻¹", "-1", "1/cm", "cm-1").Replace(f.name)
	for _, u := range energyUnits {
		// The case matters in one name only, since MeV is another unit.
		if name == u.Energy || (strings.EqualFold(name, u.Energy) && name != "MeV") {
			u.G = f.g
			return u, nil
		}
	}
	return Units{}, cli.Usagef("unknown --units %q; use K, meV or cm-1", f.name)
}

package system

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/laboratory"
)

// Units is the sample that the flags describe, with the words for its quantities.
type Units struct{ laboratory.Sample }

// AreSet reports whether the user gave units.
func (u Units) AreSet() bool { return u.Unit != "" }

// IsPerSite reports whether extensive quantities are those of one site.
func (u Units) IsPerSite() bool { return u.FormulaSites == 1 }

// Symbol returns the unit of a kind of quantity, if it has one.
func (u Units) Symbol(kind laboratory.Kind) string {
	if !u.AreSet() {
		return ""
	}
	return map[laboratory.Kind]string{
		laboratory.Energy: strings.Replace(string(u.Unit), "-1", "⁻¹", 1), laboratory.Entropy: "J/(K·mol)",
		laboratory.Magnetization: "μB", laboratory.Susceptibility: "cm³/mol",
	}[kind]
}

// Label says after the name of a quantity how it has been converted.
func (u Units) Label(name string, kind laboratory.Kind) string {
	if kind != laboratory.Plain && u.IsPerSite() {
		name += " per site"
	}
	return u.LabelIn(name, u.Symbol(kind))
}

// LabelIn puts a unit after a name, if there are units.
func (u Units) LabelIn(name, symbol string) string {
	switch {
	case !u.AreSet() || symbol == "":
		return name
	case strings.Contains(symbol, "("):
		return name + " [" + symbol + "]"
	}
	return name + " (" + symbol + ")"
}

// either returns the first text if there are units, and else the second.
func (u Units) either(with, without string) string {
	if u.AreSet() {
		return with
	}
	return without
}

// FieldLabel names the axis of the field.
func (u Units) FieldLabel() string { return u.either("Field B (T)", "Field h") }

// NameField writes a field for a caption or a legend.
func (u Units) NameField(field float64) string {
	return fmt.Sprintf(u.either("B = %.6g T", "h = %.6g"), field)
}

// NameTemperature writes a temperature for a caption or a legend.
func (u Units) NameTemperature(t float64) string {
	return fmt.Sprintf(u.either("T = %.6g K", "T = %.6g"), t)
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
	return &UnitsDocument{string(u.Unit), "K", "T", "J/(K mol)", "J/(K mol)", "mu_B", "cm^3/mol", u.G}
}

// unitFlags describe a sample.
type unitFlags struct {
	name            string
	g               float64
	powder, perSite bool
}

// AddUnits adds --units and --g to the group of the Hamiltonian.
func (f *Flags) AddUnits() {
	f.group.StringVar(&f.units.name, "units", "", "the `UNIT` of the couplings and energies: K, meV or cm-1. "+
		"Temperatures are then in kelvin, fields in tesla, and the rest in J/(K·mol), μB and cm³/mol")
	f.group.Float64Var(&f.units.g, "g", laboratory.FreeElectronG, "the `G` factor, with --units")
}

// AddPowder adds --powder to a group of the same command.
func (f *Flags) AddPowder(group *pflag.FlagSet) {
	group.BoolVar(&f.units.powder, "powder", false,
		"average over the direction of the field, as in a powder; this needs the exact backend")
}

// AddPerSite adds --per-site to a group of the same command. Its help starts the list of what is divided.
func (f *Flags) AddPerSite(group *pflag.FlagSet, divided string) {
	group.BoolVar(&f.units.perSite, "per-site", false,
		"divide "+divided+" and the built-in observables by the number of sites; those that you define stay")
}

// Units returns those that the flags ask for.
func (f *Flags) Units() (u Units, err error) {
	u.Powder = f.units.powder
	if f.units.perSite {
		u.FormulaSites = 1
	}
	switch hasUnit := f.command.Given("units"); {
	case !hasUnit && f.command.Given("g"):
		return u, cli.Usagef("--g needs --units; without them the field is an energy")
	case !hasUnit:
		return u, nil
	case f.units.g == 0: // The library would take that for the default.
		return u, cli.Usagef("--g must be a positive number such as 2.1, not 0")
	}
	name := strings.NewReplacer("^", "", "⁻¹", "-1", "1/cm", "cm-1").Replace(f.units.name)
	for _, unit := range []laboratory.Unit{laboratory.Kelvin, laboratory.MilliElectronVolt, laboratory.Wavenumber} {
		// The case matters in one name only, since MeV is another unit.
		if strings.EqualFold(name, string(unit)) && name != "MeV" {
			u.Unit, u.G = unit, f.units.g
			return u, u.Check(1)
		}
	}
	return u, cli.Usagef("unknown --units %q; use K, meV or cm-1", f.units.name)
}

package system

import (
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// siteFlags are those of sites other than qubits, and of model files.
type siteFlags struct {
	command      *cli.Flags
	spinList     string
	settings     []string
	spinOrbitals bool
}

func (f *siteFlags) define(command *cli.Flags, group *pflag.FlagSet) {
	f.command = command
	group.StringVar(&f.spinList, "spin", "", "the spins of heisenberg or of a model file without Sites, "+
		"a `LIST` such as 1 or 1/2,5/2 that repeats along the sites (default 1/2)")
	group.StringArrayVar(&f.settings, "set", nil, "give a model file's coupling a value, as `NAME=VALUE`; repeatable")
	group.BoolVar(&f.spinOrbitals, "spin-orbitals", false,
		"an FCIDUMP's orbitals are spin orbitals, up and down in turn; =false says that they are spatial")
}

// spins returns the sizes of --spin, or nil if it was not given.
func (f *siteFlags) spins() (sizes []float64, err error) {
	if !f.command.Given("spin") {
		return nil, nil
	}
	for text := range strings.SplitSeq(f.spinList, ",") {
		size, isNumber := sites.ParseFraction(text)
		if !isNumber {
			return nil, cli.Usagef("--spin takes sizes such as 1, 3/2 or 1.5, with commas between, not %q", text)
		}
		if _, err := hamiltonian.Spin(size); err != nil {
			return nil, cli.Usagef("--spin: %w", err)
		}
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// describeSpins returns the words on --spin for a caption.
func (f *siteFlags) describeSpins() string {
	if !f.command.Given("spin") {
		return ""
	}
	return ", spin " + f.spinList
}

// parameters returns the values of --set.
func (f *siteFlags) parameters() (map[string]complex128, error) {
	values := map[string]complex128{}
	for _, setting := range f.settings {
		at := strings.LastIndex(setting, "=")
		if at < 0 {
			return nil, cli.Usagef("--set %q needs a value, as in --set J=1.5", setting)
		}
		name := strings.TrimSpace(setting[:at])
		value, isNumber := parseCoupling(setting[at+1:])
		if !isNumber {
			return nil, cli.Usagef("--set %q needs a finite number after the =, such as 1.5, 1/3 or 0.5+2i", setting)
		}
		if _, isSet := values[name]; isSet {
			return nil, cli.Usagef("--set gives %q a value twice", name)
		}
		values[name] = value
	}
	return values, nil
}

// parseCoupling reads a real number, a fraction, a complex number with i or j, or [re, im].
func parseCoupling(text string) (value complex128, ok bool) {
	text = strings.TrimSpace(text)
	if number, isReal := sites.ParseFraction(text); isReal {
		return complex(number, 0), true
	}
	if strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		first, second, _ := strings.Cut(text[1:len(text)-1], ",")
		re, hasReal := sites.ParseFraction(first)
		im, hasImaginary := sites.ParseFraction(second)
		return complex(re, im), hasReal && hasImaginary
	}
	value, err := strconv.ParseComplex(strings.Replace(text, "j", "i", 1), 128)
	return value, err == nil && num.Finite(value)
}

package system

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	mostObservables = 1000
	longestName     = 100
)

// ObservableFlags hold each --observable: NAME, NAME=SUM or NAME=@FILE.
type ObservableFlags struct {
	system *Flags
	specs  []string
}

// AddObservables adds --observable to a group of the same command.
func (f *Flags) AddObservables(group *pflag.FlagSet) *ObservableFlags {
	o := &ObservableFlags{system: f}
	group.StringArrayVar(&o.specs, "observable", nil,
		"also average `NAME=SUM` such as 'zz=Z0 Z1', NAME=@FILE, magnetization or susceptibility "+
			"(of the total Sz; add -x or -y for another axis); repeatable")
	return o
}

// Files returns the files that the observables may name, which no output may replace.
func (f *ObservableFlags) Files() (names []string) {
	for _, spec := range f.specs {
		_, definition, _ := strings.Cut(spec, "=")
		names = append(names, strings.TrimPrefix(strings.TrimSpace(definition), "@"))
	}
	return names
}

// Load reads the observables of a system.
func (f *ObservableFlags) Load(c *cli.Console, s System) (all []thermal.Observable, warnings []string, err error) {
	if len(f.specs) > mostObservables {
		return nil, nil, cli.Usagef("%d observables are more than the limit of %d", len(f.specs), mostObservables)
	}
	isTaken := map[string]bool{}
	for _, spec := range f.specs {
		observable, notes, err := f.loadOne(c, s, spec)
		if err != nil {
			return nil, nil, err
		}
		if isTaken[observable.Name] {
			return nil, nil, cli.Usagef("two observables are named %q; rename one", observable.Name)
		}
		isTaken[observable.Name] = true
		all = append(all, observable)
		warnings = append(warnings, notes...)
	}
	return all, warnings, nil
}

func (f *ObservableFlags) loadOne(c *cli.Console, s System, spec string) (thermal.Observable, []string, error) {
	name, definition, isDefined := strings.Cut(spec, "=")
	name = strings.TrimSpace(name)
	if !isObservableName(name) {
		return thermal.Observable{}, nil, cli.Usagef(
			"--observable %q needs a name of 1 to %d printable characters, as in 'zz=Z0 Z1'", spec, longestName)
	}
	if isDefined {
		operator, warnings, err := f.readDefinition(c, name, strings.TrimSpace(definition))
		return thermal.Observable{Name: name, Operator: operator}, warnings, err
	}
	named, err := thermal.NamedObservable(name, s.Sum.Qubits())
	if err != nil {
		return thermal.Observable{}, nil, cli.Usagef("--observable: %w; write any other as 'zz=Z0 Z1'", err)
	}
	return named, nil, nil
}

func isObservableName(name string) bool {
	isUnprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
	return name != "" && utf8.RuneCountInString(name) <= longestName && !strings.ContainsFunc(name, isUnprintable)
}

// readDefinition reads a sum, or @ and the name of a file that holds one.
func (f *ObservableFlags) readDefinition(c *cli.Console, name, definition string) (hamiltonian.Sum, []string, error) {
	if file, isFile := strings.CutPrefix(definition, "@"); isFile {
		return cli.Read(c, file, f.readSum)
	}
	sum, warnings, err := f.readSum(strings.NewReader(definition))
	if err != nil {
		cause := strings.TrimPrefix(err.Error(), "line 1: ")
		return hamiltonian.Sum{}, nil, cli.Usagef("--observable %s: %s", name, cause)
	}
	return sum, prefixed(fmt.Sprintf("--observable %s: ", name), warnings), nil
}

func (f *ObservableFlags) readSum(r io.Reader) (hamiltonian.Sum, []string, error) {
	opts := f.system.readOptions()
	opts.AllowIdle = true
	return hamiltonian.Read(r, opts)
}

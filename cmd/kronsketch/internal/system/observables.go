package system

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	mostObservables = 1000
	longestName     = 100
)

// AddObservables adds --observable to a group of the same command. Its help ends the list of names with some words.
func (f *Flags) AddObservables(group *pflag.FlagSet, lastNames string) {
	group.StringArrayVar(&f.observables, "observable", nil,
		"also average `NAME=SUM` such as 'zz=Z0 Z1' or 'bond=SdotS 0 1', NAME=@FILE, particles, "+
			"double-occupancy"+lastNames+" (of the total Sz; add -x or -y for another axis); repeatable")
}

// Observables reads the observables of a system.
func (f *Flags) Observables(c *cli.Console, s System) (all []thermal.Observable, warnings []string, err error) {
	if len(f.observables) > mostObservables {
		return nil, nil, cli.Usagef("%d observables are more than the limit of %d", len(f.observables), mostObservables)
	}
	f.isDefined = map[string]bool{}
	for _, spec := range f.observables {
		observable, notes, err := f.readObservable(c, s, spec)
		if err != nil {
			return nil, nil, err
		}
		if _, isTaken := f.isDefined[observable.Name]; isTaken {
			return nil, nil, cli.Usagef("two observables are named %q; rename one", observable.Name)
		}
		f.isDefined[observable.Name] = strings.Contains(spec, "=")
		all = append(all, observable)
		warnings = append(warnings, notes...)
	}
	return all, warnings, nil
}

func (f *Flags) readObservable(c *cli.Console, s System, spec string) (thermal.Observable, []string, error) {
	name, definition, isDefined := strings.Cut(spec, "=")
	name = strings.TrimSpace(name)
	if !isObservableName(name) {
		return thermal.Observable{}, nil, cli.Usagef(
			"--observable %q needs a name of 1 to %d printable characters, as in 'zz=Z0 Z1'", spec, longestName)
	}
	if isDefined {
		operator, warnings, err := f.readDefinition(c, s, name, strings.TrimSpace(definition))
		return thermal.Observable{Name: name, Operator: operator.sum, Model: operator.model}, warnings, err
	}
	named, err := s.namedObservable(name)
	if err != nil {
		return thermal.Observable{}, nil, cli.Usagef("--observable: %w; write any other as 'zz=Z0 Z1'", err)
	}
	return named, nil, nil
}

// Kinds says how each of some observables is converted. Nothing is known of one that the user has defined.
func (f *Flags) Kinds(observables []thermal.Observable) []laboratory.Kind {
	kinds := make([]laboratory.Kind, len(observables))
	for i, o := range observables {
		if !f.isDefined[o.Name] {
			kinds[i] = laboratory.KindOf(o.Name)
		}
	}
	return kinds
}

// Magnetization returns the total spin along the system's field.
func (s System) Magnetization() (thermal.Observable, error) {
	if s.Units.Transverse {
		return s.namedObservable("magnetization-x")
	}
	return s.namedObservable("magnetization")
}

func (s System) namedObservable(name string) (thermal.Observable, error) {
	// Only the qubits of a file may stand for particles.
	if s.isModel || (s.isSpinModel && strings.EqualFold(name, "particles")) {
		return thermal.NamedModelObservable(name, s.Sites())
	}
	return thermal.NamedObservable(name, s.sum.Qubits())
}

func isObservableName(name string) bool {
	isUnprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
	return name != "" && utf8.RuneCountInString(name) <= longestName && !strings.ContainsFunc(name, isUnprintable)
}

// readDefinition reads a Pauli sum, a named operator with its sites, or @ and the name of a file.
func (f *Flags) readDefinition(
	c *cli.Console, s System, name, definition string,
) (Operator, []string, error) {
	read := func(r io.Reader) (Operator, []string, error) { return f.readTerms(r, s) }
	if file, isFile := strings.CutPrefix(definition, "@"); isFile {
		ending := strings.ToLower(filepath.Ext(file))
		if f.isMatrix && (ending == ".npy" || ending == ".npz") {
			return f.readMatrixObservable(c, s, file)
		}
		return cli.Read(c, file, read)
	}
	if term, isNamed := parseInteraction(definition); isNamed {
		operator, err := ofModel(hamiltonian.NewModel(s.Sites(), term))
		if err != nil {
			return Operator{}, nil, cli.Usagef("--observable %s: %w", name, cmp.Or(errors.Unwrap(err), err))
		}
		return operator, nil, nil
	}
	operator, warnings, err := read(strings.NewReader(definition))
	if err != nil {
		cause := strings.TrimPrefix(err.Error(), "line 1: ")
		if s.Qubits() == nil {
			cause += "; on these sites, write an operator and then its sites, as in 'Sz Sz 0 1'"
		}
		return Operator{}, nil, cli.Usagef("--observable %s: %s", name, cause)
	}
	return operator, report.Prefixed(fmt.Sprintf("--observable %s: ", name), warnings), nil
}

// parseInteraction reads the names of a model's operators and then their sites, as in "Sz Sz 0 1".
func parseInteraction(text string) (term hamiltonian.Interaction, ok bool) {
	words := strings.Fields(text)
	names := len(words)
	for ; names > 0; names-- {
		site, err := strconv.Atoi(words[names-1])
		if err != nil {
			break
		}
		term.Sites = append([]int{site}, term.Sites...)
	}
	term.Coefficient = 1
	term.Operator = strings.Join(words[:names], " ")
	return term, sites.IsOperator(term.Operator)
}

// readTerms reads a Pauli sum, or any other file on the system's sites.
// That shares the couplings of --set which it names.
func (f *Flags) readTerms(r io.Reader, s System) (Operator, []string, error) {
	opts := f.readOptions()
	opts.AllowIdle = true
	return readOperator(r, opts, func(text string) (hamiltonian.Model, []string, error) {
		parameters, err := f.sites.parameters()
		if err != nil {
			return hamiltonian.Model{}, nil, err
		}
		names := couplingNames(text, parameters)
		maps.DeleteFunc(parameters, func(name string, _ complex128) bool { return !slices.Contains(names, name) })
		opts := hamiltonian.ModelOptions{Parameters: parameters, Sites: s.Sites(), Shape: s.shapeFor(text)}
		found, warnings, err := hamiltonian.ReadSystem(strings.NewReader(text), opts)
		return found.Model, warnings, err
	})
}

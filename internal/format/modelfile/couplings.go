package modelfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

// Names returns the parameters that the rows use, when the given ones have values beside the file's own.
func (f *File) Names(given map[string]complex128) []string {
	names := map[string]bool{}
	for _, formula := range f.formulas(f.values(given)) {
		for _, name := range formula.names {
			names[name] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func (f *File) values(given map[string]complex128) map[string]complex128 {
	values := maps.Clone(f.parameters)
	maps.Copy(values, given)
	return values
}

// formulas parses each coupling that is no number.
func (f *File) formulas(values map[string]complex128) map[string]formula {
	formulas := map[string]formula{}
	for _, r := range f.rows {
		if _, isParsed := formulas[r.formula]; r.formula != "" && !isParsed {
			formulas[r.formula] = parseFormula(r.formula, values)
		}
	}
	return formulas
}

// evaluateCouplings gives every row its number.
func (f *File) evaluateCouplings(given map[string]complex128) error {
	values, names := f.values(given), f.Names(given)
	formulas := f.formulas(values)
	for _, r := range f.rows {
		if err := formulas[r.formula].fault; err != nil {
			return fmt.Errorf("%s: %w", r.source, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		_, isUsed := slices.BinarySearch(names, name)
		if _, isGiven := given[name]; isGiven && !isUsed {
			return fmt.Errorf("no row has the coupling %s; %s", textfile.Excerpt(name), listNames(names))
		}
		if !isUsed {
			f.notes.Warnf("no row uses the parameter %s", textfile.Excerpt(name))
		}
	}
	for i, r := range f.rows {
		if r.formula == "" {
			continue
		}
		for _, name := range formulas[r.formula].names {
			if _, isSet := values[name]; !isSet {
				return fmt.Errorf("%s: the coupling %s has no value; set it (--set NAME=VALUE), or give it in [%s]; %s",
					r.source, textfile.Excerpt(name), keyParameters, listNames(names))
			}
		}
		f.rows[i].coupling = formulas[r.formula].value
	}
	return nil
}

func listNames(names []string) string {
	const mostListed = 12
	switch {
	case len(names) == 0:
		return "the file has no named coupling"
	case len(names) > mostListed:
		names = append(slices.Clone(names[:mostListed]), "…")
	}
	return "the file's couplings are " + strings.Join(names, ", ")
}

package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/thermal"
)

const (
	mostObservables = 1000
	longestName     = 100
)

// loadObservables reads each NAME, NAME=SUM or NAME=@FILE.
func loadObservables(specs []string, qubits int, opts hamiltonian.ReadOptions, c *console) (all []thermal.Observable, warnings []string, err error) {
	if len(specs) > mostObservables {
		return nil, nil, usage("%d observables are more than the limit of %d", len(specs), mostObservables)
	}
	opts.AllowIdle = true
	for _, spec := range specs {
		observable, notes, err := loadObservable(spec, qubits, opts, c)
		if err != nil {
			return nil, nil, err
		}
		if slices.ContainsFunc(all, func(o thermal.Observable) bool { return o.Name == observable.Name }) {
			return nil, nil, usage("two observables are named %q; rename one", observable.Name)
		}
		all, warnings = append(all, observable), append(warnings, notes...)
	}
	return all, warnings, nil
}

func loadObservable(spec string, qubits int, opts hamiltonian.ReadOptions, c *console) (o thermal.Observable, warnings []string, err error) {
	name, text, defined := strings.Cut(spec, "=")
	o.Name, text = strings.TrimSpace(name), strings.TrimSpace(text)
	unprintable := func(r rune) bool { return !unicode.IsPrint(r) || r == utf8.RuneError }
	if o.Name == "" || utf8.RuneCountInString(o.Name) > longestName || strings.ContainsFunc(o.Name, unprintable) {
		return o, nil, usage("--observable %q needs a name of 1 to %d printable characters, as in 'zz=Z0 Z1'", spec, longestName)
	}
	if !defined {
		if o, err = thermal.NamedObservable(o.Name, qubits); err != nil {
			err = usage("--observable: %w; write any other as 'zz=Z0 Z1'", err)
		}
		return o, nil, err
	}
	read := func(r io.Reader) (warnings []string, err error) {
		o.Operator, warnings, err = hamiltonian.Read(r, opts)
		return warnings, err
	}
	if file, inFile := strings.CutPrefix(text, "@"); inFile {
		warnings, err = readInput(file, c, read)
		return o, warnings, err
	}
	if warnings, err = read(strings.NewReader(text)); err != nil {
		return o, nil, usage("--observable %s: %s", o.Name, strings.TrimPrefix(err.Error(), "line 1: "))
	}
	for i := range warnings {
		warnings[i] = fmt.Sprintf("--observable %s: %s", o.Name, warnings[i])
	}
	return o, warnings, nil
}

package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/chart"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/report"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

const errorFootnote = "In parentheses is one standard error, in the last digits shown."

// views are a command's result in the three formats. D is the type of its JSON document.
type views[D any] struct {
	document D
	csv      [][]string // With the header first.

	// For people: a line on the method, aligned tables, and a last line.
	method   string
	tables   [][][]string
	footnote string
}

func (v views[D]) write(w io.Writer, format string) error {
	switch format {
	case "json":
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(v.document)
	case "csv":
		return report.CSV(w, v.csv[0], v.csv[1:])
	}
	_, err := fmt.Fprintln(w, v.method)
	for _, table := range v.tables {
		_, gapErr := fmt.Fprintln(w)
		err = cmp.Or(err, gapErr, report.Table(w, table))
	}
	if v.footnote != "" && err == nil {
		_, err = fmt.Fprintf(w, "\n%s\n", v.footnote)
	}
	return err
}

// abridged leaves out the middle of a long table.
func abridged(table [][]string) [][]string {
	const shown = 15 // At each end.
	if len(table) <= 4*shown {
		return table
	}
	gap := append([]string{"…"}, slices.Repeat([]string{""}, len(table[0])-1)...)
	gap[len(gap)-1] = "--format csv lists them all"
	return slices.Concat(table[:1+shown], [][]string{gap}, table[len(table)-shown:])
}

// orNull turns a zero value into JSON's null.
func orNull[V string | float64 | int](value V) *V {
	var zero V
	if value == zero {
		return nil
	}
	return &value
}

// checkPlot refuses a --plot that could not be written, or that would replace an input.
func (c *command) checkPlot(name string) error {
	if c.given("plot") == "" {
		return nil
	}
	if err := cmp.Or(chart.CheckName(name), atomicfile.Check(name)); err != nil {
		return usage("--plot: %w", err)
	}
	inputs := slices.Clone(c.all.Args())
	if bonds := c.all.Lookup("bonds"); bonds != nil {
		inputs = append(inputs, bonds.Value.String())
	}
	observables, _ := c.all.GetStringArray("observable") // Not every command has the flag.
	for _, observable := range observables {
		_, text, _ := strings.Cut(observable, "=")
		inputs = append(inputs, strings.TrimPrefix(strings.TrimSpace(text), "@"))
	}
	return checkNotInput(name, inputs...)
}

// plotFile draws a figure before any file is created. The warnings say what the picture could not show.
func plotFile(name string, figure chart.Figure) (file atomicfile.File, warnings []string, err error) {
	runtime.GC() // The finished job's arrays may fill all the memory that is allowed.
	picture, err := figure.Render(name)
	if err != nil {
		return file, nil, fmt.Errorf("cannot draw %s: %w", name, err)
	}
	return atomicfile.Holding(name, picture), figure.Warnings(name), nil
}

// writePlot draws a figure to its file. It shows the warnings, and returns them for the JSON document.
func writePlot(ctx context.Context, c console, name string, figure chart.Figure) (warnings []string, err error) {
	file, warnings, err := plotFile(name, figure)
	if err != nil {
		return nil, err
	}
	c.warn(warnings)
	return warnings, atomicfile.WriteAll(ctx, file)
}

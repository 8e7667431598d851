package main

import (
	"context"
	"errors"
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

const matrixHelp = `A matrix file is Matrix Market, NumPy's .npy, SciPy's sparse .npz or CSV, real or complex, and may be
gzipped. A sparse matrix stays sparse. "-" is standard input.
`

const baseHelp = "the Khatri–Rao factors' distribution, by `NAME`: real-gaussian, real-rademacher, real-spherical, " +
	"complex-gaussian, complex-rademacher, steinhaus or complex-spherical (default spherical, complex if the input is)"

func sketchHelp(fallback string) string {
	return "the probes' family, by `NAME`: " + strings.Join(sketches.Names(), ", ") + " (default " + fallback + ")"
}

// sketchFlags choose a family of test matrices.
type sketchFlags struct {
	family   sketches.Kind
	fallback string
}

func addSketchFlags(g *pflag.FlagSet, fallback string) *sketchFlags {
	f := &sketchFlags{fallback: fallback}
	g.StringVar(&f.family.Name, "sketch", "", sketchHelp(fallback))
	g.StringVar((*string)(&f.family.Base), "base", "", baseHelp)
	g.IntVar(&f.family.Sparsity, "sparsity", 0, "give a sparse sketch `N` non-zeros in a row (default 4), or for sparse-col and sparse-rtt in a column (default ⌈1.5 ln k⌉)")
	g.StringVar((*string)(&f.family.Transform), "transform", "", "the transform of sparse-rtt and subsampled-rtt, by `NAME`: wht, dct or dft (default dct, or dft if the input is complex)")
	return f
}

// resolve settles the family. A base or a transform alone is enough to name one.
func (f *sketchFlags) resolve() (family sketches.Kind, err error) {
	switch family = f.family; {
	case family.Name != "":
	case family.Base != "":
		family.Name = sketches.KhatriRao
	case family.Transform != "":
		family.Name = sketches.SparseRTT
	default:
		family.Name = f.fallback
	}
	return family, badInput(family.Check())
}

// badInput blames an error on the flags or the input, unless the user interrupted.
func badInput(err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	return usageError{err}
}

// matrixInput is a matrix file whose size has been read.
type matrixInput struct {
	*matrixfile.File
	input
}

func openMatrix(name string, c *console, mode matrixfile.Mode) (matrixInput, error) {
	in, err := openInput(name, c)
	if err != nil {
		return matrixInput{}, err
	}
	file, err := matrixfile.Open(in.Reader, mode)
	if err != nil {
		in.close()
	}
	return matrixInput{file, in}, in.blame(err)
}

// warnings is complete once the entries are read.
func (m matrixInput) warnings() []string { return m.label(m.Warnings) }

func matrixFile[T linalg.Scalar](name string, m linalg.Matrix[T]) atomicfile.File {
	return atomicfile.File{Name: name, Write: func(w io.Writer) error { return npy.WriteMatrix(w, m) }}
}

func vectorFile[T linalg.Scalar](name string, values []T) atomicfile.File {
	return atomicfile.File{Name: name, Write: func(w io.Writer) error { return npy.Write(w, values) }}
}

// checkArrayOutput refuses an --out that could not be written, or that would mislead by its name.
func checkArrayOutput(name string) error {
	if !strings.HasSuffix(strings.ToLower(name), ".npy") {
		return usage("--out writes a NumPy array; end the name %q in .npy", name)
	}
	if err := atomicfile.Check(name); err != nil {
		return usage("--out: %w", err)
	}
	return nil
}

// sketchJSON says how the probes were drawn, and what the user was warned of.
type sketchJSON struct {
	Sketch   string   `json:"sketch"`
	Base     *string  `json:"base"`
	Seed     uint64   `json:"seed"`
	Warnings []string `json:"warnings"`
}

func describeSketch(family sketches.Kind, complexField bool, seed uint64, warnings ...string) sketchJSON {
	d := sketchJSON{Sketch: family.Name, Base: orNull(string(family.ResolvedBase(complexField))), Seed: seed, Warnings: []string{}}
	d.warn(append(warnings, family.Warning())...)
	return d
}

func (d *sketchJSON) warn(warnings ...string) {
	for _, warning := range warnings {
		if warning != "" {
			d.Warnings = append(d.Warnings, warning)
		}
	}
}

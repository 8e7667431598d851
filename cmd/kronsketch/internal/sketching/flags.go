// Package sketching holds the flags that choose a family of test matrices, and what a result says of that choice.
package sketching

import (
	"io"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
)

// BaseChoices is the end of the help of every --base.
const BaseChoices = "by `NAME`: real-gaussian, real-rademacher, real-spherical, complex-gaussian, " +
	"complex-rademacher, steinhaus or complex-spherical (default spherical, complex if the input is)"

// BaseHelp describes the --base of a Khatri–Rao sketch.
const BaseHelp = "the Khatri–Rao factors' distribution, " + BaseChoices

// FamilyHelp describes a --sketch with the given default.
func FamilyHelp(fallback string) string {
	return "the probes' family, by `NAME`: " + strings.Join(sketches.Names(), ", ") + " (default " + fallback + ")"
}

// Flags choose a family of test matrices.
type Flags struct {
	Family   sketches.Kind // It is complete after [Flags.Parse].
	fallback string
}

// AddFlags adds --sketch, with the given default, and the flags that refine it.
func AddFlags(group *pflag.FlagSet, fallback string) *Flags {
	f := &Flags{fallback: fallback}
	group.StringVar(&f.Family.Name, "sketch", "", FamilyHelp(fallback))
	group.StringVar((*string)(&f.Family.Base), "base", "", BaseHelp)
	group.IntVar(&f.Family.Sparsity, "sparsity", 0,
		"give a sparse sketch `N` non-zeros in a row (default 4), "+
			"or for sparse-col and sparse-rtt in a column (default ⌈1.5 ln k⌉)")
	group.StringVar((*string)(&f.Family.Transform), "transform", "",
		"the transform of sparse-rtt and subsampled-rtt, by `NAME`: wht, dct or dft "+
			"(default dct, or dft if the input is complex)")
	return f
}

// Parse reads a command's flags, and settles the family. A base or a transform alone is enough to name one.
func (f *Flags) Parse(command *cli.Flags, args []string, out io.Writer) error {
	if err := command.Parse(args, out); err != nil {
		return err
	}
	switch {
	case f.Family.Name != "":
	case f.Family.Base != "":
		f.Family.Name = sketches.KhatriRao
	case f.Family.Transform != "":
		f.Family.Name = sketches.SparseRTT
	default:
		f.Family.Name = f.fallback
	}
	return cli.BadInput(f.Family.Check())
}

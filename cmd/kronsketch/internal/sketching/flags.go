// Package sketching holds the flags that choose a family of test matrices, and what a result says of that choice.
package sketching

import (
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
	family   sketches.Kind
	fallback string
}

// AddFlags adds --sketch, with the given default, and the flags that refine it.
func AddFlags(group *pflag.FlagSet, fallback string) *Flags {
	f := &Flags{fallback: fallback}
	group.StringVar(&f.family.Name, "sketch", "", FamilyHelp(fallback))
	group.StringVar((*string)(&f.family.Base), "base", "", BaseHelp)
	group.IntVar(&f.family.Sparsity, "sparsity", 0,
		"give a sparse sketch `N` non-zeros in a row (default 4), "+
			"or for sparse-col and sparse-rtt in a column (default ⌈1.5 ln k⌉)")
	group.StringVar((*string)(&f.family.Transform), "transform", "",
		"the transform of sparse-rtt and subsampled-rtt, by `NAME`: wht, dct or dft "+
			"(default dct, or dft if the input is complex)")
	return f
}

// Resolve settles the family. A base or a transform alone is enough to name one.
func (f *Flags) Resolve() (sketches.Kind, error) {
	family := f.family
	switch {
	case family.Name != "":
	case family.Base != "":
		family.Name = sketches.KhatriRao
	case family.Transform != "":
		family.Name = sketches.SparseRTT
	default:
		family.Name = f.fallback
	}
	return family, cli.BadInput(family.Check())
}

package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strconv"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/mpi"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

const versionIntro = `Print the version, and what the program was built with and runs on.

Usage: kronsketch version [flags]

Examples:
  kronsketch version
  kronsketch version --format json
`

// release is set by the linker in an archive's binary. Other builds have the version that Go recorded.
var release string

type versionJSON struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Kernels  string `json:"kernels"`
	MPI      bool   `json:"mpi"`
}

func version(args []string, c console) error {
	f := newCommand("version", versionIntro)
	if helped, err := f.parse(args, c.out); helped || err != nil {
		return err
	}
	if f.all.NArg() > 0 {
		return usage("version takes no arguments, so %q is out of place", f.all.Arg(0))
	}
	var recorded string
	if info, ok := debug.ReadBuildInfo(); ok {
		recorded = info.Main.Version
	}
	d := versionJSON{cmp.Or(release, recorded, "(devel)"), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH, kernel.Best.String(), mpi.Built}
	line := fmt.Sprintf("kronsketch %s, %s, %s, %s kernels", d.Version, d.Go, d.Platform, d.Kernels)
	if d.MPI {
		line += ", MPI"
	}
	return views[versionJSON]{document: d, method: line, csv: [][]string{
		{"version", "go", "platform", "kernels", "mpi"}, {d.Version, d.Go, d.Platform, d.Kernels, strconv.FormatBool(d.MPI)},
	}}.write(c.out, f.format)
}

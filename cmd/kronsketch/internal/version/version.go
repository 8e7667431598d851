// Package version is the command that says how the program was built.
package version

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/mpi"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

// Command is "kronsketch version".
var Command = cli.Command{Name: "version", Summary: "the version and the kernels in use", Run: run}

const intro = `Print the version, and what the program was built with and runs on.

Usage: kronsketch version [flags]

Examples:
  kronsketch version
  kronsketch version --format json
`

// release is set by the linker in an archive's binary; see scripts/release.
var release string

// Document is the command's JSON.
type Document struct {
	Version  string `json:"version"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	Kernels  string `json:"kernels"`
	MPI      bool   `json:"mpi"`
}

func run(_ context.Context, args []string, c *cli.Console) error {
	flags := cli.NewFlags("version", intro)
	if err := flags.Parse(args, c.Out); err != nil {
		return err
	}
	if len(flags.Args()) > 0 {
		return cli.Usagef("version takes no arguments, so %q is out of place", flags.Args()[0])
	}
	d := Document{
		Version:  programVersion(),
		Go:       runtime.Version(),
		Platform: runtime.GOOS + "/" + runtime.GOARCH,
		Kernels:  kernel.Best.String(),
		MPI:      mpi.Built,
	}
	return d.views().Write(c.Out, flags.Format)
}

// programVersion returns the release, or else the version that Go recorded.
func programVersion() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func (d Document) views() cli.Views[Document] {
	line := fmt.Sprintf("kronsketch %s, %s, %s, %s kernels", d.Version, d.Go, d.Platform, d.Kernels)
	if d.MPI {
		line += ", MPI"
	}
	return cli.Views[Document]{
		Document: d,
		Method:   line,
		CSV: cli.Table{
			{"version", "go", "platform", "kernels", "mpi"},
			{d.Version, d.Go, d.Platform, d.Kernels, fmt.Sprint(d.MPI)},
		},
	}
}

package system

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/lattice"
)

var shapeFlagNames = []string{"size", "supercell", "boundary"}

// shapeFlags say over which cells a lattice or a unit-cell file is repeated.
type shapeFlags struct {
	command                   *cli.Flags
	size, supercell, boundary string
}

func (f *shapeFlags) define(command *cli.Flags, group *pflag.FlagSet) {
	f.command = command
	group.StringVar(&f.size, "size", "", "the `CELLS` of a lattice, or of a model file with a Cell: "+
		"12, 4x3 or 2x2x2; for a ladder its length and legs")
	group.StringVar(&f.supercell, "supercell", "",
		`in place of --size, a tilted periodic cluster, by its `+"`VECTORS`"+` in cells, as in "4,2;-2,4"`)
	group.StringVar(&f.boundary, "boundary", "periodic", "the `KIND` of boundary: periodic, open, "+
		"cylinder (open along the first direction), or one for each direction, as in periodic,open")
}

func (f *shapeFlags) areGiven() bool { return f.command.Given("size", "supercell") }

// load returns the zero shape if the flags give none.
func (f *shapeFlags) load() (shape lattice.Shape, err error) {
	switch {
	case f.command.Given("size") && f.command.Given("supercell"):
		return shape, cli.Usagef("give --size or --supercell, and not both")
	case f.command.Given("size"):
		shape.Size, err = parseSize(f.size)
	case f.command.Given("supercell"):
		shape.Supercell, err = parseSupercell(f.supercell)
	case f.command.Given("boundary"):
		return shape, cli.Usagef("--boundary applies to a file only if that has a Cell, and then needs --size")
	default:
		return shape, nil
	}
	if err != nil {
		return shape, err
	}
	shape.Open, err = f.opens(max(len(shape.Size), len(shape.Supercell)))
	return shape, err
}

// describe returns the words on the shape for a caption.
func (f *shapeFlags) describe() string {
	if f.command.Given("supercell") {
		return f.boundary + " (" + f.supercell + ")"
	}
	return f.boundary + " " + f.size
}

// opens says which of some directions --boundary leaves open.
func (f *shapeFlags) opens(directions int) (open []bool, err error) {
	if f.boundary == "cylinder" {
		if directions == 1 {
			return nil, cli.Usagef("a chain or ladder cannot be a cylinder; " +
				"use periodic or open, or the square lattice")
		}
		open = make([]bool, directions)
		open[0] = true
		return open, nil
	}
	for word := range strings.SplitSeq(f.boundary, ",") {
		word = strings.TrimSpace(word)
		if word != "periodic" && word != "open" && f.boundary != "" {
			return nil, cli.Usagef("unknown boundary %q; use periodic, open or cylinder", f.boundary)
		}
		open = append(open, word == "open")
	}
	if len(open) == 1 {
		return slices.Repeat(open, directions), nil
	}
	if len(open) != directions {
		return nil, cli.Usagef("--boundary lists %d directions, and there are %d", len(open), directions)
	}
	return open, nil
}

func parseSize(text string) (size []int, err error) {
	for rest, crossed := text, true; crossed; {
		var first string
		first, rest, crossed = cli.CutDims(rest)
		cells, err := strconv.Atoi(strings.TrimSpace(first))
		if err != nil || cells < 1 {
			return nil, cli.Usagef("--size %q is not positive whole numbers such as 12, 4x3 or 2x2x2", text)
		}
		size = append(size, cells)
	}
	return size, nil
}

func parseSupercell(text string) (periods [][]int, err error) {
	for row := range strings.SplitSeq(text, ";") {
		var period []int
		for entry := range strings.SplitSeq(row, ",") {
			cells, err := strconv.Atoi(strings.TrimSpace(entry))
			if err != nil {
				return nil, cli.Usagef(`--supercell %q is not vectors of whole numbers such as "4,2;-2,4"`, text)
			}
			period = append(period, cells)
		}
		periods = append(periods, period)
	}
	if len(periods) == 1 && len(periods[0]) > 1 {
		return nil, cli.Usagef(`--supercell %q has only one vector; a shell needs the quotes in "4,2;-2,4"`, text)
	}
	return periods, nil
}

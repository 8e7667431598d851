package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

// latticeSize reads --size. For a ladder it returns the length and the legs.
func latticeSize(name, size string) (width, height int, err error) {
	first, second, crossed := strings.Cut(strings.NewReplacer("X", "x", "×", "x").Replace(size), "x")
	if !crossed && name == "ladder" {
		second = "2"
	}
	width, widthErr := strconv.Atoi(first)
	height, heightErr := strconv.Atoi(second)
	if widthErr != nil || heightErr != nil || min(width, height) < 1 {
		return 0, 0, fmt.Errorf("--size %q is not two positive whole numbers such as 4x3", size)
	}
	if name == "ladder" {
		// A ladder runs along its longer side. One leg would be a chain, so 6x1 means 6 rungs.
		return max(width, height), max(2, min(width, height)), nil
	}
	return width, height, nil
}

func namedLattice(name, size string, boundary hamiltonian.Boundary) (hamiltonian.Lattice, error) {
	width, height, err := latticeSize(name, size)
	if err != nil {
		return hamiltonian.Lattice{}, err
	}
	if !slices.Contains([]string{"ladder", "square", "triangular", "honeycomb", "kagome"}, name) {
		return hamiltonian.Lattice{}, fmt.Errorf(
			"unknown --lattice %q; use ladder, square, triangular, honeycomb or kagome, or --sites for a chain", name)
	}
	return sizedLattice(name, width, height, boundary)
}

// sizedLattice builds a named lattice, or for the name "" a chain.
func sizedLattice(name string, width, height int, boundary hamiltonian.Boundary) (hamiltonian.Lattice, error) {
	switch name {
	case "":
		return hamiltonian.Chain(width, boundary)
	case "ladder":
		return hamiltonian.Ladder(width, height, boundary)
	}
	return hamiltonian.Grid(hamiltonian.Geometry(name), width, height, boundary)
}

// wrapsOntoItself reports whether the model has fewer bonds in a cell than it would on a longer lattice, because
// a pair of sites is joined in two ways.
func (f *systemFlags) wrapsOntoItself() bool {
	// No bond spans more than two cells, so a side of this length wraps without meeting itself.
	const long = 6
	boundary := hamiltonian.Boundary(f.boundary)
	if f.given("bonds") != "" || boundary == hamiltonian.Open {
		return false
	}
	width, height := f.sites, 1
	if f.lattice != "" {
		width, height, _ = latticeSize(f.lattice, f.size) // The lattice has been built from it.
	}
	width, height = min(width, long), min(height, long)
	across, up := long, long
	if boundary == hamiltonian.Cylinder {
		across = 1
	}
	if f.lattice == "" || f.lattice == "ladder" {
		up = 1
	}
	bonds := func(width, height int) int {
		lattice, _ := sizedLattice(f.lattice, width, height, boundary) // It is small, and of a kind that was built.
		if f.exchange.SecondCoupling == 0 {
			return len(lattice.Bonds)
		}
		return len(lattice.Bonds) + len(lattice.SecondBonds)
	}
	own := bonds(width, height)
	return own > 0 && own*across*up < bonds(width*across, height*up)
}

package hamiltonian

import (
	"io"

	"github.com/kronsketch/kronsketch/hamiltonian/internal/bondfile"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
)

// ReadBonds reads a graph from rows of "i, j" or "i, j, weight", with sites from 0, or from NetworkX's edge list.
// Commas, semicolons, tabs or spaces separate the cells, and title or header rows
// may come first. The warnings name whatever it skipped or had to assume.
func ReadBonds(r io.Reader) (lattice Lattice, warnings []string, err error) {
	graph, err := bondfile.Read(r, maxQubits, paulitext.MaxTerms)
	if err != nil {
		return Lattice{}, nil, err
	}
	lattice.Sites = graph.Sites
	for _, bond := range graph.Bonds {
		lattice.Bonds = append(lattice.Bonds, Bond(bond))
	}
	return lattice, graph.Warnings, nil
}

package modelfile

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/lattice"
)

// IsCell reports whether the file is a unit cell.
func (f *File) IsCell() bool { return f.vectors != nil }

func (f *File) readCell(value any) error {
	vectors, _ := value.([]any)
	f.vectors = positionsOf(vectors)
	switch {
	case f.vectors == nil || len(f.vectors) > len(f.vectors[0]):
		return errors.New("it must list one to three lattice vectors, each with the same one to three components, " +
			"as in [[1, 0], [0, 1]]")
	case f.coordinates > 0 && (f.positions == nil || len(f.positions[0]) != len(f.vectors[0])):
		return fmt.Errorf("each of the %s must have as many components as its vectors, %d",
			keyCoordinates, len(f.vectors[0]))
	}
	return nil
}

// repeatCell returns the cluster of the given shape, and its layout if the file says enough for one.
func (f *File) repeatCell(given Given) (cluster *lattice.Cluster, layout lattice.Layout, err error) {
	if !f.IsCell() {
		return nil, layout, fmt.Errorf("the file has no %s, so it is a whole system and takes no size", keyCell)
	}
	if !given.HasShape() {
		return nil, layout, fmt.Errorf("the file has a %s, so it needs the size of a cluster (--size or --supercell)",
			keyCell)
	}
	cell := lattice.Cell{Vectors: f.vectors, Sites: [][]float64{make([]float64, len(f.vectors[0]))}}
	bare, err := lattice.NewCluster(cell, given.Shape) // With one site in a cell, it counts the cells.
	if err != nil {
		return nil, layout, err
	}
	count, err := f.countSites(len(given.Sites) / bare.Sites())
	if err != nil {
		return nil, layout, err
	}
	if err := f.checkFits(count, bare.Sites(), len(given.Sites)); err != nil {
		return nil, layout, err
	}
	cell.Sites = slices.Repeat(cell.Sites, count)
	copy(cell.Sites, f.positions)
	cluster, err = lattice.NewCluster(cell, given.Shape)
	if err == nil && (f.positions != nil || count == 1) {
		layout = cluster.Layout()
	}
	return cluster, layout, err
}

// checkFits makes sure that the rows keep to a cell's sites, and that the cells hold any given number of sites.
func (f *File) checkFits(inCell, cells, given int) error {
	const mostCopies = 10_000_000
	if given > 0 && inCell*cells != given {
		return fmt.Errorf("%d cells of %d sites are not the system's %d sites", cells, inCell, given)
	}
	if float64(len(f.rows))*float64(cells) > mostCopies {
		return fmt.Errorf("%d rows in each of %d cells are more than the limit of %d", len(f.rows), cells, mostCopies)
	}
	for _, r := range f.rows {
		if len(r.sites) > 0 && slices.Max(r.sites) >= inCell {
			return fmt.Errorf("%s: the cell's sites are numbered from 0 to %d; one in another cell is [site, offsets…]",
				r.source, inCell-1)
		}
	}
	return nil
}

// copies yields a row on the sites of each cell of a cluster, or without a cluster the row itself.
func (f *File) copies(r row, cluster *lattice.Cluster) iter.Seq[row] {
	isTotal := len(r.sites) == 0 && r.operator != "Id" && r.matrix == nil // It sums over all cells by itself.
	if cluster == nil || isTotal {
		return slices.Values([]row{r})
	}
	var term []lattice.Site
	for i, index := range r.sites {
		term = append(term, lattice.Site{Index: index, Cell: r.cells[i]})
	}
	return func(yield func(row) bool) {
		count := 0
		for numbers := range cluster.Repeat(term...) {
			if count == 0 && countDistinct(numbers) < countDistinct(term) {
				f.warnOnce(r, "the cluster is so small that it wraps different sites of this row onto one")
			}
			count++
			r.sites = numbers
			if !yield(r) {
				return
			}
		}
		if count == 0 {
			f.warnOnce(r, "every copy of this row crosses an open boundary, so it has no effect")
		}
	}
}

// warnOnce names only the first row that a warning holds for.
func (f *File) warnOnce(r row, warning string) {
	if !slices.ContainsFunc(f.notes.Warnings, func(old string) bool { return strings.HasSuffix(old, warning) }) {
		f.notes.Warnf("%s: %s", r.source, warning)
	}
}

func countDistinct[T comparable](values []T) int {
	seen := map[T]bool{}
	for _, value := range values {
		seen[value] = true
	}
	return len(seen)
}

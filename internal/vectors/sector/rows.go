package sector

import (
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
)

// Rows returns the matrix of a sum within the basis, row by row. The states must be few enough to index.
func Rows(b *Basis, s sites.Sum) hilbert.Matrix { return Between(b, b, s.Within(b.Totals)) }

// Between returns the part of any sum that leads from one basis of its sites to another.
func Between(to, from *Basis, s sites.Sum) hilbert.Matrix {
	var actions []action
	for _, t := range s.Terms {
		a := newAction(s, t, 0, len(to.Sites))
		a.value = wholeValue(s, t)
		actions = append(actions, a)
	}
	return func() hilbert.RowReader {
		p := newPath(to, 0, len(to.Sites))
		p.columns = from
		var found []entry
		var row []hilbert.Entry
		return func(index int) []hilbert.Entry {
			p.seek(index)
			found = merge(p.row(found[:0], actions, 0, 0))
			row = row[:0]
			for _, e := range found {
				row = append(row, hilbert.Entry{Col: e.col, Value: e.value})
			}
			return row
		}
	}
}

// LevelMap is an operator on a site that takes each level to one other, with a sign.
type LevelMap func(site *sites.Site, level int) (image int, sign float64)

// Map visits each state of one basis, with its index in another once a map has acted on every site.
// The other basis must hold all those states.
func Map(to, from *Basis, each LevelMap, visit func(toIndex, fromIndex int, sign float64)) {
	source, target := newPath(from, 0, len(from.Sites)), newPath(to, 0, len(to.Sites))
	images, signs := make([][]int, len(from.Sites)), make([][]float64, len(from.Sites))
	for at, site := range from.Sites {
		for level := range site.Dim {
			image, sign := each(site, level)
			images[at], signs[at] = append(images[at], image), append(signs[at], sign)
		}
	}
	var walk func(at int, sign float64)
	walk = func(at int, sign float64) {
		if at == len(images) {
			visit(target.index(), source.index(), sign)
			return
		}
		for level, image := range images[at] {
			exists := source.step(at, level)
			if exists {
				target.step(at, image)
				walk(at+1, sign*signs[at][level])
			}
		}
	}
	walk(0, 1)
}

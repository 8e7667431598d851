package blocks

import (
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
)

// Conserving returns the operator in a symmetry's blocks, or reports that it does not conserve the charges.
func (r *Regular[T]) Conserving(y Symmetry) (o Operator[T], conserves bool) { return r.grade(y, true) }

// Within returns the part of the operator that conserves a symmetry's charges. The rest has no average in a state
// with a total.
func (r *Regular[T]) Within(y Symmetry) Operator[T] {
	o, _ := r.grade(y, false)
	return o
}

// Best returns the first of some symmetries that the operator conserves, and the operator in its blocks.
// The last must be one that every operator conserves.
func (r *Regular[T]) Best(guesses []Symmetry) (y Symmetry, o Operator[T]) {
	for _, y = range guesses {
		var conserves bool
		o, conserves = r.Conserving(y)
		if conserves {
			break
		}
	}
	return y, o
}

// grader sweeps along the chain. It finds channels whose operators on the sites before a bond are orthonormal,
// change the charge by a fixed amount, and need as few entries as they can.
type grader[T num.Scalar] struct {
	Symmetry
	noise float64 // Smaller entries are rounding.
	// These describe the crossing channels before the next site: how each changes the charge, and its weight
	// in each regular channel.
	changes []Charge
	weights linalg.Matrix[T]
	leaks   bool // A term ends with a change of the charge.
}

// start is a channel before a site and an entry of that site's matrix.
type start struct{ from, row, col int }

func (r *Regular[T]) grade(y Symmetry, stopAtLeak bool) (o Operator[T], conserves bool) {
	sites := float64(len(r.dims))
	// In a general gauge the rounding of each site reaches all others.
	g := grader[T]{Symmetry: y, noise: num.Epsilon * r.local * (32 + sites)}
	o = Operator[T]{Constant: r.constant, Local: r.local, Rounding: 4 * num.Epsilon * r.local * sites}
	for site, regular := range r.cores {
		regular.Data = slices.Clone(regular.Data)
		changeBasis(y, []mps.Core[T]{regular})
		o.Cores = append(o.Cores, g.next(regular, y.Levels[site]))
		o.Couplings = append(o.Couplings, g.weights.Norm())
		if g.leaks && stopAtLeak {
			return o, false
		}
	}
	return o, true
}

// next returns a site's core, and moves past the site.
func (g *grader[T]) next(regular mps.Core[T], levels []Charge) Core[T] {
	dim, crossing := len(levels), regular.Right-1
	core := plainCore[T](dim)
	starts, changes, rows := g.couplings(regular, levels)

	var distinct []Charge
	for i, s := range starts {
		ending := rows.At(i, crossing)
		isThere := num.Abs(ending) > g.noise
		if isThere && changes[i] == (Charge{}) {
			core.Entries = append(core.Entries, Entry[T]{s.from, Finished, s.row, s.col, ending})
		}
		g.leaks = g.leaks || (isThere && changes[i] != Charge{})
		if !slices.Contains(distinct, changes[i]) {
			distinct = append(distinct, changes[i])
		}
	}

	var weights []T
	g.changes = nil
	for _, change := range distinct {
		var own []start
		var couplings []T
		for i, s := range starts {
			if changes[i] == change {
				own = append(own, s)
				couplings = append(couplings, rows.T().Col(i)[:crossing]...)
			}
		}
		matrix := block.View(crossing, len(own), couplings).T()
		for _, column := range sparseBasis(matrix.Clone(), g.noise) {
			// An identity has the length √dim, and the mean square 1.
			root := num.FromReal[T](math.Sqrt(float64(dim)))
			for i, s := range own {
				if column[i] != 0 {
					core.Entries = append(core.Entries, Entry[T]{s.from, core.Channels, s.row, s.col, root * column[i]})
				}
			}
			for _, weight := range block.Mul(matrix.T(), linalg.FromVector(column).Conj()).Col(0) {
				weights = append(weights, weight/root)
			}
			g.changes = append(g.changes, change)
			core.Channels++
		}
	}
	g.weights = block.View(crossing, len(g.changes), weights).T()
	return core
}

// couplings returns a row for each start that is in use, with its weight in each regular channel after the site.
func (g *grader[T]) couplings(
	regular mps.Core[T], levels []Charge,
) (starts []start, changes []Charge, rows linalg.Matrix[T]) {
	dim := len(levels)
	wide := block.View(regular.Left, dim*dim*regular.Right, regular.Data)
	all := linalg.New[T](len(g.changes)+1, wide.Cols())
	block.Fits(all.RowRange(0, 1).CopyFrom(wide.RowRange(regular.Left-1, regular.Left)))
	if len(g.changes) > 0 {
		block.Gemm(all.RowRange(1, all.Rows()), 1, g.weights, wide.RowRange(0, regular.Left-1), 0)
	}
	var data []T
	row := make([]T, regular.Right)
	for i, before := range append([]Charge{{}}, g.changes...) {
		from := Unbegun
		if i > 0 {
			from = Crossing + i - 1
		}
		for value := range dim * dim {
			for b := range row {
				row[b] = all.At(i, value+dim*dim*b)
			}
			if vec.MaxAbs(row) <= g.noise {
				continue
			}
			s := start{from, value % dim, value / dim}
			starts = append(starts, s)
			changes = append(changes, g.Group.Add(before, g.Group.Sub(levels[s.row], levels[s.col])))
			data = append(data, row...)
		}
	}
	return starts, changes, block.View(regular.Right, len(starts), data).T()
}

// sparseBasis returns an orthonormal basis of a matrix's columns, and destroys the matrix. Gauss–Jordan elimination
// comes first. It finds the vectors of few entries that local terms have, however their channels were mixed.
func sparseBasis[T num.Scalar](m linalg.Matrix[T], noise float64) (basis [][]T) {
	var rest [][]T
	for j := range m.Cols() {
		rest = append(rest, m.Col(j))
	}
	for len(rest) > 0 {
		at, row, size := largestEntry(rest)
		if size <= noise {
			break
		}
		pivot := rest[at]
		rest = slices.Delete(rest, at, at+1)
		dropBelow(noise, pivot)
		for _, column := range slices.Concat(basis, rest) {
			vec.Axpy(-column[row]/pivot[row], pivot, column)
			column[row] = 0
		}
		basis = append(basis, pivot)
	}
	for k, column := range basis {
		dropBelow(noise, column)
		Normalize(column)
		for range 2 {
			for _, earlier := range basis[:k] {
				vec.Axpy(-vec.Dot(earlier, column), earlier, column)
			}
		}
		Normalize(column)
		dropBelow(2*num.Epsilon, column)
	}
	return basis
}

func largestEntry[T num.Scalar](columns [][]T) (at, row int, size float64) {
	for j, column := range columns {
		if vec.MaxAbs(column) > size {
			at, size = j, vec.MaxAbs(column)
		}
	}
	for i, value := range columns[at] {
		if num.Abs(value) > num.Abs(columns[at][row]) {
			row = i
		}
	}
	return at, row, num.Abs(columns[at][row])
}

func dropBelow[T num.Scalar](least float64, values []T) {
	for i, value := range values {
		if num.Abs(value) <= least {
			values[i] = 0
		}
	}
}

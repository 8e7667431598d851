package pairs

import (
	"context"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// A walk goes from the end of a chain of isometries to its start. It carries the density matrix at the bond, and for
// each site that it has passed the same with Sᶻ put in there. Those span few dimensions, since correlations decay as
// a sum of few exponentials. So only a basis of them is carried, and the time grows only in proportion to the length.

// entry is an element of a one-site operator between a ket's level and a bra's.
type entry struct {
	ket, bra int
	value    float64
}

// layout says where the blocks of a matrix on a bond lie in a vector. Its keys are a ket's sector and a bra's.
type layout struct {
	bond   blocks.Bond
	keys   [][2]int
	starts map[[2]int]int
	size   int
}

// newLayout has the blocks whose charges differ by one of some shifts.
func newLayout(g blocks.Group, bond blocks.Bond, shifts []blocks.Charge) layout {
	l := layout{bond: bond, starts: map[[2]int]int{}}
	for ket, own := range bond {
		for bra, other := range bond {
			if own.Dim > 0 && other.Dim > 0 && slices.Contains(shifts, g.Sub(own.Charge, other.Charge)) {
				key := [2]int{ket, bra}
				l.keys, l.starts[key] = append(l.keys, key), l.size
				l.size += own.Dim * other.Dim
			}
		}
	}
	return l
}

func blockOf[T num.Scalar](l layout, key [2]int, vector []T) (m linalg.Matrix[T], exists bool) {
	start, exists := l.starts[key]
	if !exists {
		return m, false
	}
	return block.View(l.bond[key[0]].Dim, l.bond[key[1]].Dim, vector[start:]), true
}

type walk[T num.Scalar] struct {
	blocks.State[T]
	spins  Spins
	shifts []blocks.Charge // Sᶻ changes a charge by one of these.
	work   blocks.Workspace[T]

	plain, open  layout // These are of the density matrix and of the basis, at the current bond.
	density      []T
	basis        linalg.Matrix[T]
	coefficients linalg.Matrix[T] // Its column k gives the matrix of the k-th site that was passed.
}

// OfChain returns the correlations in a matrix product state, or in an operator that is read as one. Each errs by
// about the tolerance, relative to the sizes of its spins.
func OfChain[T num.Scalar](
	ctx context.Context, state blocks.State[T], spins Spins, tolerance float64,
) ([]float64, error) {
	const spare = 8 // The basis grows by so many vectors between two compressions.
	w := newWalk(state, spins)
	values := make([]float64, Count(len(spins)))
	rank, last := 0, len(state.Tensors)-1
	for place := last; place >= 0; place-- {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		site, t := state.Site(place), state.Tensors[place]
		spin := w.spin(site)
		passed := block.Mul(block.Mul(linalg.FromVector(closing(t, spin, w.open)).H(), w.basis), w.coefficients)
		for k := range passed.Cols() {
			values[Index(site, state.Site(last-k))] = num.Real(passed.At(0, k))
		}
		own := block.Mul(linalg.FromVector(closing(t, square(spin), w.plain)).H(), linalg.FromVector(w.density))
		values[Index(site, site)] = num.Real(own.At(0, 0))
		if place == 0 {
			break
		}
		w.pass(t, spin)
		if w.basis.Cols() >= rank+spare {
			if err := w.compress(tolerance); err != nil {
				return nil, err
			}
			rank = w.basis.Cols()
		}
	}
	return values, nil
}

func newWalk[T num.Scalar](state blocks.State[T], spins Spins) *walk[T] {
	w := &walk[T]{State: state, spins: spins, density: []T{1}}
	for site, levels := range state.Levels {
		for _, e := range w.spin(site) {
			if shift := state.Group.Sub(levels[e.bra], levels[e.ket]); !slices.Contains(w.shifts, shift) {
				w.shifts = append(w.shifts, shift)
			}
		}
	}
	w.setBond(state.Tensors[len(state.Tensors)-1].Bond())
	w.basis = linalg.New[T](w.open.size, 0)
	return w
}

func (w *walk[T]) setBond(bond blocks.Bond) {
	w.plain = newLayout(w.Group, bond, []blocks.Charge{{}})
	w.open = newLayout(w.Group, bond, w.shifts)
}

// spin returns a site's Sᶻ. In an operator's level, it acts on the row. Between the levels of X it flips one.
func (w *walk[T]) spin(site int) (entries []entry) {
	values := w.spins[site]
	for level := range w.Levels[site] {
		e := entry{level, level, values[level%len(values)]}
		if w.AlongX {
			e.bra, e.value = level^1, values[0]
		}
		if e.value != 0 {
			entries = append(entries, e)
		}
	}
	return entries
}

// square uses that Sᶻ is symmetric, and has at most one entry in a row.
func square(spin []entry) (entries []entry) {
	for _, e := range spin {
		entries = append(entries, entry{e.ket, e.ket, e.value * e.value})
	}
	return entries
}

// closing returns the vector whose product with a matrix after a site is the trace of that with an operator there.
func closing[T num.Scalar](t blocks.Tensor[T], operator []entry, after layout) []T {
	vector := make([]T, after.size)
	for sector := range t.In {
		for _, e := range operator {
			ket, bra := t.Place(sector, e.ket), t.Place(sector, e.bra)
			if m, exists := blockOf(after, [2]int{ket.Sector, bra.Sector}, vector); exists {
				block.Gemm(m, num.FromReal[T](e.value), t.Rows(ket).H(), t.Rows(bra), 1)
			}
		}
	}
	return vector
}

// transfer takes a matrix from the bond after a site to the one before it, with an operator put in.
func transfer[T num.Scalar](
	t blocks.Tensor[T], operator []entry, before, after layout, dst, src []T, scratch *blocks.Arena[T],
) {
	for _, key := range before.keys {
		sum, _ := blockOf(before, key, dst)
		for _, e := range operator {
			ket, bra := t.Place(key[0], e.ket), t.Place(key[1], e.bra)
			if m, exists := blockOf(after, [2]int{ket.Sector, bra.Sector}, src); exists {
				mark := scratch.Mark()
				block.Gemm(sum, num.FromReal[T](e.value), scratch.Mul(t.Rows(ket), m), t.Rows(bra).H(), 1)
				scratch.Rewind(mark)
			}
		}
	}
}

// pass moves to the bond before a site, and adds that site's matrix to the basis.
func (w *walk[T]) pass(t blocks.Tensor[T], spin []entry) {
	var identity []entry
	for level := range t.Levels {
		identity = append(identity, entry{level, level, 1})
	}
	plain, open := w.plain, w.open
	w.setBond(t.In)
	rank := w.basis.Cols()
	density, basis := make([]T, w.plain.size), linalg.New[T](w.open.size, rank+1)
	w.work.Each(rank+2, (rank+2)*len(t.Data)*t.In.Dim(), func(scratch *blocks.Arena[T], k int) {
		switch k {
		case rank + 1:
			transfer(t, identity, w.plain, plain, density, w.density, scratch)
		case rank:
			transfer(t, spin, w.open, plain, basis.Col(k), w.density, scratch)
		default:
			transfer(t, identity, w.open, open, basis.Col(k), w.basis.Col(k), scratch)
		}
	})
	passed := w.coefficients.Cols()
	coefficients := linalg.New[T](rank+1, passed+1)
	block.Fits(coefficients.Slice(0, rank, 0, passed).CopyFrom(w.coefficients))
	coefficients.Set(rank, passed, 1)
	w.density, w.basis, w.coefficients = density, basis, coefficients
}

// compress drops the directions in which the sites' matrices are below a tolerance.
func (w *walk[T]) compress(tolerance float64) error {
	if w.basis.Rows() == 0 {
		w.basis, w.coefficients = w.basis.ColRange(0, 0), w.coefficients.RowRange(0, 0)
		return nil
	}
	q, r, err := linalg.QR(w.basis)
	if err != nil {
		return err
	}
	matrices := block.Mul(r, w.coefficients)
	directions, lengths, _, err := linalg.SVD(matrices)
	if err != nil {
		return err
	}
	kept := 0
	for kept < len(lengths) && lengths[kept] > tolerance/float64(w.open.bond.Dim()) {
		kept++
	}
	directions = directions.ColRange(0, kept)
	w.basis, w.coefficients = block.Mul(q, directions), block.Mul(directions.H(), matrices)
	return nil
}

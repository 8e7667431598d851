package dmrg

import (
	"context"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/sweep"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// A competing phase, such as the other pattern of dimers, differs from the block's states everywhere. No newcomer leads
// there. But it is the lowest state once H is raised by the block's density matrix on each two neighbours.

// competitors returns such states. It looks for one with the lowest state's total, and for one with any.
func (s *search[T]) competitors(ctx context.Context) ([]*sweep.Sweeper[T], error) {
	dims := s.symmetry.SiteDims()
	if len(dims) == 1 || slices.Max(dims) > mostRepelledLevels {
		return nil, nil
	}
	repelling := sweep.NewOperator(withDensities(s.h.Operator, s.phases(), repulsion*s.scale))
	admissions := []func(blocks.Charge) bool{func(total blocks.Charge) bool { return total == s.ranked[0].total }}
	if len(s.lasting) > 1 {
		admissions = append(admissions, s.admits)
	}
	competitors := make([]*sweep.Sweeper[T], len(admissions))
	err := parallel.Try(ctx, parallel.Threads(), len(competitors), func(_, i int) (err error) {
		competitors[i], err = s.repelled(ctx, repelling, admissions[i], i)
		return err
	})
	return slices.DeleteFunc(competitors, func(competitor *sweep.Sweeper[T]) bool { return competitor == nil }), err
}

// tryPhases adds the competitors to the block if they are new and low, and reports whether it has.
func (s *search[T]) tryPhases(ctx context.Context) (hasAdded bool, err error) {
	competitors, err := s.competitors(ctx)
	if err != nil {
		return false, err
	}
	for _, competitor := range competitors {
		if !s.hasRoomFor(competitor.Energy()) {
			continue
		}
		isNew, err := s.join(competitor.State())
		if err != nil {
			return false, err
		}
		hasAdded = hasAdded || isNew
	}
	return hasAdded, nil
}

// phases returns the states in the lower half of the block. The higher ones may be walls, with some of every phase.
func (s *search[T]) phases() blocks.Bundle[T] {
	held := s.held()
	middle := (held[0].energy + held.highest()) / 2
	var numbers []int
	for _, now := range held {
		if now.energy <= middle {
			numbers = append(numbers, now.number)
		}
	}
	slices.Sort(numbers)
	return s.sweeper.Bundle().Only(numbers...)
}

// repelled searches for one state under the repelling operator. It then relaxes that under H, until it has the block's
// direction. It returns nil if it finds no start.
func (s *search[T]) repelled(
	ctx context.Context, repelling *sweep.Operator[T], admits func(blocks.Charge) bool, attempt int,
) (*sweep.Sweeper[T], error) {
	rng := stream.New(s.Seed, stream.Starts, s.sweeper.Sweeps, 2+attempt)
	start := blocks.RandomStart[T](s.symmetry, []blocks.Charge{s.ranked[0].total}, rng)
	if len(start.Totals()) == 0 {
		return nil, nil //nolint:nilnil // There is no competitor then.
	}
	quota := sweep.Quota{States: 1, Admits: admits, Newcomers: 1, Responses: s.states() + spareResponses}
	bonds := s.bonds()
	bonds.Truncation.LeastBond, bonds.Truncation.Tolerance = searchBond, searchCutoff
	sweeper := sweep.NewBlock(repelling, start, rng.Uint64())
	for gain := math.Inf(1); gain > settledCompetitor*s.scale && sweeper.Sweeps < mostRepelledSweeps; {
		before := sweeper.Energy()
		if _, err := sweeper.Search(ctx, bonds, s.effort(), quota); err != nil {
			return nil, err
		}
		gain = before - sweeper.Energy()
	}

	sweeper = sweep.NewBlock(s.h, sweeper.Bundle(), rng.Uint64())
	bonds.Mixing, bonds.Truncation.Tolerance = min(bonds.Mixing, mixing), s.cutoff
	for sweeper.Sweeps == 0 || sweeper.Bundle().Reversed != s.sweeper.Bundle().Reversed {
		if _, err := sweeper.Lower(ctx, bonds, s.effort()); err != nil {
			return nil, err
		}
	}
	return sweeper, nil
}

// withDensities returns an operator plus a multiple of some states' mean density matrix on each two neighbours.
// A new channel names an entry on the first of the two.
func withDensities[T num.Scalar](h blocks.Operator[T], b blocks.Bundle[T], strength float64) blocks.Operator[T] {
	cores := slices.Clone(h.Cores)
	if b.Reversed {
		cores = h.Mirror()
	}
	for place := range cores {
		cores[place].Entries = slices.Clone(cores[place].Entries)
	}
	matrices, densities := slicesAndDensities(b)
	for place := range len(cores) - 1 {
		first, second := &cores[place], &cores[place+1]
		pair := pairDensity(matrices[place], matrices[place+1], densities[place+1])
		for row := range first.Dim {
			for col := range first.Dim {
				part := pair.Slice(row*second.Dim, (row+1)*second.Dim, col*second.Dim, (col+1)*second.Dim)
				addProduct(first, second, row, col, strength, part)
			}
		}
	}
	h.Cores = cores
	if b.Reversed {
		h.Cores = h.Mirror()
	}
	return h
}

// addProduct adds one entry of a site times a multiple of a matrix on the next.
func addProduct[T num.Scalar](first, second *blocks.Core[T], row, col int, factor float64, m linalg.Matrix[T]) {
	if m.Norm() == 0 {
		return
	}
	channel := first.Channels
	first.Channels++
	beginning := blocks.Entry[T]{From: blocks.Unbegun, To: channel, Row: row, Col: col, Weight: 1}
	first.Entries = append(first.Entries, beginning)
	for i := range m.Rows() {
		for j := range m.Cols() {
			if weight := num.FromReal[T](factor) * m.At(i, j); weight != 0 {
				entry := blocks.Entry[T]{From: channel, To: blocks.Finished, Row: i, Col: j, Weight: weight}
				second.Entries = append(second.Entries, entry)
			}
		}
	}
}

// pairDensity returns the density matrix of two sites, given that of the bond after them.
// The second's level runs fastest.
func pairDensity[T num.Scalar](first, second []linalg.Matrix[T], after linalg.Matrix[T]) linalg.Matrix[T] {
	var plain, weighted []linalg.Matrix[T]
	for _, a := range first {
		for _, b := range second {
			plain = append(plain, block.Mul(a, b))
			weighted = append(weighted, block.Mul(plain[len(plain)-1], after))
		}
	}
	density := linalg.New[T](len(plain), len(plain))
	for row, ket := range weighted {
		for col, bra := range plain {
			var sum T
			for j := range bra.Cols() {
				sum += vec.Dot(bra.Col(j), ket.Col(j))
			}
			density.Set(row, col, sum)
		}
	}
	return density
}

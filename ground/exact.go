package ground

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal"
)

// diagonalizer plans the exact backend.
type diagonalizer[T num.Scalar] struct {
	*job[T]
	sectors []space.Sector
	blocks  map[string]dense.Blocks // Each sector has them under its name, once all have been found.
}

// findBlocks sorts each sector into the blocks that H connects, unless one has more than the most states.
func (d *diagonalizer[T]) findBlocks(most int) (err error) {
	if d.blocks != nil {
		return nil
	}
	d.sectors, err = d.findSectors(dense.MostStates, space.ForDiagonalizing)
	if err != nil {
		return err
	}
	found := map[string]dense.Blocks{}
	for _, sector := range d.sectors {
		b, fits := dense.FindBlocks(sector.H.Rows(), int(sector.H.Space.States()), most)
		if !fits {
			return fmt.Errorf("the Hamiltonian connects more than %d states of a sector; use lanczos or dmrg", most)
		}
		found[sector.Name()] = b
	}
	d.blocks = found
	return nil
}

// work is [choice.Figures.DenseWork].
func (d *diagonalizer[T]) work(mostStates int) (cubes float64) {
	if err := d.findBlocks(mostStates); err != nil {
		return math.Inf(1)
	}
	for _, b := range d.blocks {
		cubes += b.Work()
	}
	return cubes
}

func (d *diagonalizer[T]) plan() (solver[T], error) {
	if err := d.findBlocks(dense.MostBlockStates); err != nil {
		return nil, err
	}
	var largest int
	for _, sector := range d.sectors {
		b := d.blocks[sector.Name()]
		if err := d.CheckMemory("diagonalising", d.denseBytes(sector, b), "use lanczos or dmrg"); err != nil {
			return nil, err
		}
		largest = max(largest, b.Largest())
	}
	solve := func(ctx context.Context, sector space.Sector, _ func() float64) (spectrum[T], error) {
		return d.diagonalize(ctx, d.blocks[sector.Name()])
	}
	v := newSpeeds[T](largest)
	costOf := func(sector space.Sector, r role) Forecast {
		b := d.blocks[sector.Name()]
		bytes := d.denseBytes(sector, b) + dense.BytesPerState*d.h.Space.States() // All sectors keep their blocks.
		return Forecast{Memory: bytes, Seconds: v.denseSeconds(sector, r, b.Work(), float64(b.Largest()))}
	}
	return d.newSearch(d.sectors, solve, costOf)
}

// denseBytes returns the memory for diagonalising a sector's blocks, with the levels' vectors.
func (j *job[T]) denseBytes(sector space.Sector, b dense.Blocks) float64 {
	return b.Bytes(sysmem.Bytes[T](), 1) + sysmem.Bytes[T](j.levels())*sector.H.Space.States()
}

// diagonalize lists as many states as there are levels. One more candidate stands for the rest of the last level.
func (j *job[T]) diagonalize(ctx context.Context, b dense.Blocks) (s spectrum[T], err error) {
	sorted, all, err := dense.Sorted[T](ctx, b)
	if err != nil {
		return s, err
	}
	listed := min(len(sorted), j.levels())
	end := listed
	for end < len(sorted) && sorted[end].Energy-sorted[listed-1].Energy <= j.width {
		end++
	}
	pairs := slices.Clone(sorted[:end])
	rounding := all.LevelError(b.Largest())
	add := func(pair dense.Eigenpair) {
		energy := thermal.Quantity{Value: pair.Energy, Error: rounding}
		s.candidates = append(s.candidates, candidate{energy: energy, residual: rounding})
		s.seen = append(s.seen, pair.Energy)
	}
	for _, pair := range pairs[:listed] {
		add(pair)
	}
	s.vectors = func(_ context.Context, count int) ([][]T, error) { return dense.Vectors[T](b, pairs[:count]) }
	if end > listed {
		add(pairs[end-1])
		s.rest, s.mix = end-listed, mixer[T](b, pairs[listed:])
	}
	s.floor = math.Inf(1)
	if end < len(sorted) {
		s.floor = sorted[end].Energy - rounding
		s.seen = append(s.seen, sorted[end].Energy)
	}
	return s, nil
}

// mixer returns a function that averages some operators over some levels.
func mixer[T num.Scalar](
	b dense.Blocks, pairs []dense.Eigenpair,
) func(context.Context, []traceless.Sum) (dense.Mixture, error) {
	return func(ctx context.Context, observables []traceless.Sum) (dense.Mixture, error) {
		var matrices []hilbert.Matrix
		for _, observable := range observables {
			matrices = append(matrices, observable.Rows())
		}
		return dense.Mix[T](ctx, b, pairs, matrices)
	}
}

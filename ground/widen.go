package ground

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
)

// To count a level, a block grows to at most mostProbes. Beyond narrowProbes it may take only wideBytes of memory.
const narrowProbes, mostProbes, wideBytes = 8, 32, 1 << 30

// firstFull returns the rank of the first level that fills the block, and so may have more states.
func (r *run[T]) firstFull() (rank int, fillsBlock bool) {
	for i, e := range r.estimates[:r.kept] {
		if i > 0 && lowEnd(r.energy(e)) > r.reach(r.estimates[i-1]) {
			rank = i
		}
		if i-rank+1 == r.probes {
			return rank, true
		}
	}
	return 0, false
}

// degeneracy estimates the states of the level at a rank. The squared overlap of each with a probe is about 1.
func (r *run[T]) degeneracy(rank int) float64 {
	first, last := r.estimates[rank], r.estimates[rank+r.probes-1]
	return floats.Sum(r.weights[first.First : last.First+len(last.Combination)])
}

// widen seeks all states of a level that fills the block.
// It returns the narrow spectrum if the limits allow no better one.
func (r *run[T]) widen(ctx context.Context, narrow spectrum[T], ceiling float64) (spectrum[T], error) {
	probes := 2 * r.probes
	for probes < mostProbes && float64(probes) <= narrow.degeneracy {
		probes *= 2
	}
	if b, isQuicker := r.quickBlocks(r.sector, min(probes, mostProbes)); isQuicker {
		return r.diagonalize(ctx, b)
	}
	const chance = 2 // The estimate of so large a degeneracy is never off by this factor.
	if narrow.degeneracy > chance*mostProbes || !r.mayWiden(r.sector, probes) {
		return narrow, nil
	}
	wider := &run[T]{job: r.job, sector: r.sector, probes: probes}
	if err := wider.converge(ctx, ceiling); err != nil {
		return narrow, err
	}
	if !wider.isSettled {
		return narrow, nil
	}
	s := wider.spectrum(ceiling)
	if s.widen != nil && s.floor <= ceiling {
		return s.widen(ctx, ceiling)
	}
	return s, nil
}

// mayWiden reports whether a block is within the limits, with a vector for each of its states.
func (j *job[T]) mayWiden(sector space.Sector, probes int) bool {
	bytes := j.blockBytes(sector, probes) + sysmem.Bytes[T](probes)*sector.H.Space.States()
	return probes <= mostProbes && bytes <= j.Memory && (probes <= narrowProbes || bytes <= wideBytes)
}

// quickBlocks sorts a sector into the blocks that H connects, if diagonalising those is no slower than a run of so
// many probes. That counts levels of any size, as those of classical and free spins.
func (j *job[T]) quickBlocks(sector space.Sector, probes int) (b dense.Blocks, isQuicker bool) {
	// A run diagonalises a matrix with a row for each step and probe, and passes over each state at each step.
	const usualSteps, workPerState, mostStates = 100, 4096, 1 << 26
	states, rows := sector.H.Space.States(), float64(usualSteps*probes)
	if states > mostStates || 2*dense.BytesPerState*states > j.Memory {
		return b, false
	}
	b, fits := dense.FindBlocks(sector.H.Rows(), int(states), int(rows))
	return b, fits && b.Work() <= rows*rows*rows+workPerState*states && j.denseBytes(sector, b) <= j.Memory
}

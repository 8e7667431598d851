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
	"github.com/kronsketch/kronsketch/thermal"
)

// denseStates returns the size of a block up to which diagonalising is quicker than Lanczos.
func (j *job[T]) denseStates() int { return max(512, 8*j.levels()) }

func (j *job[T]) planExact() (solver[T], error) {
	mostBlock, mostStates := 16384, float64(1<<26)
	if j.Backend != Exact { // The automatic choice takes it only if it is quicker than Lanczos.
		mostBlock, mostStates = j.denseStates(), 1<<16
	}
	parts, err := j.parts(mostStates)
	if err != nil {
		return nil, err
	}
	var largest int
	sorted := map[string]dense.Blocks{}
	for _, part := range parts {
		b, fits := dense.FindBlocks(part.H.Rows(), int(part.H.Space.States()), mostBlock)
		if !fits {
			return nil, fmt.Errorf("the Hamiltonian connects more than %d states; use lanczos or dmrg", mostBlock)
		}
		if err := j.checkMemory("diagonalising", j.denseBytes(part, b)); err != nil {
			return nil, fmt.Errorf("%w; use lanczos or dmrg", err)
		}
		sorted[part.Name] = b
		largest = max(largest, b.Largest())
	}
	solve := func(ctx context.Context, part traceless.Part, _ func() float64) (spectrum[T], error) {
		return j.diagonalize(ctx, sorted[part.Name])
	}
	v := newSpeeds[T](largest)
	costOf := func(part traceless.Part, r role) Forecast {
		b := sorted[part.Name]
		bytes := j.denseBytes(part, b) + dense.BytesPerState*j.h.Space.States() // All sectors keep their blocks.
		return Forecast{Memory: bytes, Seconds: v.denseSeconds(part, r, b.Work(), float64(b.Largest()))}
	}
	return &search[T]{job: j, parts: parts, solvePart: solve, costOf: costOf}, nil
}

// denseBytes returns the memory for diagonalising a sector's blocks, with the levels' vectors.
func (j *job[T]) denseBytes(part traceless.Part, b dense.Blocks) float64 {
	return b.Bytes(sysmem.Bytes[T](), 1) + sysmem.Bytes[T](j.levels())*part.H.Space.States()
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

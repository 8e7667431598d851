package ground

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/quantum/dense"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/thermal"
)

func (j *job[T]) planExact() (solver[T], error) {
	mostBlock, mostStates := 16384, float64(1<<26)
	if j.Backend != Exact { // The automatic choice takes it only if it is quicker than Lanczos.
		mostBlock, mostStates = max(512, 8*j.levels()), 1<<16
	}
	parts, err := j.parts(mostStates)
	if err != nil {
		return nil, err
	}
	sorted := map[string]dense.Blocks{}
	for _, part := range parts {
		b, fits := dense.FindBlocks(part.H.Rows(), int(part.H.Space.States()), mostBlock)
		if !fits {
			return nil, fmt.Errorf("the Hamiltonian connects more than %d states; use lanczos or dmrg", mostBlock)
		}
		bytes := b.Bytes(sysmem.Bytes[T](), 1) + sysmem.Bytes[T](j.levels())*part.H.Space.States()
		if err := j.checkMemory("diagonalising", bytes); err != nil {
			return nil, fmt.Errorf("%w; use lanczos or dmrg", err)
		}
		sorted[part.Name] = b
	}
	solve := func(ctx context.Context, part traceless.Part, _ float64) (spectrum[T], error) {
		return j.diagonalize(ctx, sorted[part.Name])
	}
	return func(ctx context.Context) ([]found[T], error) { return j.solveSectors(ctx, parts, solve) }, nil
}

func (j *job[T]) diagonalize(ctx context.Context, b dense.Blocks) (s spectrum[T], err error) {
	pairs, all, err := dense.Lowest[T](ctx, b, j.levels()+1)
	if err != nil {
		return s, err
	}
	slices.SortStableFunc(pairs, func(a, b dense.Eigenpair) int { return cmp.Compare(a.Energy, b.Energy) })
	pairs = slices.Clone(pairs[:min(len(pairs), j.levels()+1)])
	rounding := all.LevelError(b.Largest())
	for _, pair := range pairs {
		energy := thermal.Quantity{Value: pair.Energy, Error: rounding}
		s.candidates = append(s.candidates, candidate{energy: energy, residual: rounding})
	}
	s.vectors = func(_ context.Context, count int) ([][]T, error) { return dense.Vectors[T](b, pairs[:count]) }
	return s, nil
}

package ground

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/blocks"
	"github.com/kronsketch/kronsketch/internal/quantum/hilbert"
	"github.com/kronsketch/kronsketch/internal/quantum/pairs"
	"github.com/kronsketch/kronsketch/internal/quantum/traceless"
	"github.com/kronsketch/kronsketch/thermal"
)

// candidate is a level of one sector.
type candidate struct {
	energy thermal.Quantity
	// residual is the length of what H makes of its vector beside its multiple.
	residual   float64
	isDoubtful bool
}

// spectrum is the lowest levels of one sector.
type spectrum[T num.Scalar] struct {
	candidates []candidate // They rise. The last may be only a rough one, which shows the gap.
	// vectors returns those of so many of the lowest.
	vectors func(ctx context.Context, count int) ([][]T, error)
}

// sectorSolver returns a sector's lowest levels. Those above the ceiling need not be accurate.
type sectorSolver[T num.Scalar] func(ctx context.Context, part traceless.Part, ceiling float64) (spectrum[T], error)

// parts returns the sectors, the largest first.
func (j *job[T]) parts(mostStates float64) ([]traceless.Part, error) {
	if j.h.Space.States() > mostStates {
		return nil, fmt.Errorf("%s have too many states for this backend; use dmrg", j.h.Space)
	}
	symmetry, err := j.h.Symmetry(j.operators...)
	if err != nil {
		return nil, err
	}
	parts, err := symmetry.Parts(j.operators)
	slices.SortStableFunc(parts, func(a, b traceless.Part) int {
		return cmp.Compare(b.H.Space.States(), a.H.Space.States())
	})
	return parts, err
}

// solveSectors finds the levels of each sector, and then the vectors of the lowest of them all.
func (j *job[T]) solveSectors(ctx context.Context, parts []traceless.Part, solve sectorSolver[T]) ([]found[T], error) {
	const firstShare = 0.7 // The rest of the time goes to the vectors.
	type place struct {
		energy float64
		part   int
	}
	var lowest []place
	spectra := make([]spectrum[T], len(parts))
	var states float64
	for i, part := range parts {
		ceiling := math.Inf(1)
		if len(lowest) == j.levels() {
			ceiling = lowest[len(lowest)-1].energy
		}
		var err error
		spectra[i], err = solve(ctx, part, ceiling)
		if err != nil {
			return nil, err
		}
		for _, c := range spectra[i].candidates {
			lowest = append(lowest, place{c.energy.Value, i})
		}
		slices.SortStableFunc(lowest, func(a, b place) int { return cmp.Compare(a.energy, b.energy) })
		lowest = lowest[:min(len(lowest), j.levels())]
		states += part.H.Space.States()
		j.report(firstShare * states / j.h.Space.States())
	}

	counts := make([]int, len(parts))
	for _, p := range lowest {
		counts[p.part]++
	}
	var all []found[T]
	for i, count := range counts {
		if count == 0 {
			continue
		}
		vectors, err := spectra[i].vectors(ctx, count)
		if err != nil {
			return nil, err
		}
		levels := j.measureVectors(parts[i], spectra[i].candidates, vectors)
		if err := j.correlate(levels, parts[i], spectra[i].candidates, vectors); err != nil {
			return nil, err
		}
		all = append(all, levels...)
	}
	slices.SortStableFunc(all, func(a, b found[T]) int { return cmp.Compare(a.energy.Value, b.energy.Value) })
	return all, nil
}

// A vector loses so much at each bond as it becomes a matrix product state.
const vectorCut = 2e-7

func (j *job[T]) measureVectors(part traceless.Part, candidates []candidate, vectors [][]T) (all []found[T]) {
	for rank, vector := range vectors {
		c := candidates[rank]
		f := found[T]{
			energy: c.energy, grading: part.Grading, total: part.Total(), gap: math.Inf(1), isDoubtful: c.isDoubtful,
		}
		for other, o := range candidates {
			if other != rank {
				f.gap = min(f.gap, math.Abs(o.energy.Value-c.energy.Value))
			}
		}
		f.state = sync.OnceValues(func() (blocks.State[T], error) {
			return blocks.FromVector(vector, part.Symmetry, part.Total(), blocks.Cut{Tolerance: vectorCut})
		})
		all = append(all, f)
	}
	image := make([]T, len(vectors[0]))
	for _, measured := range part.Measured {
		operator := traceless.Operator[T](measured)
		for rank, vector := range vectors {
			operator.Run(hilbert.Step[T]{X: vector, Out: image, Alpha: 1}, true)
			mean := vec.Dot(vector, image)
			vec.Axpy(-mean, vector, image)
			// A vector that is off by an angle moves an average by up to twice that times the standard deviation.
			angle := candidates[rank].angle(candidates)
			uncertainty := 2*angle*vec.Norm(image) + measured.Bound*(angle*angle+4*num.Epsilon)
			average := thermal.Quantity{Value: num.Real(mean), Error: uncertainty}
			all[rank].observables = append(all[rank].observables, average)
		}
	}
	return all
}

// correlate adds the correlations to the levels of some vectors, if they are wanted.
func (j *job[T]) correlate(levels []found[T], part traceless.Part, candidates []candidate, vectors [][]T) error {
	if j.spins == nil {
		return nil
	}
	basis, err := part.H.Basis()
	if err != nil {
		return err
	}
	table := pairs.NewTable(basis, j.spins)
	for rank, vector := range vectors {
		sums := table.Sum(1, func(weights []float64, from, to int) {
			for i, amplitude := range vector[from:to] {
				weights[i] = num.Abs2(amplitude)
			}
		})
		// A pair's standard deviation is at most its size, and the vector's error lies mostly along other states.
		levels[rank].correlations = j.spins.NewMatrix(sums[0].Averages(), candidates[rank].angle(candidates))
	}
	return nil
}

// angle bounds how far the vector is from the states of its level (Davis and Kahan, 1970).
// Levels that the errors cannot tell from it count as the same.
func (c candidate) angle(candidates []candidate) (angle float64) {
	for _, other := range candidates {
		if gap := math.Abs(other.energy.Value - c.energy.Value); gap > 4*c.energy.Error {
			angle = max(angle, c.residual/gap)
		}
	}
	return min(1, angle)
}

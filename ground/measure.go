package ground

import (
	"context"
	"math"
	"sync"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/thermal"
)

// A vector loses so much at each bond as it becomes a matrix product state.
const vectorCut = 2e-7

// meter takes the averages in one sector.
type meter[T num.Scalar] struct {
	*job[T]
	part   traceless.Part
	lowest spectrum[T]
	table  *pairs.Table // It is nil unless the correlations are wanted.
}

// measure gives the first states of a sector their vectors and averages.
func (j *job[T]) measure(ctx context.Context, part traceless.Part, lowest spectrum[T], states []found[T]) error {
	m := meter[T]{job: j, part: part, lowest: lowest}
	if j.spins != nil {
		basis, err := part.H.Basis()
		if err != nil {
			return err
		}
		m.table = pairs.NewTable(basis, j.spins)
	}
	if lowest.mix != nil && len(states) == len(lowest.candidates) {
		last := len(states) - 1
		if err := m.measureRest(ctx, &states[last]); err != nil {
			return err
		}
		states = states[:last]
	}
	vectors, err := lowest.vectors(ctx, len(states))
	if err != nil {
		return err
	}
	m.measureVectors(states, vectors)
	return nil
}

func (m meter[T]) measureVectors(states []found[T], vectors [][]T) {
	part := m.part
	for rank, vector := range vectors {
		states[rank].state = sync.OnceValues(func() (blocks.State[T], error) {
			return blocks.FromVector(vector, part.Symmetry, part.Total(), blocks.Truncation{Tolerance: vectorCut})
		})
		states[rank].correlations = m.correlate(rank, func(weights []float64, from, to int) {
			for i, amplitude := range vector[from:to] {
				weights[i] = num.Abs2(amplitude)
			}
		})
	}
	image := make([]T, len(vectors[0]))
	for _, measured := range part.Measured {
		operator := traceless.Operator[T](measured)
		for rank, vector := range vectors {
			operator.Run(hilbert.Step[T]{X: vector, Out: image, Alpha: 1}, true)
			mean := vec.Dot(vector, image)
			vec.Axpy(-mean, vector, image)
			average := m.average(rank, measured, num.Real(mean), vec.Norm(image))
			states[rank].observables = append(states[rank].observables, average)
		}
	}
}

// measureRest averages over the states that the last candidate stands for.
func (m meter[T]) measureRest(ctx context.Context, rest *found[T]) error {
	mixture, err := m.lowest.mix(ctx, m.part.Measured)
	if err != nil {
		return err
	}
	rank := len(m.lowest.candidates) - 1
	for i, measured := range m.part.Measured {
		average := m.average(rank, measured, mixture.Expectations[i], measured.Bound)
		average.Error += num.Epsilon * math.Abs(average.Value) * float64(m.lowest.rest) // Each term of the sum rounds.
		rest.observables = append(rest.observables, average)
	}
	rest.correlations = m.correlate(rank, func(weights []float64, from, to int) {
		copy(weights, mixture.Probabilities[from:to])
	})
	return nil
}

// average gives an operator's mean its error.
// A vector that is off by an angle moves that by up to twice the angle times the standard deviation.
func (m meter[T]) average(rank int, operator traceless.Sum, mean, deviation float64) thermal.Quantity {
	angle := m.angle(rank)
	return thermal.Quantity{Value: mean, Error: 2*angle*deviation + operator.Bound*(angle*angle+4*num.Epsilon)}
}

// correlate returns the correlations, given the probabilities of the basis states, or nil if they are not wanted.
func (m meter[T]) correlate(rank int, fill func(probabilities []float64, from, to int)) *pairs.Matrix {
	if m.table == nil {
		return nil
	}
	// A pair's standard deviation is at most its size, and the vector's error lies mostly along other states.
	return m.spins.NewMatrix(m.table.Sum(1, fill)[0].Averages(), m.angle(rank))
}

// angle bounds how far a vector is from the states of its level (Davis and Kahan, 1970).
// States that the errors cannot tell from it count as the same.
func (m meter[T]) angle(rank int) (angle float64) {
	c := m.lowest.candidates[rank]
	for _, other := range m.lowest.seen {
		if gap := math.Abs(other - c.energy.Value); gap > m.width+sureErrors*c.energy.Error {
			angle = max(angle, c.residual/gap)
		}
	}
	return min(1, angle)
}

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
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/thermal"
)

// A vector loses so much at each bond as it becomes a matrix product state.
const vectorCut = 2e-7

// meter takes the averages in one sector.
type meter[T num.Scalar] struct {
	*job[T]
	sector space.Sector
	lowest spectrum[T]
	table  *pairs.Table // It is nil unless the correlations are wanted.
}

// measurement is what a candidate has beside its energy. Its averages are those of the sector's traceless operators.
type measurement[T num.Scalar] struct {
	vector       []T // It is nil if the candidate stands for the rest of a level.
	observables  []thermal.Quantity
	correlations *pairs.Matrix
}

// giveTo carries a measurement over to a state in one of the sector's images. A flip keeps each SᶻSᶻ.
func (m measurement[T]) giveTo(f *found[T], sector space.Sector, from origin) {
	image := sector.Images[from.image]
	f.correlations = m.correlations
	for i, average := range m.observables {
		average = shifted(average, sector.Measured[i].Constant)
		average.Value *= image.Signs[i]
		f.observables = append(f.observables, average)
	}
	f.state = sync.OnceValues(func() (blocks.State[T], error) {
		return space.State(image, from.copyNumber, m.vector, blocks.Truncation{Tolerance: vectorCut})
	})
}

// measure takes so many of a sector's first candidates.
func (j *job[T]) measure(
	ctx context.Context, sector space.Sector, lowest spectrum[T], count int,
) ([]measurement[T], error) {
	m := meter[T]{job: j, sector: sector, lowest: lowest}
	if j.spins != nil {
		basis, err := sector.H.Basis()
		if err != nil {
			return nil, err
		}
		m.table = pairs.NewTable(basis, j.spins)
	}
	var rest []measurement[T]
	if lowest.mix != nil && count == len(lowest.candidates) {
		mixed, err := m.measureRest(ctx)
		if err != nil {
			return nil, err
		}
		rest = append(rest, mixed)
	}
	vectors, err := lowest.vectors(ctx, count-len(rest))
	if err != nil {
		return nil, err
	}
	return append(m.measureVectors(vectors), rest...), nil
}

func (m meter[T]) measureVectors(vectors [][]T) []measurement[T] {
	all := make([]measurement[T], len(vectors))
	for rank, vector := range vectors {
		all[rank].vector = vector
	}
	if !m.hasAverages() {
		return all
	}
	// The residuals that Lanczos knows are those of exact arithmetic. The errors need those of the vectors themselves.
	h, image := traceless.Operator[T](m.sector.H), make([]T, len(vectors[0]))
	for rank, vector := range vectors {
		c := &m.lowest.candidates[rank]
		h.Run(hilbert.Step[T]{X: vector, Out: image, Alpha: 1, Shift: -c.energy.Value}, true)
		c.residual = max(c.residual, vec.Norm(image))
		all[rank].correlations = m.correlate(rank, func(weights []float64, from, to int) {
			for i, amplitude := range vector[from:to] {
				weights[i] = num.Abs2(amplitude)
			}
		})
	}
	for _, measured := range m.sector.Measured {
		operator := traceless.Operator[T](measured)
		for rank, vector := range vectors {
			operator.Run(hilbert.Step[T]{X: vector, Out: image, Alpha: 1}, true)
			mean := vec.Dot(vector, image)
			vec.Axpy(-mean, vector, image)
			average := m.average(rank, measured, num.Real(mean), vec.Norm(image))
			all[rank].observables = append(all[rank].observables, average)
		}
	}
	return all
}

// measureRest averages over the states that the last candidate stands for.
func (m meter[T]) measureRest(ctx context.Context) (rest measurement[T], err error) {
	mixture, err := m.lowest.mix(ctx, m.sector.Measured)
	if err != nil {
		return rest, err
	}
	rank := len(m.lowest.candidates) - 1
	for i, measured := range m.sector.Measured {
		average := m.average(rank, measured, mixture.Expectations[i], measured.Bound)
		average.Error += num.Epsilon * math.Abs(average.Value) * float64(m.lowest.rest) // Each term of the sum rounds.
		rest.observables = append(rest.observables, average)
	}
	rest.correlations = m.correlate(rank, func(weights []float64, from, to int) {
		copy(weights, mixture.Probabilities[from:to])
	})
	return rest, nil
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

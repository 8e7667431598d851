package exact

import (
	"context"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// diagonalized is what serves any temperature, and any field that only shifts the blocks.
type diagonalized[T num.Scalar] struct {
	dense.Eigensystem[T] // It has no vectors unless the job needs them.
	levels               levels
	largestBlock         int
	transitions          map[int]dense.Transitions // Each observable that is a response has them.
}

func needsVectors(job *backend.Job) bool { return job.Spins != nil || job.Responses() > 0 }

func (s *solver[T]) diagonalize(ctx context.Context) (d diagonalized[T], err error) {
	job := s.job
	d = diagonalized[T]{largestBlock: s.blocks.Largest(), transitions: map[int]dense.Transitions{}}
	observables := make([]hilbert.Matrix, len(job.Operators))
	for at := range job.Operators {
		observables[at] = s.sectors.measured(at)
	}
	d.Eigensystem, err = dense.Diagonalize[T](ctx, *s.blocks, observables, needsVectors(job), job.Report)
	if err != nil {
		return d, err
	}
	d.levels = s.sectors.levels(job, d.Spectrum, d.largestBlock)
	for i, o := range job.Observables {
		if !o.IsResponse {
			continue
		}
		operator, err := s.sectors.whole(job.Operators[o.At])
		if err != nil {
			return d, err
		}
		d.transitions[i], err = d.Transitions(ctx, operator)
		if err != nil {
			return d, err
		}
	}
	return d, nil
}

// evaluate returns the points of a job with the same Hamiltonian and observables.
func (d diagonalized[T]) evaluate(ctx context.Context, job *backend.Job) (solution backend.Solution, err error) {
	for _, field := range job.FieldValues() {
		levels := d.levels.inField(field, d.largestBlock)
		points, err := sumLevels(ctx, job, levels)
		if err != nil {
			return solution, err
		}
		for i, transitions := range d.transitions {
			err := parallel.Try(ctx, parallel.Threads(), len(points), func(_, at int) error {
				averages := levels.Expectations[job.Observables[i].At]
				response := thermo.Quantity{Value: transitions.Response(job.Betas[at], levels.Energies, averages)}
				norm := job.Operators[job.Observables[i].At].Bound
				levelError := levels.rounding + job.H.Rounding
				rounding := thermo.FluctuationRounding(response.Value, job.Betas[at], levelError, norm)
				points[at].Observables[i] = response.Plus(0, rounding).Widen(dense.ResponseRounding * response.Value)
				return nil
			})
			if err != nil {
				return solution, err
			}
		}
		if err := d.correlate(ctx, job, levels, points); err != nil {
			return solution, err
		}
		solution.Points = append(solution.Points, points...)
	}
	solution.Again = d.evaluate
	return solution, nil
}

// correlate adds the correlations to some points, if the job asks for them.
func (d diagonalized[T]) correlate(
	ctx context.Context, job *backend.Job, levels levels, points []thermo.Point,
) error {
	if job.Spins == nil {
		return nil
	}
	basis, err := job.H.Basis()
	if err != nil {
		return err
	}
	for at, sums := range pairs.NewTable(basis, job.Spins).Thermal(d.Occupations, levels.Energies, job.Betas) {
		rounding := job.Betas[at]*levels.rounding + num.Epsilon*math.Sqrt(float64(d.largestBlock))
		points[at].Correlations = job.Spins.NewMatrix(sums.Averages(), rounding)
	}
	return ctx.Err()
}

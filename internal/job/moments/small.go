package moments

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/dense"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/thermal"
)

// small holds the matrices of a system so small that setting up the backend would cost far more than solving it.
type small struct {
	h    linalg.Matrix[complex128]
	spin [3]linalg.Matrix[complex128]
}

// newSmall returns nil for a sample that needs the backend. It lets that check the temperatures and the fields.
func newSmall(ctx context.Context, s sample) (found *small, err error) {
	const mostStates = 128
	needsBackend := func(o thermal.Observable) bool { return HasOperator(o) || o.Fluctuation != o.Response }
	if s.states > mostStates || slices.ContainsFunc(s.opts.Observables, needsBackend) || s.opts.Particles != nil {
		return found, nil
	}
	if _, err := s.along(ctx, alongZ); err != nil {
		return nil, err
	}
	found = new(small)
	found.h, err = s.matrixOf(ctx, s.h)
	for axis, unit := range [][3]float64{alongX, alongY, alongZ} {
		spin, spinErr := spinAlong(s.h, unit)
		matrix, matrixErr := s.matrixOf(ctx, spin)
		found.spin[axis], err = matrix, cmp.Or(err, spinErr, matrixErr)
	}
	return found, err
}

func (s sample) matrixOf(ctx context.Context, model hamiltonian.Model) (linalg.Matrix[complex128], error) {
	matrix := linalg.New[complex128](int(s.states), int(s.states))
	operator, err := hamiltonian.NewModelOperator[complex128](model)
	if err != nil {
		return matrix, err
	}
	return matrix, operator.Apply(ctx, matrix, linalg.Identity[complex128](matrix.Rows()))
}

// along computes with the field in one direction.
func (s *small) along(unit [3]float64, betas []float64, opts thermal.Options) (thermal.Result, error) {
	spin, elements := linalg.New[complex128](s.h.Dims()), linalg.New[complex128](s.h.Dims())
	for axis, component := range unit {
		_ = spin.AddScaled(complex(component, 0), s.spin[axis]) // The sizes agree, here and below.
	}
	fields := opts.Fields
	if len(fields) == 0 {
		fields = []float64{0}
	}
	result := thermal.Result{Backend: thermal.Exact, Points: make([]thermal.Point, 0, len(fields)*len(betas))}
	for _, field := range fields {
		h := s.h.Clone()
		_ = h.AddScaled(complex(-field, 0), spin)
		energies, vectors, err := linalg.EigenHermitian(h)
		if err != nil {
			return result, err
		}
		_ = linalg.Gemm(h, 1, spin, vectors, 0)
		_ = linalg.Gemm(elements, 1, vectors.H(), h, 0)
		l := levels{energies, slices.Clone(energies), make([]float64, len(energies)), 0, dense.TransitionsOf(elements)}
		floats.AddConst(-energies[0], l.gaps)
		for n := range energies {
			l.spins[n], l.largest = real(elements.At(n, n)), max(l.largest, vec.Norm(elements.Col(n)))
		}
		for _, beta := range betas {
			point := l.at(beta, opts.Observables)
			point.Field = field
			result.Points = append(result.Points, point)
		}
	}
	return result, nil
}

// levels are those in one field.
type levels struct {
	energies, gaps []float64 // They rise. The gaps are above the lowest.
	spins          []float64 // Each level has this average of the spin along the field.
	largest        float64   // That spin stretches no level's state by more.
	transitions    dense.Transitions
}

// at sums over the levels.
func (l levels) at(beta float64, observables []thermal.Observable) thermal.Point {
	energies, weights := l.energies, make([]float64, len(l.gaps))
	for n, gap := range l.gaps {
		weights[n] = math.Exp(-beta * gap)
	}
	excited := floats.Sum(weights[1:])
	vec.ScaleReal(1/(1+excited), weights)
	mean, variance := stat.PopMeanVariance(l.gaps, weights)
	variance = max(0, variance)

	// Each level errs by a few roundings of the largest, and each weight by β times that.
	const roundings = 16 * num.Epsilon
	levelError := roundings * vec.MaxAbs(energies)
	share := roundings + 2*beta*levelError
	rounded := func(value, size float64) thermal.Quantity { return thermal.Quantity{Value: value, Error: share * size} }
	logZ, entropy := math.Log1p(excited)-beta*energies[0], math.Log1p(excited)+beta*mean
	heatCapacity := beta * beta * variance
	point := thermal.Point{
		Beta:         beta,
		LogZ:         rounded(logZ, 1+entropy),
		Energy:       thermal.Quantity{Value: energies[0] + mean, Error: levelError + share*math.Sqrt(variance)},
		HeatCapacity: rounded(heatCapacity, heatCapacity+math.Sqrt(heatCapacity)+share),
		Entropy:      rounded(entropy, 1+entropy),
		Observables:  make([]thermal.Quantity, len(observables)),
		Reliable:     true,
	}
	for i, o := range observables {
		q := &point.Observables[i]
		*q = rounded(vec.Dot(weights, l.spins), l.largest)
		if o.Response {
			q.Value = l.transitions.Response(beta, energies, l.spins)
			q.Error = (share+dense.ResponseRounding)*q.Value + share*share*beta*l.largest*l.largest
		}
	}
	if beta > 0 {
		point.FreeEnergy = &thermal.Quantity{Value: -logZ / beta, Error: point.LogZ.Error / beta}
	}
	return point
}

package thermal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/quantum/pauli"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/exact"
)

const (
	exactMostQubits = 22
	exactMostStates = 16384 // In one block.

	// About a second each: entries of H to inspect, and the cubes of real block sizes.
	quickEntries = 1e8
	quickWork    = 1e10
)

var errNotQuick = errors.New("diagonalising would not be quick")

// planExact prepares a diagonalisation. With onlyIfQuick it refuses a slow one.
func (p *problem) planExact(onlyIfQuick bool) (solver, error) {
	if p.h.Qubits > exactMostQubits {
		return nil, fmt.Errorf("the exact backend takes at most %d qubits, not %d; use the mpo or vector backend", exactMostQubits, p.h.Qubits)
	}
	if onlyIfQuick && (p.h.Qubits > 16 || math.Ldexp(float64(len(p.h.Terms)), p.h.Qubits) > quickEntries) {
		return nil, errNotQuick
	}
	blocks := spectrum.Find(p.h.Qubits, pauli.Masks(p.h.Qubits, p.h.Terms))
	if blocks.Largest() > exactMostStates {
		return nil, fmt.Errorf("the Hamiltonian connects %d basis states, and the exact backend takes at most %d; use the vector backend",
			blocks.Largest(), exactMostStates)
	}
	diagonalize, scalarBytes, work := spectrum.Diagonalize[float64], 8.0, blocks.Work()
	if !p.h.Real {
		diagonalize, scalarBytes, work = spectrum.Diagonalize[complex128], 16, 3*work
	}
	if len(p.operators) > 0 {
		work *= 3
	}
	if onlyIfQuick && work > quickWork {
		return nil, errNotQuick
	}
	if err := p.checkMemory("diagonalising", blocks.Bytes(scalarBytes, len(p.operators)), "use the vector backend"); err != nil {
		return nil, err
	}
	if err := p.squareOperators(); err != nil {
		return nil, err
	}
	p.seconds = func() float64 { return (work/quickWork + math.Ldexp(float64(len(p.h.Terms)), p.h.Qubits)/quickEntries) }
	if p.result.Backend = Exact; p.opts.namesSampling() {
		p.warn("the exact backend uses no probes, so the estimator, sketch, base, probes and audit are ignored")
	}
	return func(ctx context.Context) ([]Point, error) {
		if len(p.betas) == 0 {
			return nil, nil
		}
		observables := make([][]pauli.Mask, len(p.operators))
		for i, operator := range p.operators {
			observables[i] = pauli.Masks(p.h.Qubits, operator.Terms)
		}
		levels, err := diagonalize(ctx, blocks, observables, p.report)
		if err != nil {
			return nil, err
		}
		return p.sumLevels(ctx, levels, blocks.Largest())
	}, nil
}

func (p *problem) sumLevels(ctx context.Context, levels spectrum.Levels, largestBlock int) ([]Point, error) {
	ground := slices.Min(levels.Energies)
	levelError := num.Epsilon * vec.MaxAbs(levels.Energies) * (1 + math.Log2(float64(largestBlock)))
	gaps, squares := make([]float64, len(levels.Energies)), make([]float64, len(levels.Energies))
	for i, energy := range levels.Energies {
		gaps[i], squares[i] = energy-ground, (energy-ground)*(energy-ground)
	}
	columns := append([][]float64{slices.Repeat([]float64{1}, len(gaps)), gaps, squares}, levels.Expectations...)

	points, weights := make([]Point, len(p.betas)), make([][]float64, parallel.Threads())
	err := parallel.Try(ctx, len(weights), len(points), func(worker, i int) error {
		weights[worker] = weights[worker][:0]
		for _, gap := range gaps {
			weights[worker] = append(weights[worker], math.Exp(-p.betas[i]*gap))
		}
		sums := make([]float64, len(columns))
		for c, column := range columns {
			sums[c] = vec.Dot(weights[worker], column)
		}
		// The ground state's weight is 1, so Z is positive.
		points[i], _ = p.point(traces{
			beta: p.betas[i], origin: ground, levelError: levelError, strayShare: 4 * num.Epsilon, strayEnergy: sums[1] / sums[0],
			samples: estimator.Samples[float64]{Values: [][]float64{sums}, Noise: 4 * num.Epsilon * sums[0]},
		})
		return nil
	})
	for i, beta := range p.betas {
		if beta*levelError > 0.1 {
			points[i].Reliable = false
			p.notes.add("the temperature is below the rounding error of the energy levels; use a smaller β", beta)
		}
		if tolerance := p.opts.Tolerance; tolerance > 0 && points[i].LogZ.Error > tolerance {
			p.notes.add(missedTolerance(tolerance, roundingObstacle), beta)
		}
	}
	return points, err
}

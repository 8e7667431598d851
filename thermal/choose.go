package thermal

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

const (
	// Up to this size, state vectors take seconds whatever the Hamiltonian.
	quickVectorQubits = 20
	// Up to this size, one machine can sample on state vectors with the help of its disk.
	reachableQubits = 28
	// Open chains and ladders and nearest-neighbour rings have MPOs of at most this bond.
	chainBond = 8
)

func (p *problem) plan(backend Backend) (solver, error) {
	p.forecast, p.seconds = Forecast{}, nil
	complexVectors, complexNetwork := !p.h.Real || p.opts.Base.IsComplex(), p.needsComplex()
	switch {
	case backend == Exact:
		return p.planExact(false)
	case backend == Vector && complexVectors:
		return planVector[complex128](p)
	case backend == Vector:
		return planVector[float64](p)
	case backend == MPO && complexNetwork:
		return planMPO[complex128](p)
	case backend == MPO:
		return planMPO[float64](p)
	case complexNetwork:
		return planMPS[complex128](p)
	}
	return planMPS[float64](p)
}

func (p *problem) chooseBackend() (solver, error) {
	if p.opts.Backend != "" && p.opts.Backend != Auto {
		return p.plan(p.opts.Backend)
	}
	choices := []Backend{Vector, MPO}
	if p.opts.namesSampling() {
		choices[1] = MPS
	} else if solve, err := p.planExact(true); err == nil {
		return solve, nil
	} else if p.h.Qubits > quickVectorQubits && p.isChainLike() {
		choices = []Backend{MPO, Vector}
	}
	before := p.result
	solve, err := p.plan(choices[0])
	// Where state vectors are within reach, say what they lack. The free memory is no reason to change the method.
	withinReach := p.h.Qubits <= quickVectorQubits || (p.opts.namesSampling() && p.ownQubits() <= reachableQubits)
	if err == nil || withinReach || errors.Is(err, errDiskTooSmall) {
		return solve, err
	}
	p.result = before
	solve, second := p.plan(choices[1])
	if second != nil {
		return nil, fmt.Errorf("neither backend can do this.\n  %s: %w\n  %s: %w", choices[0], err, choices[1], second)
	}
	if choices[0] == Vector && p.ownQubits() <= reachableQubits {
		p.warn(fmt.Sprintf("the %s backend stands in for the vector backend: %v", choices[1], err))
	}
	return solve, nil
}

func (p *problem) isChainLike() bool {
	sum, err := p.sumOf(p.h, 0)
	if err != nil || len(p.h.Terms) > 50*p.h.Qubits {
		return false
	}
	operator, err := hamiltonian.NewMPO[complex128](sum)
	return err == nil && largestBond(operator) <= chainBond
}

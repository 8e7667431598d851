package recovery

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// Options adjusts a recovery. Query i depends only on the family's shape, Base, Seed and i.
type Options[T linalg.Scalar] struct {
	// Queries is the budget. Zero means 4 for each parameter, or in adaptive mode 16·(parameters + 7).
	Queries int

	// Adaptive asks in rounds, and stops early once the estimated error meets the tolerance, or
	// could fall by no more than a twentieth however many more queries were asked.
	Adaptive bool

	// Tolerance, if positive, is a [Result.RelativeError] to stop at. It implies Adaptive.
	Tolerance float64

	// Base is the distribution of x and y. Zero means spherical. A Pauli family takes only that.
	Base krsketch.Base
	Seed uint64

	// Answers continues from the [Result.Answers] of a call with the same family, base and seed.
	// They count towards the budget, and are not asked again. Every entry is taken for an answer,
	// and nothing can tell whether the seed was the same.
	Answers []T
}

func (o Options[T]) adaptive() bool { return o.Adaptive || o.Tolerance > 0 }

// budget checks the options, and returns the most queries.
func (o Options[T]) budget(f Family[T]) (int, error) {
	if f.structure == nil {
		return 0, errors.New("the family is empty")
	}
	budget := o.Queries
	if budget == 0 {
		budget = o.defaultBudget(f)
	}
	budget = max(budget, len(o.Answers))
	switch {
	case budget < f.size || o.Queries < 0:
		return 0, fmt.Errorf("%d queries are fewer than the %d parameters; use at least that many, "+
			"or %d to judge the fit too", o.Queries, f.size, f.size+leastDegreesOfFreedom)
	case o.Tolerance < 0 || !num.Finite(o.Tolerance):
		return 0, fmt.Errorf("the tolerance must be a positive number, not %v", o.Tolerance)
	case f.qubits > 0 && o.Base != "" && o.Base != krsketch.ComplexSpherical:
		return 0, fmt.Errorf("a Pauli family is queried with states from the whole Bloch sphere, "+
			"which is the base %s, not %s", krsketch.ComplexSpherical, o.Base)
	}
	// These faults are independent of each other, so the user hears of all at once.
	return budget, errors.Join(checkBase[T](o.Base), checkAnswers(o.Answers), f.checkMemory(budget))
}

// defaultBudget is that of [Options.Queries]. In adaptive mode it shrinks towards the plain one until it fits.
func (o Options[T]) defaultBudget(f Family[T]) int {
	plain := num.Product(4, f.size)
	if !o.adaptive() {
		return plain
	}
	budget := num.Product(16, f.size+7)
	for budget > plain && f.checkMemory(budget) != nil {
		budget = budget * 3 / 4
	}
	return budget
}

// checkBase refuses a base that is unknown, or complex where T is real.
func checkBase[T linalg.Scalar](base krsketch.Base) error {
	_, err := krsketch.New[T](nil, 0, krsketch.Options{Base: base})
	return err
}

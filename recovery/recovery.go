// Package recovery finds an operator B from measurements of yᵀ·B·x, given a linear [Family] that
// B is in or near. The transpose is plain, also for complex vectors.
//
// The queries are random, and the fit is by least squares, as in Camaño, Epperly, Meyer and Tropp,
// "Faster Linear Algebra Algorithms with Structured Random Matrices" (2025). With d parameters,
// d queries determine a B in the family. For any other, p queries give an error of about
// √(1 + d/(p − d)) times the least that the family allows.
//
// [Recover] asks a function. A [Plan] holds the queries of an experiment that is run elsewhere.
package recovery

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/fault"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// Query asks for yᵀ·B·x. For a family of matrices, X and Y have one factor, the vector itself.
// For a [Pauli] family they have a unit vector for each qubit, and Y is the conjugate of X.
// They may be a plan's own storage, so do not change them.
type Query[T linalg.Scalar] struct {
	Index int // From 0.
	X, Y  kron.Vector[T]
}

// QueryFunc answers a query. It is called for one query at a time, in order.
type QueryFunc[T linalg.Scalar] func(ctx context.Context, q Query[T]) (T, error)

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

// Result is a fit, and what it rests on.
type Result[T linalg.Scalar] struct {
	Coefficients []T       // In the order of [Family.Label].
	Errors       []float64 // One standard error of each, as an estimate of its value in the best fit.

	// RelativeError estimates ‖B − fit‖/‖B‖ in the Frobenius norm. Noise in the answers counts as part of B.
	RelativeError float64

	// LeastError estimates the same for the best fit in the family, which more queries would approach.
	LeastError float64

	// Reliable is false if too few queries were left over to judge the fit. With none, every
	// error is +Inf. It is false too for a Pauli family that may lack long strings, which the
	// energies barely show. A warning says which.
	Reliable bool
	Warnings []string

	Answers []T // One for each query that the fit used.
	Calls   int // Of the query function, one that failed included.

	family Family[T]
	norm   float64 // The estimate of ‖B‖, in the unit of the family's norms.
}

var errNoFit = errors.New("recovery: the result holds no fit")

// Operator returns the fit. It stores its entries if the family does, sparse ones sparsely.
func (r Result[T]) Operator() (kron.Operator[T], error) {
	if r.family.structure == nil || len(r.Coefficients) != r.family.size {
		return nil, errNoFit
	}
	a, err := r.family.operator(r.Coefficients)
	return a, wrap(err)
}

// Hamiltonian returns the fit of a [Pauli] family.
func (r Result[T]) Hamiltonian() (hamiltonian.Sum, error) {
	strings, ok := r.family.structure.(pauliStrings[T])
	if !ok || len(r.Coefficients) != r.family.size {
		return hamiltonian.Sum{}, fmt.Errorf("%w of Pauli strings", errNoFit)
	}
	return strings.sum(r.Coefficients)
}

func wrap(err error) error { return fault.In("recovery", err) }

// Recover fits the family to the answers of query. Whatever can be refused is refused before the
// first query. After a failure or a cancellation the result holds only Answers and Calls, from
// which [Options.Answers] continues.
func Recover[T linalg.Scalar](ctx context.Context, query QueryFunc[T], family Family[T], opts Options[T]) (Result[T], error) {
	if query == nil {
		return Result[T]{Answers: opts.Answers}, errors.New("recovery: the query function is nil")
	}
	return run(ctx, family, opts, func(ctx context.Context, p *Plan[T], r *Result[T], count int) error {
		for i := len(r.Answers); i < count; i++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			r.Calls++
			answer, err := query(ctx, p.query(i, false))
			if err == nil {
				err = checkAnswer(answer)
			}
			if err != nil {
				return fmt.Errorf("query %d: %w", i, err)
			}
			r.Answers = append(r.Answers, answer)
		}
		return nil
	})
}

func checkAnswer[T linalg.Scalar](answer T) error {
	if !num.Finite(answer) {
		return fmt.Errorf("the answer is %v, and must be a finite number", answer)
	}
	return nil
}

func checkAnswers[T linalg.Scalar](answers []T) error {
	for i, answer := range answers {
		if err := checkAnswer(answer); err != nil {
			return fmt.Errorf("query %d: %w", i, err)
		}
	}
	return nil
}

// doubtsOf warns of a caller's list of answers that looks as if it was never filled in.
func doubtsOf[T linalg.Scalar](answers []T) []string {
	if len(answers) == 0 || slices.ContainsFunc(answers, func(answer T) bool { return answer != 0 }) {
		return nil
	}
	return []string{fmt.Sprintf("all %d answers that were given are 0; were they filled in?", len(answers))}
}

// asker brings the result's answers up to a count.
type asker[T linalg.Scalar] func(ctx context.Context, p *Plan[T], r *Result[T], count int) error

func run[T linalg.Scalar](ctx context.Context, family Family[T], opts Options[T], ask asker[T]) (Result[T], error) {
	gathered := Result[T]{Answers: slices.Clone(opts.Answers)}
	budget, err := opts.budget(family)
	if err != nil {
		return gathered, wrap(err)
	}
	p, count := newPlan(family, opts), budget
	if opts.adaptive() {
		count = min(budget, max(len(opts.Answers), family.size+soundSpare))
	}
	for first := true; ; first, count = false, min(budget, count+max(soundSpare, count/3)) {
		err := p.extend(ctx, count)
		if err == nil && first && p.mayBeSingular() {
			err = p.checkRank()
		}
		if err == nil {
			err = ask(ctx, p, &gathered, count)
		}
		var result Result[T]
		if err == nil {
			result, err = p.solve(ctx, gathered.Answers)
		}
		if err != nil {
			return gathered, wrap(err)
		}
		result.Calls = gathered.Calls
		if done, warning := opts.judge(result, budget); done {
			if warning != "" {
				result.Warnings = append(result.Warnings, warning)
			}
			result.Warnings = append(result.Warnings, doubtsOf(opts.Answers)...)
			return result, nil
		}
	}
}

func (o Options[T]) adaptive() bool { return o.Adaptive || o.Tolerance > 0 }

// budget checks the options, and returns the most queries.
func (o Options[T]) budget(f Family[T]) (int, error) {
	budget := o.Queries
	if budget == 0 {
		if budget = num.Product(4, f.size); o.adaptive() {
			budget = num.Product(16, f.size+7)
			for budget > 4*f.size && f.checkMemory(budget) != nil {
				budget = budget * 3 / 4
			}
		}
	}
	switch budget = max(budget, len(o.Answers)); {
	case f.structure == nil:
		return 0, errors.New("the family is empty")
	case budget < f.size || o.Queries < 0:
		return 0, fmt.Errorf("%d queries are fewer than the %d parameters; use at least that many, or %d to judge the fit too", o.Queries, f.size, f.size+soundSpare)
	case o.Tolerance < 0 || !num.Finite(o.Tolerance):
		return 0, fmt.Errorf("the tolerance must be a positive number, not %v", o.Tolerance)
	case f.qubits > 0 && o.Base != "" && o.Base != krsketch.ComplexSpherical:
		return 0, fmt.Errorf("a Pauli family is queried with states from the whole Bloch sphere, which is the base %s, not %s", krsketch.ComplexSpherical, o.Base)
	}
	_, err := krsketch.New[T](nil, 0, krsketch.Options{Base: o.Base})
	return budget, errors.Join(err, checkAnswers(o.Answers), f.checkMemory(budget))
}

// judge reports whether to stop asking, and what the user should then know.
func (o Options[T]) judge(r Result[T], budget int) (done bool, warning string) {
	const exact, settled = 1e-11, 1.05
	// Stopping at the first low estimate would favour those that are too low.
	margin := 1 + 2/math.Sqrt(float64(len(r.Answers)-len(r.Coefficients)))
	met, reachable := r.RelativeError*margin <= exact || (r.Reliable && r.RelativeError*margin <= o.Tolerance), r.LeastError < o.Tolerance
	done = !o.adaptive() || met || len(r.Answers) >= budget || (r.RelativeError <= settled*r.LeastError && !reachable)
	switch {
	case o.Tolerance == 0 || r.RelativeError <= o.Tolerance || math.IsInf(r.RelativeError, 1):
	case reachable:
		warning = fmt.Sprintf("the error is above the tolerance of %g: the budget of %d queries came first", o.Tolerance, budget)
	default:
		warning = fmt.Sprintf("the error is above the tolerance of %g: the family, noise or rounding allows about %.2g at best", o.Tolerance, r.LeastError)
	}
	return done, warning
}

package recovery

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// Plan is a family and a list of queries, whose answers are measured elsewhere and come later.
// It asks what [Recover] would with the same options. It is not safe for concurrent use.
type Plan[T linalg.Scalar] struct {
	family Family[T]
	base   krsketch.Base
	seed   uint64
	count  int // This is the number of queries drawn.
	ys, xs []T // These hold the vectors of one query after another.

	// forms holds yᵀ·Mₖ·x of each query in turn, times scales[k]: the power of two that equilibrates the columns.
	forms  []T
	scales []float64
}

// NewPlan draws the queries, and makes sure that their answers will determine the fit.
// It takes no adaptive mode and no earlier answers.
func NewPlan[T linalg.Scalar](ctx context.Context, family Family[T], opts Options[T]) (*Plan[T], error) {
	if opts.adaptive() || len(opts.Answers) > 0 {
		return nil, errors.New("recovery: a plan is fixed in advance, " +
			"so it takes no tolerance, adaptive mode or answers")
	}
	count, err := opts.budget(family)
	if err != nil {
		return nil, wrap(err)
	}
	p, err := drawPlan(ctx, family, opts, count)
	return p, wrap(err)
}

// drawPlan returns a plan of count queries that determine the fit.
func drawPlan[T linalg.Scalar](ctx context.Context, family Family[T], opts Options[T], count int) (*Plan[T], error) {
	p := &Plan[T]{family: family, base: opts.Base, seed: opts.Seed}
	if err := p.extend(ctx, count); err != nil {
		return nil, err
	}
	if err := p.checkRank(); err != nil {
		return nil, err
	}
	return p, nil
}

// Len returns the number of queries.
func (p *Plan[T]) Len() int { return p.count }

// Family returns the family to be fitted.
func (p *Plan[T]) Family() Family[T] { return p.family }

// Options returns those that draw the same queries. With more Queries, they draw these first.
func (p *Plan[T]) Options() Options[T] {
	return Options[T]{Queries: p.count, Base: p.base, Seed: p.seed}
}

// WithFamily returns the same queries for another family of the same size,
// so that their answers can be fitted again.
func (p *Plan[T]) WithFamily(family Family[T]) (*Plan[T], error) {
	if family.rows != p.family.rows || family.cols != p.family.cols || family.qubits != p.family.qubits {
		return nil, errors.New("recovery: the family differs from the plan's in its size, " +
			"or in being made of Pauli strings")
	}
	if _, err := p.Options().budget(family); err != nil {
		return nil, wrap(err)
	}
	return &Plan[T]{family: family, base: p.base, seed: p.seed, count: p.count, ys: p.ys, xs: p.xs}, nil
}

// Query returns a copy of query i.
func (p *Plan[T]) Query(i int) (Query[T], error) {
	if i < 0 || i >= p.count {
		return Query[T]{}, fmt.Errorf("recovery: there is no query %d among %d", i, p.count)
	}
	q := p.lendQuery(i)
	if p.family.qubits == 0 {
		q.X[0] = slices.Clone(q.X[0])
		q.Y[0] = slices.Clone(q.Y[0])
	}
	return q, nil
}

// lendQuery returns query i. For a family of matrices it shares the plan's vectors, which the fit does not read again.
func (p *Plan[T]) lendQuery(i int) Query[T] {
	ys, xs := p.vectors(i, i+1)
	if p.family.qubits > 0 {
		return Query[T]{Index: i, X: qubitFactors(xs.Col(0)), Y: qubitFactors(ys.Col(0))}
	}
	return Query[T]{Index: i, X: kron.Vector[T]{xs.Col(0)}, Y: kron.Vector[T]{ys.Col(0)}}
}

// qubitFactors returns a copy of some qubits' amplitudes, as a factor for each qubit.
func qubitFactors[T linalg.Scalar](amplitudes []T) kron.Vector[T] {
	return slices.Collect(slices.Chunk(slices.Clone(amplitudes), 2))
}

// Solve fits the family to the answers, one for each query in order.
func (p *Plan[T]) Solve(ctx context.Context, answers []T) (Result[T], error) {
	if len(answers) != p.count || p.count == 0 {
		return Result[T]{}, fmt.Errorf("recovery: there are %d answers, and the plan has %d queries; "+
			"give one for each, in order", len(answers), p.count)
	}
	if err := checkAnswers(answers); err != nil {
		return Result[T]{}, wrap(err)
	}
	if err := p.computeForms(ctx); err != nil {
		return Result[T]{}, wrap(err)
	}
	result, err := p.solve(ctx, slices.Clone(answers))
	if err != nil {
		return result, wrap(err)
	}
	result.warn(unfilledWarning(answers))
	return result, nil
}

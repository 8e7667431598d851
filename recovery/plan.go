package recovery

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/random/factor"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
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
	count  int
	ys, xs []T // One query after another.

	// The forms of each query in turn, each times the power of two that evens out the parameters.
	forms  []T
	scales []float64
}

func newPlan[T linalg.Scalar](family Family[T], opts Options[T]) *Plan[T] {
	return &Plan[T]{family: family, base: opts.Base, seed: opts.Seed}
}

// NewPlan draws the queries, and makes sure that their answers will determine the fit.
// It takes no adaptive mode and no earlier answers.
func NewPlan[T linalg.Scalar](ctx context.Context, family Family[T], opts Options[T]) (*Plan[T], error) {
	if opts.adaptive() || len(opts.Answers) > 0 {
		return nil, errors.New("recovery: a plan is fixed in advance, so it takes no tolerance, adaptive mode or answers")
	}
	count, err := opts.budget(family)
	if err != nil {
		return nil, wrap(err)
	}
	p := newPlan(family, opts)
	if err = p.extend(ctx, count); err == nil && p.mayBeSingular() {
		err = p.checkRank()
	}
	if err != nil {
		return nil, wrap(err)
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

// WithFamily returns the same queries for another family of the same size, so that their answers can be fitted again.
func (p *Plan[T]) WithFamily(family Family[T]) (*Plan[T], error) {
	if family.rows != p.family.rows || family.cols != p.family.cols || family.qubits != p.family.qubits {
		return nil, errors.New("recovery: the family differs from the plan's in its size, or in being made of Pauli strings")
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
	return p.query(i, true), nil
}

// query may lend a matrix family's vectors where nothing will read them again.
func (p *Plan[T]) query(i int, kept bool) Query[T] {
	ys, xs := p.vectors(i, i+1)
	factors := func(values []T) kron.Vector[T] {
		switch {
		case p.family.qubits > 0:
			return slices.Collect(slices.Chunk(slices.Clone(values), 2))
		case kept:
			return kron.Vector[T]{slices.Clone(values)}
		}
		return kron.Vector[T]{values}
	}
	return Query[T]{Index: i, X: factors(xs.Col(0)), Y: factors(ys.Col(0))}
}

// Solve fits the family to the answers, one for each query in order.
func (p *Plan[T]) Solve(ctx context.Context, answers []T) (Result[T], error) {
	if len(answers) != p.count || p.count == 0 {
		return Result[T]{}, fmt.Errorf("recovery: there are %d answers, and the plan has %d queries; give one for each, in order", len(answers), p.count)
	}
	if err := errors.Join(checkAnswers(answers), p.extend(ctx, p.count)); err != nil {
		return Result[T]{}, wrap(err)
	}
	result, err := p.solve(ctx, slices.Clone(answers))
	if err != nil {
		return result, wrap(err)
	}
	result.Warnings = append(result.Warnings, doubtsOf(answers)...)
	return result, nil
}

// vectors returns y and x of the queries [from, to), as columns.
func (p *Plan[T]) vectors(from, to int) (ys, xs linalg.Matrix[T]) {
	f := p.family
	return block.View(f.rows, to-from, p.ys[from*f.rows:]), block.View(f.cols, to-from, p.xs[from*f.cols:])
}

func grown[T linalg.Scalar](values []T, length int) []T {
	if length <= len(values) {
		return values
	}
	longer := sysmem.Make[T](length)
	copy(longer, values)
	return longer
}

// extend draws queries up to a count, and computes the forms that are missing.
func (p *Plan[T]) extend(ctx context.Context, count int) error {
	f, drawn, formed := p.family, p.count, len(p.forms)/p.family.size
	p.ys, p.xs = grown(p.ys, count*f.rows), grown(p.xs, count*f.cols)
	if err := parallel.Try(ctx, parallel.Threads(), count-drawn, func(_, i int) error { return p.draw(drawn + i) }); err != nil {
		return err
	}
	if p.count = count; formed == count {
		return nil
	}
	forms := grown(p.forms, count*f.size)
	added := block.View(f.size, count-formed, forms[formed*f.size:])
	ys, xs := p.vectors(formed, count)
	if err := f.forms(ctx, added, ys, xs); err != nil {
		return err
	}
	if p.forms = forms; p.scales == nil {
		p.scales = evenScales(added)
	}
	parallel.Chunks(added.Cols(), 64, func(from, to int) {
		for i := from; i < to; i++ {
			scaleEach(added.Col(i), p.scales)
		}
	})
	return nil
}

func (p *Plan[T]) draw(i int) error {
	base, rng := string(sketches.Kind{Base: p.base}.ResolvedBase(num.IsComplex[T]())), stream.New(p.seed, stream.Queries, i, 0)
	ys, xs := p.vectors(i, i+1)
	if p.family.qubits == 0 {
		factor.Draw(ys.Col(0), base, rng)
		factor.Draw(xs.Col(0), base, rng)
		return nil
	}
	for amplitudes := range slices.Chunk(xs.Col(0), 2) {
		factor.Draw(amplitudes, base, rng)
	}
	vec.ScaleReal(math.Sqrt(0.5), xs.Col(0))
	return ys.CopyFrom(xs.Conj())
}

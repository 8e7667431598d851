package mps

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/linalg"
)

// The sketch may use this share of the tolerance. The rounding after it takes the rest.
const sketchShare = 0.3

// oversampled returns the columns that a sketch needs for a given bond. The margins are heuristic.
func oversampled(bond int) int { return max(bond+10, bond+bond/2) }

// compressor sweeps left through a sum of layers. At each site it sketches what is
// left of the site, and takes an orthonormal basis of that as the output's core.
type compressor[T linalg.Scalar] struct {
	terms     []layers[T]
	caps      []partial[T] // Each is a term contracted with the output so far, from the right end.
	open      []buffer[T]  // Each holds a cap after it has absorbed the current site.
	scratch   buffer[T]
	sketches  *leftSketches[T]
	tolerance float64
	seed      uint64

	columns, mostColumns int // The sketch has so many columns, and may grow to so many.
	report               Report
}

// compress returns the sum of the terms, with its centre on the last site.
func compress[T linalg.Scalar](ctx context.Context, terms []layers[T], t Truncation) (chain[T], Report, error) {
	if err := t.check(); err != nil {
		return chain[T]{}, Report{}, err
	}
	if !t.SkipBranchCheck {
		hides, err := anyHidesBranch(terms, t.Seed)
		if err != nil {
			return chain[T]{}, Report{}, err
		}
		if hides {
			makePart, err := exactParts(terms)
			if err != nil {
				return chain[T]{}, Report{}, err
			}
			return sumTermwise(terms, t, makePart)
		}
	}
	sites := len(terms[0].bottom.cores)
	c := newCompressor(terms, t)
	out := chain[T]{cores: make([]Core[T], sites)}
	for j := sites - 1; j >= 0; j-- {
		if err := ctx.Err(); err != nil {
			return chain[T]{}, Report{}, err
		}
		core, exponent, err := c.step(j)
		if err != nil {
			return chain[T]{}, Report{}, err
		}
		if c.sketches != nil && c.sketches.drifted {
			return sumTermwise(terms, t, sketchedParts[T](ctx, t, len(terms)))
		}
		out.cores[j] = core
		out.exponent = exponent
	}
	// The errors of the sketch and of the rounding add in squares.
	rule := t.rule(sites)
	rule.tolerance *= math.Sqrt(1 - sketchShare*sketchShare)
	err := out.truncate(rule, &c.report)
	return out, c.report, err
}

func newCompressor[T linalg.Scalar](terms []layers[T], t Truncation) *compressor[T] {
	sites := len(terms[0].bottom.cores)
	c := &compressor[T]{
		terms:     terms,
		open:      make([]buffer[T], len(terms)),
		tolerance: t.rule(sites).mostCut(),
		seed:      t.Seed,
	}
	fullBond, expectedBond := 0, 1
	for _, term := range terms {
		c.caps = append(c.caps, partial[T]{[]T{1}, term.top.chain.exponent + term.bottom.exponent})
		top, bottom := term.top.chain.maxBond(), term.bottom.maxBond()
		fullBond += top * bottom
		// A product's bond is usually a little above its factors'. Guessing low costs a second sketch.
		expectedBond = max(expectedBond, max(top, bottom)+min(top, bottom)/3)
	}
	// Columns beyond the full bond are dependent, which shows the error estimate that nothing is missed.
	const spareColumns = 4
	c.mostColumns = fullBond + spareColumns
	if t.MaxBond > 0 {
		c.mostColumns = min(c.mostColumns, oversampled(min(t.MaxBond, fullBond)))
	}
	c.columns = min(c.mostColumns, oversampled(expectedBond))
	if t.MaxBond > 0 && t.Tolerance == 0 {
		c.columns = c.mostColumns
	}
	return c
}

// step returns the output's core j. At site 0 it also returns the whole scale.
func (c *compressor[T]) step(j int) (core Core[T], exponent int, err error) {
	opened := make([]linalg.Matrix[T], len(c.terms))
	for i, term := range c.terms {
		opened[i] = term.absorb(j, c.caps[i].values, &c.open[i], &c.scratch)
	}
	d := c.terms[0].shape(j)
	right := opened[0].Cols() / (d.s * d.u)
	if j == 0 {
		noSketch := slices.Repeat([]partial[T]{{values: []T{1}}}, len(opened))
		whole, exponent := c.combine(opened, noSketch, 1)
		return coreOf(1, right, whole), exponent, nil
	}
	basis, err := c.findBasis(j, opened)
	if err != nil {
		return core, 0, err
	}
	for i, open := range opened {
		size := open.Rows() * basis.Cols()
		values := slices.Grow(c.caps[i].values[:0], size)[:size]
		multiply(values, open, basis.Conj())
		c.caps[i].values = values
		c.caps[i].exponent += normalize(values)
	}
	return coreOf(basis.Cols(), right, basis.T()), 0, nil
}

// combine sums the terms' left sketches times their opened caps, as a matrix [c, (s, u, q)].
func (c *compressor[T]) combine(
	opened []linalg.Matrix[T], lefts []partial[T], columns int,
) (sum linalg.Matrix[T], exponent int) {
	const allZero = math.MinInt / 2 // The exponent keeps this value until a part is not zero.
	parts := make([][]T, len(opened))
	exponents := make([]int, len(opened))
	exponent = allZero
	for i, open := range opened {
		parts[i] = make([]T, columns*open.Cols())
		multiply(parts[i], block.View(open.Rows(), columns, lefts[i].values).T(), open)
		exponents[i] = normalize(parts[i]) + lefts[i].exponent + c.caps[i].exponent
		if vec.Norm(parts[i]) > 0 {
			exponent = max(exponent, exponents[i])
		}
	}
	if exponent == allZero {
		exponent = 0
	}
	for i, part := range parts {
		vec.ScaleReal(math.Ldexp(1, min(0, exponents[i]-exponent)), part)
		if i > 0 {
			vec.Axpy(1, part, parts[0])
		}
	}
	return block.View(columns, opened[0].Cols(), parts[0]), exponent
}

// findBasis widens the sketch until it spans site j's rows to the tolerance.
func (c *compressor[T]) findBasis(j int, opened []linalg.Matrix[T]) (linalg.Matrix[T], error) {
	// Rounding in the sketch itself leaves a few times the least tolerance.
	allowed := max(sketchShare*c.tolerance, 4*leastTolerance)
	for {
		if opened[0].Cols() <= c.columns {
			return linalg.Identity[T](opened[0].Cols()), nil
		}
		if c.sketches == nil {
			sketches, err := newLeftSketches(c.terms, c.columns, c.seed)
			if err != nil {
				return linalg.Matrix[T]{}, err
			}
			c.sketches = sketches
		}
		sketch, _ := c.combine(opened, c.sketches.at(j), c.columns)
		q, r, err := linalg.QR(sketch.T())
		if err != nil {
			return q, fmt.Errorf("mps: %w", err)
		}
		missed := leaveOneOutError(r)
		if missed <= allowed || c.columns >= c.mostColumns {
			c.report.RelativeError = math.Hypot(c.report.RelativeError, missed)
			return q, nil
		}
		const leastGrowth = 4
		c.columns = min(c.mostColumns, c.columns+max(leastGrowth, c.columns/3))
		c.sketches = nil
	}
}

// leaveOneOutError estimates the relative error of a sketch from its triangular
// factor: 1/‖row i of R⁻¹‖ is the distance of column i from the span of the others.
func leaveOneOutError[T linalg.Scalar](r linalg.Matrix[T]) float64 {
	inverse, err := linalg.SolveLower(r.T(), linalg.Identity[T](r.Rows()))
	if err != nil {
		return 0 // The columns are dependent, so they span everything.
	}
	distances := make([]float64, r.Rows())
	for i := range distances {
		distances[i] = 1 / vec.Norm(inverse.Col(i))
	}
	return vec.Norm(distances) / r.Norm()
}

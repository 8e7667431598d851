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

// oversampled returns the columns that a sketch needs for a given bond.
func oversampled(bond int) int { return max(bond+10, bond+bond/2) }

// compressor sweeps left through a sum of layers. At each site it sketches what is
// left of the site, and takes an orthonormal basis of that as the output's core.
type compressor[T linalg.Scalar] struct {
	terms     []layers[T]
	caps      []partial[T] // Each term contracted with the output so far.
	open      []buffer[T]  // Each cap after it absorbed the current site.
	scratch   buffer[T]
	sketches  *leftSketches[T]
	tolerance float64
	seed      uint64

	columns, mostColumns int
	report               Report
}

// compress returns the sum of the terms, with its centre on the last site.
func compress[T linalg.Scalar](ctx context.Context, terms []layers[T], t Truncation) (chain[T], Report, error) {
	if err := t.check(); err != nil {
		return chain[T]{}, Report{}, err
	}
	if !t.SkipBranchCheck {
		if hides, err := anyHidesBranch(terms, t.Seed); err != nil {
			return chain[T]{}, Report{}, err
		} else if hides {
			return compressExactly(terms, t)
		}
	}
	sites := len(terms[0].bottom.cores)
	c := compressor[T]{terms: terms, open: make([]buffer[T], len(terms)), tolerance: t.rule(sites).mostCut(), seed: t.Seed}
	fullBond, expected := 0, 1
	for _, term := range terms {
		c.caps = append(c.caps, partial[T]{[]T{1}, term.top.exponent + term.bottom.exponent})
		top, bottom := term.top.maxBond(), term.bottom.maxBond()
		// A product's bond is usually a little above its factors'. Guessing low costs a second sketch.
		fullBond, expected = fullBond+top*bottom, max(expected, max(top, bottom)+min(top, bottom)/3)
	}
	if c.mostColumns = fullBond + 4; t.MaxBond > 0 {
		c.mostColumns = min(c.mostColumns, oversampled(min(t.MaxBond, fullBond)))
	}
	if c.columns = min(c.mostColumns, oversampled(expected)); t.MaxBond > 0 && t.Tolerance == 0 {
		c.columns = c.mostColumns
	}
	out := chain[T]{cores: make([]Core[T], sites)}
	for j := sites - 1; j >= 0; j-- {
		err := ctx.Err()
		if err == nil {
			out.cores[j], out.exponent, err = c.step(j)
		}
		if err != nil {
			return chain[T]{}, Report{}, err
		}
		if c.sketches != nil && c.sketches.drifted {
			return compressApart(ctx, terms, t)
		}
	}
	rule := t.rule(sites)
	rule.tolerance *= math.Sqrt(1 - sketchShare*sketchShare)
	err := out.truncate(rule, &c.report)
	return out, c.report, err
}

// compressApart compresses each term alone, adds them exactly, and rounds the sum.
func compressApart[T linalg.Scalar](ctx context.Context, terms []layers[T], t Truncation) (sum chain[T], report Report, err error) {
	gentle := t
	gentle.Tolerance /= float64(10 * len(terms))
	gentle.MaxBond *= 2
	gentle.SkipBranchCheck = true
	var losses []Scaled[float64]
	for i := range terms {
		part, partReport, err := compress(ctx, terms[i:i+1], gentle)
		if err != nil {
			return sum, report, err
		}
		losses = append(losses, Scaled[float64]{partReport.RelativeError * vec.Norm(part.cores[len(part.cores)-1].Data), part.exponent})
		if i > 0 {
			if part, err = sum.add(part); err != nil {
				return sum, report, err
			}
		}
		sum = part
	}
	if sum, report, err = sum.round(t); err != nil {
		return sum, report, err
	}
	size := Scaled[float64]{vec.Norm(sum.cores[len(sum.cores)-1].Data), sum.exponent}
	for _, loss := range losses {
		if loss.Fraction > 0 {
			report.RelativeError = math.Hypot(report.RelativeError, min(1, loss.Over(size)))
		}
	}
	return sum, report, nil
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
		whole, exponent := c.combine(opened, slices.Repeat([]partial[T]{{values: []T{1}}}, len(opened)), 1)
		return coreOf(1, right, whole), exponent, nil
	}
	basis, err := c.findBasis(j, opened)
	if err != nil {
		return core, 0, err
	}
	for i, open := range opened {
		values := slices.Grow(c.caps[i].values[:0], open.Rows()*basis.Cols())[:open.Rows()*basis.Cols()]
		multiply(values, open, basis.Conj())
		c.caps[i] = partial[T]{values, c.caps[i].exponent + normalize(values)}
	}
	return coreOf(basis.Cols(), right, basis.T()), 0, nil
}

// combine sums the terms' left sketches times their opened caps, as a matrix [c, (s, u, q)].
func (c *compressor[T]) combine(opened []linalg.Matrix[T], lefts []partial[T], columns int) (sum linalg.Matrix[T], exponent int) {
	parts, sizes := make([][]T, len(opened)), make([]int, len(opened))
	exponent = math.MinInt / 2
	for i, open := range opened {
		parts[i] = make([]T, columns*open.Cols())
		multiply(parts[i], block.View(open.Rows(), columns, lefts[i].values).T(), open)
		if sizes[i] = normalize(parts[i]) + lefts[i].exponent + c.caps[i].exponent; vec.Norm(parts[i]) > 0 {
			exponent = max(exponent, sizes[i])
		}
	}
	if exponent == math.MinInt/2 {
		exponent = 0
	}
	for i, part := range parts {
		if vec.ScaleReal(math.Ldexp(1, min(0, sizes[i]-exponent)), part); i > 0 {
			vec.Axpy(1, part, parts[0])
		}
	}
	return block.View(columns, opened[0].Cols(), parts[0]), exponent
}

// findBasis widens the sketch until it spans site j's rows to the tolerance.
func (c *compressor[T]) findBasis(j int, opened []linalg.Matrix[T]) (linalg.Matrix[T], error) {
	for {
		if opened[0].Cols() <= c.columns {
			return linalg.Identity[T](opened[0].Cols()), nil
		}
		if c.sketches == nil {
			var err error
			if c.sketches, err = newLeftSketches(c.terms, c.columns, c.seed); err != nil {
				return linalg.Matrix[T]{}, err
			}
		}
		sketch, _ := c.combine(opened, c.sketches.at(j), c.columns)
		q, r, err := linalg.QR(sketch.T())
		if err != nil {
			return q, fmt.Errorf("mps: %w", err)
		}
		// Rounding in the sketch itself leaves a few times the least tolerance.
		if missed := leaveOneOutError(r); missed <= max(sketchShare*c.tolerance, 4*leastTolerance) || c.columns >= c.mostColumns {
			c.report.RelativeError = math.Hypot(c.report.RelativeError, missed)
			return q, nil
		}
		c.columns, c.sketches = min(c.mostColumns, c.columns+max(4, c.columns/3)), nil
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

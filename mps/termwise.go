package mps

import (
	"context"
	"errors"
	"math"

	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// partMaker multiplies one term out. The loss is the norm of the error that it made.
type partMaker[T linalg.Scalar] func(term layers[T]) (part chain[T], loss Scaled[float64], err error)

// sumTermwise is the fallback for when one sketch of the whole sum would lose a branch.
// It makes a part for every term, adds the parts exactly, and rounds the sum.
func sumTermwise[T linalg.Scalar](terms []layers[T], t Truncation, makePart partMaker[T]) (chain[T], Report, error) {
	var sum chain[T]
	losses := make([]Scaled[float64], len(terms))
	for i, term := range terms {
		part, loss, err := makePart(term)
		if err != nil {
			return sum, Report{}, err
		}
		losses[i] = loss
		if i == 0 {
			sum = part
			continue
		}
		sum, err = sum.add(part)
		if err != nil {
			return sum, Report{}, err
		}
	}
	sum, report, err := sum.round(t)
	if err != nil {
		return sum, report, err
	}
	// The parts may cancel, so their losses count relative to the sum. They are taken as orthogonal.
	norm := sum.normAt(len(sum.cores) - 1)
	for _, loss := range losses {
		if loss.Fraction > 0 {
			report.RelativeError = math.Hypot(report.RelativeError, min(1, loss.Over(norm)))
		}
	}
	return sum, report, nil
}

// exactParts multiplies each term out in full, if the parts can be added in memory. It serves where a
// sketch of even one term would lose a branch.
func exactParts[T linalg.Scalar](terms []layers[T]) (partMaker[T], error) {
	var bytes float64
	for _, term := range terms {
		bytes += term.exactBytes()
	}
	// The cores of a sum of n like parts are block diagonal, and so n times as large as those of all the parts.
	const workingCopies = 3
	if err := sysmem.Check("the exact product", workingCopies*float64(len(terms))*bytes); err != nil {
		return nil, errors.Join(errors.New("mps: a sketch would overlook a branch of this superposition"), err)
	}
	return func(term layers[T]) (chain[T], Scaled[float64], error) {
		return term.exact(), Scaled[float64]{}, nil
	}, nil
}

// sketchedParts gives each of so many terms a sketch of its own. It serves where the terms hide no
// branch, but one may hide another.
func sketchedParts[T linalg.Scalar](ctx context.Context, t Truncation, terms int) partMaker[T] {
	// These heuristic margins leave nearly all of the truncation to the rounding of the sum.
	const toleranceMargin, bondMargin = 10, 2
	gentle := t
	gentle.Tolerance /= float64(toleranceMargin * terms)
	gentle.MaxBond *= bondMargin
	gentle.SkipBranchCheck = true
	return func(term layers[T]) (chain[T], Scaled[float64], error) {
		part, report, err := compress(ctx, []layers[T]{term}, gentle)
		if err != nil {
			return part, Scaled[float64]{}, err
		}
		loss := part.normAt(len(part.cores) - 1)
		loss.Fraction *= report.RelativeError
		return part, loss, nil
	}
}

package tensor

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// NoPower is the [Options.Power] that asks for no power step.
const NoPower = -1

// Options adjusts a decomposition. It needs Ranks, a Tolerance or both.
type Options[T linalg.Scalar] struct {
	// Ranks has one for each mode of [Tucker] or each bond of [Train], or one for all. [CP] takes one.
	// A rank above what the sizes allow is lowered, with a warning.
	Ranks []int
	// Tolerance asks [Tucker] and [Train] for small ranks whose relative error is at most this.
	// Any Ranks are then limits.
	Tolerance float64

	// Power is the number of power steps for each range, which help where singular values fall slowly.
	// Zero means 1. See also [NoPower].
	Power int
	Seed  uint64

	// TestMatrix draws so many probes, whose rows are the entries of Kronecker products with some site dimensions.
	// Nil means Khatri–Rao probes with spherical factors. Those of [krsketch.New] are never written out.
	TestMatrix func(siteDims []int, probes int, seed uint64) (kron.TestMatrix[T], error)
}

// Report describes a decomposition.
type Report struct {
	// Ranks has one for each mode of [Tucker] or each bond of [Train], and one for [CP].
	Ranks []int
	// RelativeError is ‖X − X̂‖/‖X‖ in the Frobenius norm. It is computed, not estimated, and 0 for a tensor of zeros.
	RelativeError float64
	// Compression is the number of the tensor's entries over that of the numbers in the result.
	Compression float64
	// SingularValues has the largest ones of the unfolding of each mode or bond that has a rank, relative to ‖X‖.
	// They show what a lower rank would cost. [CP] has none.
	SingularValues [][]float64
	Warnings       []string
}

const mostPower = 100

func (o Options[T]) check() error {
	switch {
	case !(o.Tolerance >= 0 && o.Tolerance < 1):
		return fmt.Errorf("tensor: the tolerance must be above 0 and below 1, not %v", o.Tolerance)
	case len(o.Ranks) == 0 && o.Tolerance == 0:
		return errors.New("tensor: give ranks or a tolerance")
	case len(o.Ranks) > 0 && slices.Min(o.Ranks) < 1:
		return fmt.Errorf("tensor: each rank must be at least 1, not %d", slices.Min(o.Ranks))
	case o.Power < NoPower || o.Power > mostPower:
		return fmt.Errorf("tensor: the power steps must be at most %d, not %d", mostPower, o.Power)
	}
	return nil
}

// limits checks the options. It returns a rank for each of so many modes or bonds, which lower has brought down to
// what the sizes allow.
func (o Options[T]) limits(count int, things string, lower func(ranks []int)) (ranks []int, r Report, err error) {
	if err := o.check(); err != nil {
		return nil, r, err
	}
	switch len(o.Ranks) {
	case count:
		ranks = slices.Clone(o.Ranks)
	case 1:
		ranks = slices.Repeat(o.Ranks, count)
	case 0:
		ranks = slices.Repeat([]int{math.MaxInt}, count)
	}
	if len(ranks) != count || len(o.Ranks) > max(1, count) {
		return nil, r, fmt.Errorf("tensor: give one rank, or one for each of the %d %s, not %d",
			count, things, len(o.Ranks))
	}
	asked := slices.Clone(ranks)
	lower(ranks)
	if o.Tolerance == 0 && !slices.Equal(ranks, asked) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the ranks %v are lowered to %v, the most that the sizes allow",
			asked, ranks))
	}
	return ranks, r, nil
}

// Below this relative error, a difference of squared norms has lost too many digits to give it.
const leastErrorByDifference = 1e-5

// finish fills in the report of a result whose distance from the input is known, and which stores so many numbers.
func (in input[T]) finish(r *Report, distance float64, stored int, tolerance float64) {
	r.Compression = float64(len(in.data)) / float64(stored)
	if in.norm > 0 {
		r.RelativeError = distance / in.norm
		for _, values := range r.SingularValues {
			floats.Scale(1/in.norm, values)
		}
	}
	if tolerance > 0 && r.RelativeError > tolerance {
		cause := "the limit on the ranks"
		if r.RelativeError < 1e3*num.Epsilon {
			cause = "rounding"
		}
		r.Warnings = append(r.Warnings,
			fmt.Sprintf("%s leaves the error at %.2g, above the tolerance", cause, r.RelativeError))
	}
}

// discardedNorm returns ‖X − P·X‖ = √(‖X‖² − ‖P·X‖²) for an orthogonal projection P.
// If too many digits cancel, it calls measure instead.
func discardedNorm(whole, kept float64, measure func() (float64, error)) (float64, error) {
	if discarded := math.Sqrt(max(0, (whole-kept)*(whole+kept))); discarded >= leastErrorByDifference*whole {
		return discarded, nil
	}
	return measure()
}

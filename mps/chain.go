package mps

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/linalg"
)

// chain is 2^exponent times the contraction of its cores. An operator's chain
// treats a row and a column as one index.
type chain[T linalg.Scalar] struct {
	cores    []Core[T]
	exponent int
}

var errNoSites = errors.New("mps: a state or operator needs at least one site")

// newChain checks and copies cores for the given site dimensions.
func newChain[T linalg.Scalar](siteDims []int, cores []Core[T]) (chain[T], error) {
	var c chain[T]
	if len(cores) == 0 {
		return c, errNoSites
	}
	if len(siteDims) != len(cores) {
		return c, fmt.Errorf("mps: there are %d sites and %d cores", len(siteDims), len(cores))
	}
	bond := 1
	for j, core := range cores {
		hasEntries := min(siteDims[j], core.Left, core.Right) >= 1
		switch {
		case !hasEntries || num.Product(core.Left, siteDims[j], core.Right) != len(core.Data):
			return c, fmt.Errorf("mps: core %d has %d entries, not %d×%d×%d of at least 1 each",
				j, len(core.Data), core.Left, siteDims[j], core.Right)
		case core.Left != bond || (j == len(cores)-1 && core.Right != 1):
			return c, fmt.Errorf("mps: core %d has bonds %d and %d; neighbours must agree, and the outer bonds be 1",
				j, core.Left, core.Right)
		case !num.Finite(vec.Norm(core.Data)):
			return c, fmt.Errorf("mps: core %d holds NaN or an infinity", j)
		}
		core.Data = slices.Clone(core.Data)
		c.exponent += normalize(core.Data)
		c.cores = append(c.cores, core)
		bond = core.Right
	}
	return c, nil
}

func (c chain[T]) siteDims() []int {
	dims := make([]int, len(c.cores))
	for j, core := range c.cores {
		dims[j] = core.site()
	}
	return dims
}

func (c chain[T]) bondDims() []int {
	dims := make([]int, max(0, len(c.cores)-1))
	for j := range dims {
		dims[j] = c.cores[j].Right
	}
	return dims
}

func (c chain[T]) maxBond() int { return slices.Max(append(c.bondDims(), 1)) }

func (c chain[T]) copyCores() ([]Core[T], int) {
	cores := slices.Clone(c.cores)
	for j := range cores {
		cores[j].Data = slices.Clone(cores[j].Data)
	}
	return cores, c.exponent
}

// sameSites returns an error unless two lists of site dimensions agree.
func sameSites(a, b []int) error {
	if len(a) == 0 || len(b) == 0 {
		return errNoSites
	}
	if len(a) != len(b) {
		return fmt.Errorf("mps: chains of %d and %d sites do not fit together", len(a), len(b))
	}
	for j := range a {
		if a[j] != b[j] {
			return fmt.Errorf("mps: at site %d the dimensions %d and %d do not fit together", j, a[j], b[j])
		}
	}
	return nil
}

func (c chain[T]) scale(factor Scaled[T]) (chain[T], error) {
	if len(c.cores) == 0 {
		return c, errNoSites
	}
	if !num.Finite(factor.Fraction) {
		return c, fmt.Errorf("mps: the factor %v is not finite", factor.Fraction)
	}
	first := newCore[T](1, c.cores[0].site(), c.cores[0].Right)
	vec.Scale(factor.Fraction, c.cores[0].Data, first.Data)
	exponent := c.exponent + factor.Exponent + normalize(first.Data)
	return chain[T]{cores: append([]Core[T]{first}, c.cores[1:]...), exponent: exponent}, nil
}

// add returns the exact sum, whose bonds are the sums of the two chains'.
func (c chain[T]) add(other chain[T]) (chain[T], error) {
	// With both norms in the first core, the two keep comparable sizes all along the chain.
	a, err := c.canonical(0)
	if err != nil {
		return c, err
	}
	b, err := other.canonical(0)
	if err != nil {
		return c, err
	}
	if a.normAt(0).Fraction == 0 {
		return b, nil
	}
	if b.normAt(0).Fraction == 0 {
		return a, nil
	}
	last := len(c.cores) - 1
	sum := chain[T]{cores: make([]Core[T], last+1), exponent: max(a.exponent, b.exponent)}
	for j := range sum.cores {
		// The cores are block diagonal, except that the two chains share the outer bonds.
		down, across := a.cores[j].Left, a.cores[j].Right
		weightA, weightB := T(1), T(1)
		if j == 0 {
			down = 0
			weightA = Scaled[T]{1, a.exponent - sum.exponent}.Value()
			weightB = Scaled[T]{1, b.exponent - sum.exponent}.Value()
		}
		if j == last {
			across = 0
		}
		core := newCore[T](down+b.cores[j].Left, a.cores[j].site(), across+b.cores[j].Right)
		core.addBlock(0, 0, weightA, a.cores[j])
		core.addBlock(down, across, weightB, b.cores[j])
		sum.cores[j] = core
	}
	return sum, nil
}

// addBlock adds weight·part to the core, from the given values of its left and right bonds on.
func (c Core[T]) addBlock(left, right int, weight T, part Core[T]) {
	for b := range part.Right {
		for s := range part.site() {
			vec.Axpy(weight, part.fiber(s, b), c.fiber(s, right+b)[left:])
		}
	}
}

// Package mps provides matrix product states and operators, real and complex, with
// any site dimensions. Their products and sums are compressed by Khatri–Rao
// sketching: the successive randomized compression of Camaño, Epperly and Tropp (2025).
//
// A [State] and an [Operator] are immutable, and safe for concurrent use. Site 0
// is the first Kronecker factor, and there is at least one site. Scale is carried
// as an exponent, so long chains neither overflow nor underflow.
package mps

import (
	"errors"
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Core is the tensor of one site, between bonds of dimensions Left and Right.
// With d values on the site, entry (a, s, b) is Data[a + Left·(s + d·b)]. For an
// operator, s is row + rows·column.
type Core[T linalg.Scalar] struct {
	Left, Right int
	Data        []T
}

func newCore[T linalg.Scalar](left, site, right int) Core[T] {
	return Core[T]{left, right, make([]T, left*site*right)}
}

func (c Core[T]) site() int { return len(c.Data) / (c.Left * c.Right) }

// tall views the core with its right bond as columns, and wide with its left bond as rows.
func (c Core[T]) tall() linalg.Matrix[T] { return block.View(len(c.Data)/c.Right, c.Right, c.Data) }

func (c Core[T]) wide() linalg.Matrix[T] { return block.View(c.Left, len(c.Data)/c.Left, c.Data) }

// fiber returns the entries (·, s, b).
func (c Core[T]) fiber(s, b int) []T { return c.Data[c.Left*(s+c.site()*b):][:c.Left] }

// coreOf copies a tall or wide view into a core.
func coreOf[T linalg.Scalar](left, right int, m linalg.Matrix[T]) Core[T] {
	c := Core[T]{left, right, make([]T, m.Rows()*m.Cols())}
	fits(block.View(m.Rows(), m.Cols(), c.Data).CopyFrom(m))
	return c
}

// fits stops at a mismatch of shapes, which checked input cannot cause.
func fits(err error) {
	if err != nil {
		panic(err)
	}
}

// multiply writes a·b to the start of dst, and returns that as a matrix.
func multiply[T linalg.Scalar](dst []T, a, b linalg.Matrix[T]) linalg.Matrix[T] {
	product := block.View(a.Rows(), b.Cols(), dst)
	fits(linalg.Gemm(product, 1, a, b, 0))
	return product
}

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
		switch {
		case min(siteDims[j], core.Left, core.Right) < 1 || num.Product(core.Left, siteDims[j], core.Right) != len(core.Data):
			return c, fmt.Errorf("mps: core %d has %d entries, not %d×%d×%d of at least 1 each", j, len(core.Data), core.Left, siteDims[j], core.Right)
		case core.Left != bond || (j == len(cores)-1 && core.Right != 1):
			return c, fmt.Errorf("mps: core %d has bonds %d and %d; neighbours must agree, and the outer bonds be 1", j, core.Left, core.Right)
		case !num.Finite(vec.Norm(core.Data)):
			return c, fmt.Errorf("mps: core %d holds NaN or an infinity", j)
		}
		core.Data, bond = slices.Clone(core.Data), core.Right
		c.cores, c.exponent = append(c.cores, core), c.exponent+normalize(core.Data)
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
	return chain[T]{append([]Core[T]{first}, c.cores[1:]...), c.exponent + factor.Exponent + normalize(first.Data)}, nil
}

// add returns the exact sum, whose bonds are the sums of the two chains'.
func (c chain[T]) add(other chain[T]) (chain[T], error) {
	// With both norms in the first core, the two keep comparable sizes all along the chain.
	var parts [2]chain[T]
	for i, part := range []chain[T]{c, other} {
		var err error
		if parts[i], err = part.canonical(0); err != nil {
			return c, err
		}
	}
	for i, part := range parts {
		if vec.Norm(part.cores[0].Data) == 0 {
			return parts[1-i], nil
		}
	}
	last := len(c.cores) - 1
	sum := chain[T]{make([]Core[T], last+1), max(parts[0].exponent, parts[1].exponent)}
	for j := range sum.cores {
		a, b := parts[0].cores[j], parts[1].cores[j]
		down, across := a.Left*min(j, 1), a.Right*min(last-j, 1) // The outer bonds are shared.
		core := newCore[T](down+b.Left, a.site(), across+b.Right)
		for i, part := range []Core[T]{a, b} {
			weight := T(1)
			if j == 0 {
				weight = Scaled[T]{1, parts[i].exponent - sum.exponent}.Value()
			}
			for at := range part.site() * part.Right {
				s, right := at%part.site(), at/part.site()
				vec.Axpy(weight, part.fiber(s, right), core.fiber(s, right+i*across)[i*down:])
			}
		}
		sum.cores[j] = core
	}
	return sum, nil
}

// dense contracts the chain, with the first site most significant.
func (c chain[T]) dense() ([]T, error) {
	if len(c.cores) == 0 {
		return nil, errNoSites
	}
	largest, states := 0.0, 1.0
	for _, core := range c.cores {
		states *= float64(core.site())
		largest = max(largest, states*float64(core.Right))
	}
	if err := sysmem.Check("mps: writing out every entry", largest*sysmem.Bytes[T](2)); err != nil {
		return nil, err
	}
	values, exponent := []T{1}, c.exponent // Indexed by the right bond, and then the sites so far.
	for _, core := range c.cores {
		swapped := newCore[T](core.Right, core.site(), core.Left)
		for at, value := range core.Data {
			swapped.fiber(at/core.Left%core.site(), at%core.Left)[at/core.Left/core.site()] = value
		}
		next := make([]T, len(values)/core.Left*core.site()*core.Right)
		multiply(next, swapped.tall(), block.View(core.Left, len(values)/core.Left, values))
		values, exponent = next, exponent+normalize(next)
	}
	zero := vec.Norm(values) == 0
	for i, value := range values {
		values[i] = Scaled[T]{value, exponent}.Value()
	}
	if !zero && (exponent < -1000 || !num.AllFinite(values)) {
		return nil, fmt.Errorf("mps: the entries are near 2^%d, outside the range of float64; normalise first", exponent)
	}
	return values, nil
}

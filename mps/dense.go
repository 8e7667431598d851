package mps

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// Entries below 2 to this power are too near to underflow to be written out.
const leastDenseExponent = -1000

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
	values := []T{1} // They are indexed by the right bond, and then by the sites so far.
	exponent := c.exponent
	for _, core := range c.cores {
		next := make([]T, len(values)/core.Left*core.site()*core.Right)
		multiply(next, core.mirrored().tall(), block.View(core.Left, len(values)/core.Left, values))
		exponent += normalize(next)
		values = next
	}
	zero := vec.Norm(values) == 0
	for i, value := range values {
		values[i] = Scaled[T]{value, exponent}.Value()
	}
	if !zero && (exponent < leastDenseExponent || !num.AllFinite(values)) {
		return nil, fmt.Errorf("mps: the entries are near 2^%d, outside the range of float64; normalise first",
			exponent)
	}
	return values, nil
}

// mirrored returns the core with its two bonds exchanged.
func (c Core[T]) mirrored() Core[T] {
	mirror := newCore[T](c.Right, c.site(), c.Left)
	for b := range c.Right {
		for s := range c.site() {
			for a, value := range c.fiber(s, b) {
				mirror.fiber(s, a)[b] = value
			}
		}
	}
	return mirror
}

// chainFromDense splits one site after another off the values, by truncated SVDs.
func chainFromDense[T linalg.Scalar](values []T, siteDims []int, t Truncation) (c chain[T], report Report, err error) {
	switch {
	case len(siteDims) == 0:
		return c, report, errNoSites
	case slices.Min(siteDims) < 1 || num.Product(siteDims...) != len(values):
		return c, report, fmt.Errorf("mps: sites of dimensions %v do not have %d entries", siteDims, len(values))
	case !num.Finite(vec.Norm(values)):
		return c, report, fmt.Errorf("mps: the %d entries hold NaN or an infinity", len(values))
	}
	if err := t.check(); err != nil {
		return c, report, err
	}
	// rest has the sites still to come as rows, and the last bond as columns.
	rest := Core[T]{len(values), 1, slices.Clone(values)}
	c.exponent = normalize(rest.Data)
	for j, d := range siteDims {
		bond := rest.Right
		later := rest.Left / d
		unfolded := linalg.New[T](later, bond*d)
		for s := range d {
			for a := range bond {
				unfolded.SetCol(a+bond*s, rest.Data[later*(s+d*a):])
			}
		}
		if j == len(siteDims)-1 {
			c.cores = append(c.cores, coreOf(bond, 1, unfolded.T()))
			break
		}
		isometry, remainder, err := split(unfolded.T(), t.rule(len(siteDims)), &report)
		if err != nil {
			return c, report, err
		}
		c.cores = append(c.cores, coreOf(bond, isometry.Cols(), isometry))
		rest = coreOf(later, isometry.Cols(), remainder.T())
	}
	return c, report, nil
}

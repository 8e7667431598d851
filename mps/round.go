package mps

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/linalg"
)

// pushRight makes core j the isometry, and multiplies rest into the next core.
func (c *chain[T]) pushRight(j int, isometry, rest linalg.Matrix[T]) {
	next := newCore[T](rest.Rows(), c.cores[j+1].site(), c.cores[j+1].Right)
	multiply(next.Data, rest, c.cores[j+1].wide())
	c.cores[j] = coreOf(c.cores[j].Left, rest.Rows(), isometry)
	c.cores[j+1] = next
	c.exponent += normalize(next.Data)
}

// pushLeft makes core j the isometry, and multiplies rest into the core before it.
func (c *chain[T]) pushLeft(j int, rest, isometry linalg.Matrix[T]) {
	previous := newCore[T](c.cores[j-1].Left, c.cores[j-1].site(), rest.Cols())
	multiply(previous.Data, c.cores[j-1].tall(), rest)
	c.cores[j] = coreOf(rest.Cols(), c.cores[j].Right, isometry)
	c.cores[j-1] = previous
	c.exponent += normalize(previous.Data)
}

// canonical returns the chain with isometries on both sides of the centre.
func (c chain[T]) canonical(centre int) (chain[T], error) {
	if len(c.cores) == 0 {
		return c, errNoSites
	}
	if centre < 0 || centre >= len(c.cores) {
		return c, fmt.Errorf("mps: there is no site %d among %d", centre, len(c.cores))
	}
	c.cores = slices.Clone(c.cores)
	for j := range centre {
		q, r, err := linalg.QR(c.cores[j].tall())
		if err != nil {
			return c, fmt.Errorf("mps: %w", err)
		}
		c.pushRight(j, q, r)
	}
	for j := len(c.cores) - 1; j > centre; j-- {
		q, r, err := linalg.QR(c.cores[j].wide().T())
		if err != nil {
			return c, fmt.Errorf("mps: %w", err)
		}
		c.pushLeft(j, r.T(), q.T())
	}
	return c, nil
}

// truncate sweeps right through a chain that is centred on site 0 and owns its list of cores.
func (c *chain[T]) truncate(rule bondRule, report *Report) error {
	for j := range len(c.cores) - 1 {
		isometry, rest, err := split(c.cores[j].tall(), rule, report)
		if err != nil {
			return err
		}
		c.pushRight(j, isometry, rest)
	}
	return nil
}

// round returns the truncated chain, with its centre on the last site.
func (c chain[T]) round(t Truncation) (rounded chain[T], report Report, err error) {
	if err := t.check(); err != nil {
		return c, report, err
	}
	rounded, err = c.canonical(0)
	if err != nil {
		return rounded, report, err
	}
	err = rounded.truncate(t.rule(len(c.cores)), &report)
	return rounded, report, err
}

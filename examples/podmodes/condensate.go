package main

import (
	"math"
	"math/cmplx"

	"github.com/kronsketch/kronsketch/linalg"
)

// The trap is harmonic and slightly elliptic, in its own units of length and time.
const (
	halfWidth   = 10.0
	interaction = 500.0
	rotation    = 0.7
	ellipticity = 1.1
	timeStep    = 0.01
)

// condensate evolves the rotating Gross–Pitaevskii equation in imaginary time, which leads to
// a lattice of vortices. Each step splits the equation by direction (Bao and Wang, 2006).
type condensate struct {
	psi         linalg.Matrix[complex128] // Row i is at x[i], and column j at y = x[j].
	fourier     linalg.Matrix[complex128] // This is the unitary Fourier transform along one direction.
	transformed linalg.Matrix[complex128] // This is working space for the transform of psi.
	x, k        []float64                 // These are the grid's positions and wave numbers.
}

func newCondensate(points int) *condensate {
	c := &condensate{
		psi:         linalg.New[complex128](points, points),
		fourier:     linalg.New[complex128](points, points),
		transformed: linalg.New[complex128](points, points),
	}
	for i := range points {
		c.x = append(c.x, halfWidth*(float64(2*i+1)/float64(points)-1))
		c.k = append(c.k, math.Pi/halfWidth*float64(i-points/2))
	}
	for j, y := range c.x {
		for i, x := range c.x {
			c.fourier.Set(i, j, cmplx.Rect(1/math.Sqrt(float64(points)), -c.k[i]*y))
			// The start is a Gaussian cloud with one vortex, a little off its centre.
			c.psi.Set(i, j, complex(x-0.5, y-0.3)*complex(math.Exp(-(x*x+y*y)/8), 0))
		}
	}
	c.normalize()
	return c
}

// normalize makes the density integrate to 1, which imaginary time does not preserve.
func (c *condensate) normalize() {
	spacing := c.x[1] - c.x[0]
	c.psi.Scale(complex(1/(c.psi.Norm()*spacing), 0))
}

// drift applies the kinetic and rotation terms along the columns of psi.
func (c *condensate) drift(psi linalg.Matrix[complex128], angularVelocity float64) error {
	if err := linalg.Gemm(c.transformed, 1, c.fourier, psi, 0); err != nil {
		return err
	}
	for j, across := range c.x {
		column := c.transformed.Col(j)
		for i, k := range c.k {
			column[i] *= complex(math.Exp(-timeStep*k*(k/2+angularVelocity*across)), 0)
		}
	}
	return linalg.Gemm(psi, 1, c.fourier.H(), c.transformed, 0)
}

// step applies the trap and the interaction, and then the other terms along x and along y.
func (c *condensate) step() error {
	for j, y := range c.x {
		column := c.psi.Col(j)
		for i, x := range c.x {
			density := real(column[i] * cmplx.Conj(column[i]))
			trap := (x*x + ellipticity*y*y) / 2
			column[i] *= complex(math.Exp(-timeStep*(trap+interaction*density)), 0)
		}
	}
	if err := c.drift(c.psi, rotation); err != nil {
		return err
	}
	if err := c.drift(c.psi.T(), -rotation); err != nil {
		return err
	}
	c.normalize()
	return nil
}

// snapshot lists the wave function by columns.
func (c *condensate) snapshot() (values []complex128) {
	for j := range c.x {
		values = append(values, c.psi.Col(j)...)
	}
	return values
}

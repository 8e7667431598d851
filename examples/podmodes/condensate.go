package main

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/cmplxs"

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
	psi, spectrum linalg.Matrix[complex128] // Row i is at x[i], and column j at y = x[j].
	fourier       linalg.Matrix[complex128]
	x, k          []float64
}

func newCondensate(points int) *condensate {
	c := &condensate{psi: linalg.New[complex128](points, points), spectrum: linalg.New[complex128](points, points), fourier: linalg.New[complex128](points, points)}
	for i := range points {
		c.x = append(c.x, halfWidth*(float64(2*i+1)/float64(points)-1))
		c.k = append(c.k, math.Pi/halfWidth*float64(i-points/2))
	}
	for j, y := range c.x {
		for i, x := range c.x {
			c.fourier.Set(i, j, cmplx.Rect(1/math.Sqrt(float64(points)), -c.k[i]*y))
			// A Gaussian cloud with one vortex, a little off its centre.
			c.psi.Set(i, j, complex(x-0.5, y-0.3)*complex(math.Exp(-(x*x+y*y)/8), 0))
		}
	}
	c.normalize()
	return c
}

func (c *condensate) normalize() { c.psi.Scale(complex(1/(c.psi.Norm()*(c.x[1]-c.x[0])), 0)) }

// drift applies the kinetic and rotation terms along the columns of psi.
func (c *condensate) drift(psi linalg.Matrix[complex128], turn float64) error {
	if err := linalg.Gemm(c.spectrum, 1, c.fourier, psi, 0); err != nil {
		return err
	}
	for j, across := range c.x {
		column := c.spectrum.Col(j)
		for i, k := range c.k {
			column[i] *= complex(math.Exp(-timeStep*k*(k/2+turn*across)), 0)
		}
	}
	return linalg.Gemm(psi, 1, c.fourier.H(), c.spectrum, 0)
}

func (c *condensate) step() error {
	for j, y := range c.x {
		column := c.psi.Col(j)
		for i, x := range c.x {
			density := real(column[i] * cmplx.Conj(column[i]))
			column[i] *= complex(math.Exp(-timeStep*((x*x+ellipticity*y*y)/2+interaction*density)), 0)
		}
	}
	if err := c.drift(c.psi, rotation); err != nil {
		return err
	}
	err := c.drift(c.psi.T(), -rotation)
	c.normalize()
	return err
}

// snapshot lists the wave function by columns.
func (c *condensate) snapshot() (values []complex128) {
	for j := range c.x {
		values = append(values, c.psi.Col(j)...)
	}
	return values
}

func magnitudes(values []complex128) []float64 {
	sizes := make([]float64, len(values))
	cmplxs.Abs(sizes, values)
	return sizes
}

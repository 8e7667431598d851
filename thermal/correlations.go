package thermal

import (
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// Correlations holds ⟨SᶻᵢSᶻⱼ⟩ for all pairs of sites. A qubit has Sᶻ = Z/2, and a site without a spin has 0.
type Correlations pairs.Held

func (c *Correlations) matrix() *pairs.Matrix { return (*pairs.Held)(c).Matrix() }

// Sites returns the number of sites.
func (c *Correlations) Sites() int { return c.matrix().Sites }

// At returns the correlation of two sites. Like a slice, it panics if either is out of range.
func (c *Correlations) At(i, j int) Quantity {
	if min(i, j) < 0 || max(i, j) >= c.Sites() {
		panic(fmt.Sprintf("thermal: the sites (%d, %d) are not among %d", i, j, c.Sites()))
	}
	value, standardError := c.matrix().At(i, j)
	return Quantity{value, standardError}
}

// StructureFactor returns (1/N) Σ exp(iq·(rᵢ − rⱼ))·⟨SᶻᵢSᶻⱼ⟩, given the coordinates r of each site.
// Its error allows for the way in which those of the pairs depend on each other.
func (c *Correlations) StructureFactor(coordinates [][]float64, q []float64) (Quantity, error) {
	if len(coordinates) != c.Sites() || c.Sites() == 0 {
		return Quantity{}, fmt.Errorf("there are coordinates for %d sites, and %d sites", len(coordinates), c.Sites())
	}
	phases := make([]float64, len(coordinates))
	for site, point := range coordinates {
		if len(point) != len(q) {
			return Quantity{}, fmt.Errorf("site %d has %d coordinates, and q has %d", site, len(point), len(q))
		}
		for axis, x := range point {
			phases[site] += q[axis] * x
		}
		if !num.Finite(phases[site]) {
			return Quantity{}, errors.New("the coordinates and q must be finite")
		}
	}
	value, standardError := c.matrix().StructureFactor(phases)
	return Quantity{value, standardError}, nil
}

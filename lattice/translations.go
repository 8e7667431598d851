package lattice

import "fmt"

// Translation returns the permutation that moves every site by an offset: site i goes to site image[i].
// The offset must be 0 along each open direction.
func (c *Cluster) Translation(by Offset) (image []int, err error) {
	if !c.cell.spans(by) {
		return nil, fmt.Errorf("the unit cell is %d-dimensional, so it has no offset %v", len(c.cell.Vectors), by)
	}
	for _, cell := range c.cells {
		for index := range c.cell.Sites {
			moved, _, found := c.locate(Site{index, cell.plus(1, by)})
			if !found {
				return nil, fmt.Errorf("the offset %v moves sites across an open boundary", by)
			}
			image = append(image, moved)
		}
	}
	return image, nil
}

// Momenta returns the momenta k that the translations allow, one for each translation, in rising order.
// They are in units of the unit cell's reciprocal vectors, so the translation by an offset R has the eigenvalue
// exp(−2πi·k·R). Each component is in [0, 1), and is 0 along an open direction.
func (c *Cluster) Momenta() (momenta [][]float64) {
	// Dual i over the volume makes one turn along period i, and none along the others.
	var steps []Offset
	for i, dual := range c.duals {
		if !c.isOpen[i] {
			steps = append(steps, dual)
		}
	}
	reduce := func(k Offset) Offset {
		return Offset{modulo(k[0], c.volume), modulo(k[1], c.volume), modulo(k[2], c.volume)}
	}
	for _, numerators := range orbit(steps, reduce) {
		k := make([]float64, len(c.cell.Vectors))
		for i := range k {
			k[i] = float64(numerators[i]) / float64(c.volume)
		}
		momenta = append(momenta, k)
	}
	return momenta
}

package block

import (
	"math/rand/v2"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/linalg"
)

// Isometries returns the cores of a random matrix product state with bonds up to a limit. Each is a Haar-random
// isometry, whose rows are the bond before its site and the site.
func Isometries[T num.Scalar](rng *rand.Rand, siteDims []int, bond int) ([]linalg.Matrix[T], error) {
	// This counts the states of the sites after each, up to the limit.
	after := make([]int, len(siteDims))
	for site, states := len(siteDims)-1, 1; site >= 0; site-- {
		after[site] = states
		states = min(bond, num.Product(states, siteDims[site]))
	}
	var isometries []linalg.Matrix[T]
	left := 1
	for site, dim := range siteDims {
		normals := linalg.New[T](dim*left, min(dim*left, after[site]))
		for col := range normals.Cols() {
			for row := range normals.Rows() {
				normals.Set(row, col, num.FromParts[T](rng.NormFloat64(), rng.NormFloat64()))
			}
		}
		isometry, _, err := linalg.QR(normals)
		if err != nil {
			return nil, err
		}
		isometries = append(isometries, isometry)
		left = isometry.Cols()
	}
	return isometries, nil
}

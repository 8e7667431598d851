package main

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// The streamed singular values agree with those of the stored, centred snapshots.
func Example() {
	const points, snapshots = 24, 150
	svd := check.Must(decompose(newCondensate(points), snapshots))
	c, stored := newCondensate(points), linalg.New[complex128](points*points, snapshots)
	for j := range snapshots {
		values := check.Must(c, c.step()).snapshot()
		var mean complex128
		for _, value := range values {
			mean += value / (points * points)
		}
		for i, value := range values {
			stored.Set(i, j, value-mean)
		}
	}
	fmt.Println(math.Abs(svd.S[2]/check.Must(linalg.SingularValues(stored))[2]-1) < 1e-6)
	// Output: true
}

package nystrom_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/trace/nystrom"
)

// A singular core is normal.
func ExampleInverseRoot() {
	root, ridge, err := nystrom.InverseRoot(check.Diagonal[float64]([]float64{4, 0}))
	fmt.Printf("%.3f %v %v\n", root.At(0, 0), ridge < 1e-15, err)
	// Output: 0.500 true <nil>
}

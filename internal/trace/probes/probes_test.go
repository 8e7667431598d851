package probes_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/trace/probes"
)

func ExampleBasis() {
	fmt.Println(probes.Basis[float64]{SiteDims: []int{4, 4}}.Factors(6))
	// Output: [[0 2 0 0] [0 0 2 0]] <nil>
}

// Large probes need under a third as much again.
func ExampleBytes() {
	const vector = 8 << 26
	fmt.Println(probes.Bytes[float64](vector, 64) < 64*vector*4/3)
	// Output: true
}

package check_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
)

func ExampleKron() {
	fmt.Println(check.Kron(check.Diagonal[float64]([]float64{1, 2}), check.Diagonal[float64]([]float64{3, 4})).Trace())
	// Output: 21
}

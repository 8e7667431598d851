package kernel_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
)

func Example() {
	fmt.Println(kernel.Best.Dot([]float64{1, 2, 3}, []float64{4, 5, 6}))
	// Output: 32
}

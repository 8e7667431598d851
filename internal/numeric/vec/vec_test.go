package vec_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/numeric/vec"
)

func Example() {
	fmt.Println(vec.Dot([]complex128{1i, 2}, []complex128{1, 1}))
	fmt.Printf("%.3g %.3g\n", vec.Norm([]float64{3e200, 4e200}), vec.Norm([]float64{3e-200, 4e-200}))
	// Output:
	// (2-1i)
	// 5e+200 5e-200
}

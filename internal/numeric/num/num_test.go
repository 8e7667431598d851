package num_test

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

func Example() {
	fmt.Println(num.Conj(3+4i), num.Abs(3+4i), num.Conj(3.0), num.Floats([]complex128{1 + 2i}))
	fmt.Println(num.Product(math.MaxInt/2, 3) == math.MaxInt, num.Product(math.MaxInt, 2, 0), num.Finite(math.Inf(1)))
	// Output:
	// (3-4i) 5 3 [1 2]
	// true 0 false
}

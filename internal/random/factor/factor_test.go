package factor_test

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/factor"
)

func Example() {
	x := make([]float64, 2)
	factor.Draw(x, factor.RealSpherical, check.Rand(1))
	fmt.Printf("%.6f\n", math.Hypot(x[0], x[1]))
	// Output: 1.414214
}

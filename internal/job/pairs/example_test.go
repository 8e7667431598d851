package pairs_test

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/internal/job/pairs"
)

func Example() {
	spins := pairs.Spins{{0.5, -0.5}, {0.5, -0.5}}
	singlet := spins.NewMatrix([]float64{0.25, -0.25, 0.25}, 0)
	staggered, _ := singlet.StructureFactor([]float64{0, math.Pi})
	fmt.Println(singlet.Values[pairs.Index(1, 0)], staggered)
	// Output: -0.25 0.5
}

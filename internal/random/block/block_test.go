package block_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/block"
)

func ExampleCheckApply() {
	a := block.View(2, 3, make([]float64, 6))
	fmt.Println(block.CheckApply(a, a, a))
	// Output: a 2×3 operator cannot take a 2×3 block to a 2×3 one
}

package krsketch_test

import (
	"fmt"
	"log"
	"slices"

	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// A test matrix with a million rows is stored in 40 numbers a column.
func Example() {
	omega, err := krsketch.New[float64](slices.Repeat([]int{2}, 20), 8, krsketch.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	rows, _ := omega.Dims()
	sketch, err := omega.AdjointMul(linalg.New[float64](rows, 3))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rows, "rows became", sketch.Rows())
	// Output: 1048576 rows became 8
}

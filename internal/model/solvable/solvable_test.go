package solvable_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/model/solvable"
)

func ExampleIsingRing() {
	truth := solvable.IsingRing(16, 1, 3)
	fmt.Printf("%.11f %.11f %.11f\n", truth.LogZ, truth.Energy, truth.HeatCapacity)
	// Output: 61.93440241563 -20.20983764754 1.44769188557
}

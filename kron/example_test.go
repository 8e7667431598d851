package kron_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func Example() {
	flip, err := linalg.FromRowMajor(2, 2, []float64{0, 1, 1, 0})
	if err != nil {
		log.Fatal(err)
	}
	sum, err := kron.Sum(flip, flip) // X⊗I + I⊗X
	if err != nil {
		log.Fatal(err)
	}
	image := make([]float64, 4)
	if err := sum.ApplyKron(context.Background(), image, kron.Vector[float64]{{1, 0}, {1, 0}}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(image)
	// Output: [0 1 1 0]
}

package tensor_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/kronsketch/kronsketch/tensor"
)

// The sine of a sum has the rank 2 across every cut.
func Example() {
	const n = 50
	data := make([]float64, n*n*n)
	for at := range data {
		data[at] = math.Sin(float64(at/(n*n)+at/n%n+at%n) / 10)
	}
	x, err := tensor.FromRowMajor([]int{n, n, n}, data)
	if err != nil {
		log.Fatal(err)
	}
	train, err := tensor.Train(context.Background(), x, tensor.Options[float64]{Tolerance: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(train.Ranks, train.Compression, train.RelativeError < 1e-13)
	// Output: [2 2] 312.5 true
}

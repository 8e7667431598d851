package linalg_test

import (
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/linalg"
)

func Example() {
	a, err := linalg.FromRowMajor(2, 2, []complex128{
		2, -1i,
		1i, 2,
	})
	if err != nil {
		log.Fatal(err)
	}
	values, _, err := linalg.EigenHermitian(a)
	if err != nil {
		log.Fatal(err)
	}
	square, err := linalg.Mul(a.H(), a)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("eigenvalues %.3f, tr A*A = %.0f\n", values, real(square.Trace()))
	// Output: eigenvalues [1.000 3.000], tr A*A = 10
}

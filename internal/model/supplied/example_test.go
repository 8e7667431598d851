package supplied_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/supplied"
)

// The bound is twice the norm of this diagonal matrix.
func Example() {
	product := func(dst, src []float64) error {
		dst[0], dst[1] = src[0], -3*src[1]
		return nil
	}
	survey := check.Must(supplied.NewOperator(2, product, func(error) {}).Survey(context.Background()))
	fmt.Printf("%.3f\n", survey.Bound)
	// Output: 6.000
}

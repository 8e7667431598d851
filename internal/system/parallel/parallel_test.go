package parallel_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/system/parallel"
)

func Example() {
	squares := make([]int, 5)
	parallel.For(len(squares), func(i int) { squares[i] = i * i })
	fmt.Println(squares, parallel.Try(context.Background(), 3, 100, func(_, _ int) error { return errors.New("failed") }))
	// Output: [0 1 4 9 16] failed
}

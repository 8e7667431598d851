package halves_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/halves"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

func Example() {
	m := halves.Matrix[float64]{Rows: 4, Cols: 1, Probe: func(int) kron.Vector[float64] { return kron.Vector[float64]{{1, 2}, {1, 10}} }}
	column, err := m.Mul(linalg.Identity[float64](1))
	fmt.Println(column.Col(0), err)
	// Output: [1 10 2 20] <nil>
}

package npy_test

import (
	"bytes"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/npy"
)

func Example() {
	var file bytes.Buffer
	err := npy.Write(&file, []float64{1, 2, 3, 4, 5, 6}, 2, 3)
	header, headerErr := npy.ReadHeader(&file)
	row := make([]complex128, 3)
	fmt.Println(header.Shape, header.Offset, err, headerErr, npy.Read(&file, header, row), row)
	// Output: [2 3] 128 <nil> <nil> <nil> [(1+0i) (2+0i) (3+0i)]
}

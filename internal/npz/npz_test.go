package npz_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/npz"
)

func Example() {
	var file bytes.Buffer
	writer := zip.NewWriter(&file)
	if err := errors.Join(npz.Write(writer, "x", []complex128{1, 2i}), writer.Close()); err != nil {
		panic(err)
	}
	fmt.Println(npz.Read[complex128](check.Must(zip.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))), "x"))
	// Output: [(1+0i) (0+2i)] <nil>
}

package npz_test

import (
	"bytes"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/npz"
)

func Example() {
	var file bytes.Buffer
	w := npz.NewWriter(&file)
	w.Integers("sizes", 2, -3)
	closeErr := w.Close()
	r, err := npz.NewReader(bytes.NewReader(file.Bytes()), int64(file.Len()))
	fmt.Println(closeErr, err, r.Integers("sizes"), r.Integers("other"), r.Err)
	// Output: <nil> <nil> [2 -3] [] array "other": it is missing
}

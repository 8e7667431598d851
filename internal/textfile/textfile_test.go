package textfile_test

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/textfile"
)

func Example() {
	text, err := textfile.Read(strings.NewReader("\ufeff# from a spreadsheet\r\n;;\r\n\"ZX\";−0,5;\r\n"))
	if err != nil {
		panic(err)
	}
	for line := range textfile.Lines(text) {
		fmt.Printf("line %d: %q\n", line.Number, textfile.Cells(nil, line.Text, ';'))
	}
	// Output: line 3: ["ZX" "-0,5"]
}

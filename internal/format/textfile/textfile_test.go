package textfile_test

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
)

func Example() {
	var notes textfile.Notes
	saved := "\ufeff2026-12-23\r\nname;value\r\n;;\r\n\"ZX\";−0,5;\r\n"
	table := textfile.OpenTable(textfile.NewScanner(strings.NewReader(saved)), &notes)
	fmt.Printf("header: %q\n", table.Names())
	for table.Next() {
		fmt.Printf("line %d: %q\n", table.Line.Number, table.Cells)
	}
	fmt.Println(notes.Warnings, table.Err())
	// Output:
	// header: ["name" "value"]
	// line 4: ["ZX" "-0,5"]
	// [line 1: skipped "2026-12-23" as a date; start it with # to mark it as a comment] <nil>
}

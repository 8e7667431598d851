package backend_test

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/thermal/internal/backend"
)

func ExampleNotes() {
	var notes backend.Notes
	notes.Remark(1, "the bond limit binds")
	notes.Remark(2, "the bond limit binds")
	notes.Warn("the probes are ignored", "the probes are ignored")
	fmt.Println(strings.Join(notes.Warnings(), "\n"))
	// Output:
	// the probes are ignored
	// at 2 values of β from 1 to 2, the bond limit binds
}

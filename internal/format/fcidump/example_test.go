package fcidump_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/fcidump"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
)

func Example() {
	text := " &FCI NORB=1,NELEC=2 /\n 0.5 1 1 1 1\n -1 1 1 0 0\n 0 0 0 0 0"
	system, err := fcidump.Read(text, modelfile.Given{})
	fmt.Println(len(system.Sum.Sites), err)
	// Output: 1 <nil>
}

package systemfile_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/systemfile"
)

func Example() {
	text := "model = HubbardGC\nlattice = chain\nL = 5\nt = 1"
	system, err := systemfile.Read(text, modelfile.Given{})
	fmt.Println(len(system.Sum.Sites), err)
	// Output: 5 <nil>
}

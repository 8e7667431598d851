package hphi_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/hphi"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
)

func Example() {
	text := "model = Spin\nlattice = kagome\nW = 2\nL = 2\nJ = 1\n2Sz = 0"
	system, err := hphi.ReadStandard(text, modelfile.Given{})
	fmt.Println(len(system.Sum.Sites), err)
	// Output: 12 <nil>
}

package operatortext_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/operatortext"
)

func Example() {
	text := "0.5 [0^ 2] +\n0.5 [2^ 0] +\n4 [1^ 1 3^ 3]"
	system, err := operatortext.ReadOpenFermion(text, modelfile.Given{})
	fmt.Println(len(system.Sum.Sites), err)
	// Output: 2 <nil>
}

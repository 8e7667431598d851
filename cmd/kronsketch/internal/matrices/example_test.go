package matrices_test

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
)

func Example() {
	console := &cli.Console{In: strings.NewReader("1.5,2,3\n4,5,6\n")}
	in, err := matrices.Open(console, "-", matrixfile.Whole)
	if err != nil {
		fmt.Println(err)
		return
	}
	defer in.Close()
	fmt.Printf("%s is %d×%d\n", in.Name, in.Rows, in.Cols)
	// Output: standard input is 2×3
}

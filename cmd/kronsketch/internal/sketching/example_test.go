package sketching_test

import (
	"fmt"
	"io"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/sketching"
)

// A base alone asks for the Khatri–Rao sketch.
func Example() {
	command := cli.NewFlags("example", "")
	flags := sketching.AddFlags(command.Group("Method"), "gaussian")
	if err := command.Parse([]string{"--base", "steinhaus"}, io.Discard); err != nil {
		fmt.Println(err)
	}
	family, err := flags.Resolve()
	fmt.Println(family.Name, err)
	// Output: khatri-rao <nil>
}

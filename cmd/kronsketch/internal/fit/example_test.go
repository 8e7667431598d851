package fit_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
)

// One spin ½ with g = 2 has χT = 0.375 cm³·K/mol.
func Example() {
	var out strings.Builder
	console := &cli.Console{In: strings.NewReader("10 0.374\n100 0.376\n300 0.375"), Out: &out, Err: os.Stderr}
	args := strings.Fields("--model heisenberg --sites 1 --units K --data chiT=- --vary g=2.5")
	err := fit.Command.Run(context.Background(), args, console)
	fmt.Println(strings.Fields(strings.Split(out.String(), "\n")[3]), err)
	// Output: [g 1.9996(15)] <nil>
}

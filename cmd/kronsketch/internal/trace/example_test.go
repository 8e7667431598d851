package trace_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/trace"
)

func Example() {
	console := &cli.Console{In: strings.NewReader("1.5,2\n3,4\n"), Out: os.Stdout, Err: os.Stderr}
	args := strings.Fields("-")
	if err := trace.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	// Output:
	// matrix 2×2, summed exactly, since there are as many probes as rows, seed 1
	//
	// trace  5.5000000000000009(50)
	//
	// In parentheses is one standard error, in the last digits shown.
}

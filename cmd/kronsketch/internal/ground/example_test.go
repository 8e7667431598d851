package ground_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/ground"
)

func Example() {
	var out strings.Builder
	console := &cli.Console{In: strings.NewReader("2 Z0"), Out: &out, Err: os.Stderr}
	if err := ground.Command.Run(context.Background(), strings.Fields("- --levels 2 --format csv"), console); err != nil {
		fmt.Println(err)
	}
	for line := range strings.Lines(out.String()) {
		cells := strings.Split(line, ",")
		fmt.Println(cells[1], cells[3], cells[5])
	}
	// Output:
	// energy gap sz
	// -2 0 -0.5
	// 2 4 0.5
}

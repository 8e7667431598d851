package partition_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
)

func Example() {
	const input = "Z0" // Its ln Z is ln(2·cosh β).
	var out bytes.Buffer
	console := &cli.Console{In: strings.NewReader(input), Out: &out, Err: os.Stderr}
	args := strings.Fields("- --beta 1 --format json")
	if err := partition.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d partition.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%s %.6f\n", d.Backend, d.Results[0].LogZ)
	// Output: exact 1.126928
}

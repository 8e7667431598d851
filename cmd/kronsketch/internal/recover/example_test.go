package recover_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover"
)

func Example() {
	const input = "1.5,0\n0,2.5\n"
	var out bytes.Buffer
	console := &cli.Console{In: strings.NewReader(input), Out: &out, Err: os.Stderr}
	args := strings.Fields("--family diagonal --matrix - --queries 40 --format json")
	if err := recover.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d recover.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.3f\n", d.Coefficients)
	// Output: [1.500 2.500]
}

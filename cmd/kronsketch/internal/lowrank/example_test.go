package lowrank_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lowrank"
)

func Example() {
	const input = "3.0,0,0\n0,2,0\n0,0,1\n"
	var out bytes.Buffer
	console := &cli.Console{In: strings.NewReader(input), Out: &out, Err: os.Stderr}
	args := strings.Fields("- --rank 2 --sketch gaussian --format json")
	if err := lowrank.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d lowrank.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.3f\n", d.SingularValues)
	// Output: [3.000 2.000]
}

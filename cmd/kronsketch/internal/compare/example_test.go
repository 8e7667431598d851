package compare_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare"
)

func Example() {

	var out bytes.Buffer
	console := &cli.Console{Out: &out, Err: os.Stderr}
	args := strings.Fields("trace --model tfim --sites 6 --probes 12 --beta 1 --trials 1 --format json")
	if err := compare.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d compare.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Println(len(d.Results), "estimators against", *d.Reference)
	// Output: 4 estimators against the closed form
}

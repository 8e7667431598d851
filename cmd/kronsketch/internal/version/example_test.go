package version_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/version"
)

func Example() {

	var out bytes.Buffer
	console := &cli.Console{Out: &out, Err: os.Stderr}
	args := strings.Fields("--format json")
	if err := version.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d version.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Println(d.Go == runtime.Version())
	// Output: true
}

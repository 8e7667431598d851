package lstsq_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lstsq"
)

func Example() {
	const input = "1.0,0\n0,1\n1,1\n" // This is A, and testdata/b.csv is A·(2, 3).
	var out bytes.Buffer
	console := &cli.Console{In: strings.NewReader(input), Out: &out, Err: os.Stderr}
	args := strings.Fields("- testdata/b.csv --format json")
	if err := lstsq.Command.Run(context.Background(), args, console); err != nil {
		fmt.Println(err)
	}
	var d lstsq.Document
	if err := json.Unmarshal(out.Bytes(), &d); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("rank %d, residual %.6f\n", d.Rank, d.Residual)
	// Output: rank 2, residual 0.000000
}

package decompose_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/decompose"
	"github.com/kronsketch/kronsketch/internal/format/npy"
)

func Example() {
	var file bytes.Buffer
	if err := npy.Write(&file, []float64{4, 0, 0, 0, 0, 0, 0, 3}, 2, 2, 2); err != nil {
		fmt.Println(err)
	}
	console := &cli.Console{In: &file, Out: os.Stdout, Err: os.Stderr}
	if err := decompose.Command.Run(context.Background(), strings.Fields("- --method tucker --rank 1"), console); err != nil {
		fmt.Println(err)
	}
	// Output:
	// 2×2×2 tensor, method tucker, sketch khatri-rao, seed 1
	//
	// ranks           1, 1, 1
	// relative error  0.6
	// compression     1.143
}

package main

import (
	"context"
	"fmt"
	"strings"
)

func Example() {
	_, table, _ := invoke(context.Background(), "0.5 Z0 Z1", "partition", "-", "--beta", "0", "--format", "csv")
	fmt.Println(strings.Split(strings.Split(table, "\n")[1], ",")[2])
	// Output: 1.3862943611198906
}

package main

import (
	"fmt"
	"strings"
)

func Example() {
	const table = "temperature,heat_capacity,heat_capacity_error,susceptibility,susceptibility_error\n0.5,6,0.5,2,0.1\n"
	c, err := read(4, strings.NewReader(table))
	fmt.Println(c.curve("heat_capacity", 2), err)
	_, err = read(4, strings.NewReader("temperature\n1\n"))
	fmt.Println(err)
	// Output:
	// [{0.5 1.75}] <nil>
	// the column heat_capacity is missing or has gaps
}

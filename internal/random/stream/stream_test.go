package stream_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/random/stream"
)

// Every seed, column and part has a stream of its own.
func Example() {
	firsts := map[uint64]bool{}
	for i := range 1000 {
		firsts[stream.New(uint64(i/100), stream.Dense, i/10%10, i%10).Uint64()] = true
	}
	fmt.Println(len(firsts))
	// Output: 1000
}

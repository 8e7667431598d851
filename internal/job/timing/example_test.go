package timing_test

import (
	"fmt"
	"time"

	"github.com/kronsketch/kronsketch/internal/job/timing"
)

func ExampleFastest() {
	fmt.Println(timing.Fastest(func() { time.Sleep(time.Millisecond) }) >= 0.001)
	// Output: true
}

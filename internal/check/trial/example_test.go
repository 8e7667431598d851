package trial_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check/trial"
)

func Example() {
	c, err := trial.Make("toric", 1, 24)
	if err != nil {
		panic(err)
	}
	answer, err := c.Exact(context.Background(), 6)
	if err != nil {
		panic(err)
	}
	fmt.Println(c.Sites(), answer.Levels)
	// Output: 24 [-24 -24 -24 -24 -20 -20]
}

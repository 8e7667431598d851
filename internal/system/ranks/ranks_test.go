package ranks_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
)

func Example() {
	fmt.Println(check.OnRanks(2, func(w ranks.World) string {
		return fmt.Sprint(ranks.Gather(w, float64(10+w.Rank())), ranks.All(w, w.Rank() == 0), ranks.Same(w, 3))
	}))
	// Output: [[10 11] false true [10 11] false true]
}

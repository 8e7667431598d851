package fault_test

import (
	"fmt"
	"io"

	"github.com/kronsketch/kronsketch/internal/system/fault"
)

func Example() {
	fmt.Println(fault.In("mps", io.EOF), fault.In("mps", nil))
	// Output: mps: EOF <nil>
}

package paulitext_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/format/paulitext"
)

func Example() {
	result, err := paulitext.Parse("0.5 * (X(0) @ Z(2))", "")
	fmt.Println(result.Qubits, result.Terms, err)
	// Output: 3 [{(0.5+0i) XZ [0 2]}] <nil>
}

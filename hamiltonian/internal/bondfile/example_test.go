package bondfile_test

import (
	"fmt"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian/internal/bondfile"
)

func Example() {
	fmt.Println(bondfile.Read(strings.NewReader("0 1 {'weight': 1.5}\n2 1 {'weight': -1}\n"), 100, 100))
	// Output: {3 [{0 1 1.5} {1 2 -1}] []} <nil>
}

package squaring_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/squaring"
)

// tr exp(−t·X⊗X) is 4·cosh t, at a time that is no power of the shortest.
func Example() {
	h := check.Must(hamiltonian.NewMPO[float64](check.Must(hamiltonian.Parse("X0 X1"))))
	powers := check.Must(squaring.New(h, 1, 3, squaring.Options{}))
	fmt.Printf("%.9f\n", check.Must(check.Must(powers.Exp(context.Background(), 1)).Trace()).Value()/4)
	// Output: 1.543080635
}

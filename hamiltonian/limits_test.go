package hamiltonian_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestTooManyLongProductsAreRefusedBeforeTheyAreMultipliedOut(t *testing.T) {
	const products, length = 300, 10
	all := slices.Repeat([]hamiltonian.Site{check.Must(hamiltonian.ParseSite("1"))}, products+length)
	var terms []hamiltonian.Interaction
	for first := range products {
		term := hamiltonian.Interaction{Coefficient: 1, Operator: strings.TrimSpace(strings.Repeat("Sx ", length))}
		for i := range length {
			term.Sites = append(term.Sites, first+i)
		}
		terms = append(terms, term)
	}
	allocations := testing.AllocsPerRun(1, func() {
		_, err := hamiltonian.NewModel(all, terms...)
		check.Fails(t, err, "more than the limit")
	})
	check.AtMost(t, "the allocations", allocations, 1e4)
}

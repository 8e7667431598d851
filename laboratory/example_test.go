package laboratory_test

import (
	"context"
	"fmt"
	"log"

	"github.com/kronsketch/kronsketch/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/laboratory"
	"github.com/kronsketch/kronsketch/thermal"
)

// A powder of spins 1 with a strong easy axis saturates at half its moment of 2 μ_B.
func Example() {
	spin, err := hamiltonian.Spin(1)
	if err != nil {
		log.Fatal(err)
	}
	axis := hamiltonian.Interaction{Coefficient: -1e4, Operator: "Sz Sz", Sites: []int{0, 0}}
	ion, err := hamiltonian.NewModel([]hamiltonian.Site{spin}, axis)
	if err != nil {
		log.Fatal(err)
	}
	sample := laboratory.Sample{Unit: laboratory.Wavenumber, G: 2, Powder: true}
	result, err := sample.Measure(context.Background(), ion, []float64{0.5}, thermal.Options{
		Fields:      []float64{0, 7},
		Observables: []thermal.Observable{{Name: "magnetization"}, {Name: "susceptibility"}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("χ = %.2f cm³/mol\n", result.Points[0].Observables[1].Value)
	fmt.Printf("M = %.2f μB at %v T\n", result.Points[1].Observables[0].Value, result.Points[1].Field)
	// Output:
	// χ = 1.00 cm³/mol
	// M = 1.00 μB at 7 T
}

// A Heisenberg ring of four has the energy −J/2 for each site.
func ExampleSample_Convert() {
	ring, err := hamiltonian.Chain(4, hamiltonian.Periodic)
	if err != nil {
		log.Fatal(err)
	}
	h, err := hamiltonian.Heisenberg(ring, hamiltonian.Exchange{Coupling: 1, Anisotropy: 1})
	if err != nil {
		log.Fatal(err)
	}
	lowest, err := ground.Compute(context.Background(), h, ground.Options{})
	if err != nil {
		log.Fatal(err)
	}
	perSite := laboratory.Sample{FormulaSites: 1}
	fmt.Printf("%.4f\n", perSite.Convert(lowest.Levels[0].Energy, laboratory.Energy, ring.Sites).Value)
	// Output: -0.5000
}

package fit_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/kronsketch/kronsketch/fit"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/laboratory"
)

// These data follow the formula of Bleaney and Bowers for two spins ½ with J = 50 K and g = 2.1, to three digits.
func Example() {
	const file = `T (K), chi (cm3/mol)
10, 0.00219
20, 0.0109
30, 0.0133
60, 0.0104
120, 0.00610
300, 0.00264`
	curve, _, err := fit.ReadCurve(strings.NewReader(file), fit.Susceptibility, fit.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	dimer := func(couplings map[string]float64) (hamiltonian.Model, error) {
		bond := hamiltonian.Interaction{Coefficient: complex(couplings["J"], 0), Operator: "SdotS", Sites: []int{0, 1}}
		return hamiltonian.NewModel(make([]hamiltonian.Site, 2), bond)
	}
	result, err := fit.Compute(context.Background(), fit.Problem{
		Model:      dimer,
		Parameters: []fit.Parameter{{Name: "J", Start: -10}, {Name: "g", Start: 2, Role: fit.GFactor}},
		Curves:     []fit.Curve{curve},
		Sample:     laboratory.Sample{Unit: laboratory.Kelvin},
	}, fit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range result.Parameters {
		fmt.Printf("%s = %.3g\n", p.Name, p.Value)
	}

	peak := fit.Curve{Kind: fit.HeatCapacity, Points: []fit.Point{{Temperature: 17.6}}}
	heat, err := result.Predict(context.Background(), peak)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("C = %.1f J/(K·mol)\n", heat[0].Value)
	// Output:
	// J = 50
	// g = 2.1
	// C = 8.5 J/(K·mol)
}

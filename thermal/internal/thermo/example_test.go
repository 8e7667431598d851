package thermo_test

import (
	"fmt"
	"math"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// One spin has the levels 0 and 2 above its lowest. At β = ln 2 their weights are 1 and 1/4.
func ExampleSystem_Point() {
	system := check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("Z0"))))))
	samples := estimator.Samples[float64]{Values: [][]float64{{1 + 0.25, 2 * 0.25, 4 * 0.25}}}
	point, _ := system.Point(thermo.Traces{Beta: math.Ln2, Origin: -1, Samples: samples})
	fmt.Printf("Z = %.3f, E = %.3f\n", math.Exp(point.LogZ.Value), point.Energy.Value)
	// Output: Z = 2.500, E = -0.600
}

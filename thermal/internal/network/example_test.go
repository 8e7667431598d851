package network_test

import (
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/network"
	"github.com/kronsketch/kronsketch/thermal/internal/thermo"
)

// The mean-field bound shows that a ferromagnet cannot have so low a ln Z.
func ExampleNetwork_RaiseBound() {
	job := &backend.Job{System: check.Must(thermo.NewSystem(check.Must(traceless.FromPauli(check.Must(hamiltonian.Parse("- Z0 Z1 - Z1 Z2"))))))}
	point := thermo.Point{Beta: 10, LogZ: thermo.Quantity{Value: 15, Error: 0.1}}
	isViolated := check.Must(check.Must(network.New[float64]("mpo", job)).RaiseBound(&point))
	fmt.Printf("%.1f %t\n", *point.LogZLowerBound, isViolated)
	// Output: 20.0 true
}

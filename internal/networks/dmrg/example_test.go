package dmrg_test

import (
	"context"
	"fmt"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/networks/dmrg"
)

// The Majumdar–Ghosh chain has a ground state of dimers, with the energy −3/8 for each site.
func Example() {
	chain := check.Must(hamiltonian.Chain(20, hamiltonian.Open))
	sum := check.Must(hamiltonian.Heisenberg(chain, hamiltonian.Exchange{Coupling: 1, SecondCoupling: 0.5, Anisotropy: 1}))
	h := check.Must(blocks.NewRegular(check.Must(hamiltonian.NewMPO[float64](sum))))
	y, _ := h.Best(blocks.Guesses(h.SiteDims()))
	levels := check.Must(dmrg.Search(context.Background(), h, y, dmrg.Options{Levels: 1, Tolerance: 1e-8, Memory: 1e9})).Levels
	fmt.Printf("%.6f with %d spins down\n", levels[0].Energy, levels[0].State.Total[0])
	// Output: -7.500000 with 10 spins down
}

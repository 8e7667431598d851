package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/ground"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/solvable"
	"github.com/kronsketch/kronsketch/mps"
)

func groundOf(t *testing.T, args ...string) ground.Document {
	t.Helper()
	return documentOf[ground.Document](t, "", append([]string{"ground"}, args...)...)
}

func TestTheGroundStateOpensInTheLibrary(t *testing.T) {
	t.Parallel()
	const sites, cold = 9, 1e3
	chain := check.Must(hamiltonian.Chain(sites, hamiltonian.Open))
	h := check.Must(hamiltonian.NewMPO[float64](check.Must(hamiltonian.TFIM(chain, hamiltonian.Ising{Coupling: 1, Field: 0.7}))))
	want := check.Must(solvable.OpenIsing(sites, 0.7, cold)).Energy
	for _, backend := range []string{"exact", "lanczos", "dmrg"} {
		name := filepath.Join(t.TempDir(), "state.npz")
		d := groundOf(t, append(strings.Fields("--model tfim --sites 9 --boundary open --field 0.7 --out"), name, "--backend", backend)...)
		state := check.Must(mps.LoadState[float64](name))
		check.Near(t, backend+": the energy", d.Levels[0].Energy, want, 2*d.Levels[0].EnergyError)
		check.Near(t, backend+": the state's energy", check.Must(state.Expectation(h)), d.Levels[0].Energy, 1e-10)
		check.Near(t, backend+": its length", check.Must(state.Norm()).Value(), 1, 1e-10)
		check.Near(t, backend+": an entropy", d.Entanglement[2], check.Must(state.Entropy(3)), 1e-10)
	}
}

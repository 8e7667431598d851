package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestAnySitesMatchTheirReferences(t *testing.T) {
	t.Parallel()
	for i, job := range readReference(filepath.Join("testdata", "sites.tsv")) {
		backends := []string{"exact", "lanczos", "vector"}
		if !check.Long && strings.Contains(job.name, "--spin") { // These are the large ones, so they take turns.
			backends = backends[i%3:][:1]
		}
		for _, backend := range backends {
			job.compare(t, 1e-11, append(strings.Fields(job.name), "--backend", backend)...)
		}
	}
}

func TestOtherToolsLatticesMatchTheirReferences(t *testing.T) {
	folder := dataFolder(t)
	compared := 0
	for _, job := range readReference(filepath.Join(folder, "reference", "files.tsv")) {
		if !strings.HasPrefix(job.name, "lattices/") {
			continue
		}
		args := strings.Fields(job.name)
		args[0] = filepath.Join(folder, "data", args[0])
		for _, backend := range []string{"exact", "lanczos", "vector"} {
			job.compare(t, 1e-11, slices.Concat(args, []string{"--backend", backend})...)
		}
		compared++
	}
	check.Between(t, "the lattices", float64(compared), 2, math.Inf(1))
}

const trimer = `Sites = ["5/2", "1/2", "1/2"]
Interactions = [["J", "SdotS", 0, 1], ["J", "SdotS", 0, 2]]
[Parameters]
J = 12.5
`

// trimerAverages sums over the levels J/2·(S(S + 1) − 35/4 − s(s + 1)) − h·m, where the two spins ½ add up to s.
func trimerAverages(coupling, field, beta float64) (logZ, magnetization, susceptibility, bond float64) {
	var z, square float64
	for _, multiplet := range [][2]float64{{0, 2.5}, {1, 1.5}, {1, 2.5}, {1, 3.5}} {
		pair, total := multiplet[0], multiplet[1]
		product := (total*(total+1) - 8.75 - pair*(pair+1)) / 2
		for m := -total; m <= total; m++ {
			weight := math.Exp(-beta * (coupling*product - field*m))
			z += weight
			magnetization += weight * m
			square += weight * m * m
			bond += weight * product / 2
		}
	}
	return math.Log(z), magnetization / z, beta * (square/z - magnetization*magnetization/(z*z)), bond / z
}

func TestAMoleculeFromAModelFile(t *testing.T) {
	t.Parallel()
	observed := write(t, `Interactions = [[1, "SdotS", 0, 2]]`)
	for _, backend := range []string{"exact", "vector", "mpo"} {
		for flags, want := range map[string][2]float64{"": {12.5, 0}, "--set J=-3/2 --field 0.7": {-1.5, 0.7}} {
			document := partitionOf(t, trimer, slices.Concat(strings.Fields(flags), []string{
				"-", "--beta", "0.2", "--backend", backend, "--observable", "magnetization", "--observable", "susceptibility",
				"--observable", "bond=SdotS 0 1", "--observable", "other=@" + observed,
			})...)
			p := document.Results[0]
			logZ, magnetization, susceptibility, bond := trimerAverages(want[0], want[1], 0.2)
			what := fmt.Sprint(backend, " with ", flags, ": ")
			check.Near(t, what+"ln Z", p.LogZ, logZ, 4*p.LogZError+1e-13)
			for name, value := range map[string]float64{
				"magnetization": magnetization, "susceptibility": susceptibility, "bond": bond, "other": bond,
			} {
				got := p.Observables[name]
				check.Near(t, what+name, got.Value, value, 4*got.Error+1e-13)
				check.AtMost(t, what+name+"'s error", got.Error, 1e-4)
			}
			if document.Sites != 3 || document.Qubits != nil {
				t.Errorf("%s%d sites, and the qubits %v", what, document.Sites, document.Qubits)
			}
		}
	}
}

// Without hopping, each site has the weights 1, 2·exp(βμ) and exp(β(2μ − U)).
func TestTheAtomicLimitOfTheHubbardModel(t *testing.T) {
	args := "--model hubbard --sites 3 --hopping 0 --interaction 3 --chemical-potential 1 --beta 0.8 " +
		"--observable particles --observable double-occupancy"
	p := partitionOf(t, "", strings.Fields(args)...).Results[0]
	single, double := 2*math.Exp(0.8), math.Exp(-0.8)
	z := 1 + single + double
	check.Near(t, "ln Z", p.LogZ, 3*math.Log(z), 1e-13)
	check.Near(t, "the particles", p.Observables["particles"].Value, 3*(single+2*double)/z, 1e-13)
	check.Near(t, "the double occupancy", p.Observables["double-occupancy"].Value, 3*double/z, 1e-13)
}

func TestBadModelsExitWith2(t *testing.T) {
	t.Parallel()
	rows := func(rows string) string { return `Interactions = [[1, "SzSz", 0, 1], ` + rows + `]` }
	for _, c := range []struct{ file, args, phrase string }{
		{rows(`[1, "SdotX", 0, 1]`), "-", `row 2 of Interactions, [1, "SdotX", 0, 1]: unknown operator`},
		{"Sites = [1, 1]\n" + rows(`[1, "Nup", 0]`), "-", "site 0 (spin 1) has no operator Nup"},
		{"Sites = [1, 1]\n" + rows(`[1, "Sz", 2]`), "-", "there is no site 2"},
		{rows(`[1, "S+", 0]`), "-", "row 2"},
		{rows(`[1, "S+", 0]`), "-", "not Hermitian"},
		{rows(`[1, "Cup", 0], [1, "Cdagup", 0]`), "-", "odd number of fermion"},
		{rows(`[1, "Sx", 0]`), "- --sz 0", "does not conserve Sz, because of row 2"},
		{rows(`["K", "Sz", 0]`), "-", `"K" has no value`},
		{trimer, "- --set J", "needs a value"},
		{trimer, "- --set J=", "needs a finite number"},
		{trimer, "- --set K=1", `no row has the coupling "K"`},
		{trimer, "- --set J=1 --set J=2", "twice"},
		{trimer, "- --spin 1", "its own Sites"},
		{trimer, "- --sz 0", "the sector is empty"},
		{trimer, "- --particles 1", "no site carries"},
		{trimer, "- --qubits 5", "is for Pauli sums"},
		{trimer, "- --observable double-occupancy", "does not apply"},
		{"Z0", "- --field 1", "holds a Pauli sum"},
		{"", "--model heisenberg --sites 4 --spin 0.7", "multiple of 1/2"},
		{"", "--model heisenberg --sites 4 --spin 32", "limit of 64 levels"},
		{"", "--model heisenberg --sites 2 --spin 1,1,1", "3 spins are listed for 2 sites"},
		{"", "--model heisenberg --sites 4 --particles 2", "use --sz"},
		{"", "--model heisenberg --sites 4 --set J=1", "model file"},
		{"", "--model tfim --sites 4 --spin 1", "does not apply"},
		{"", "--model tfim --sites 4 --sz 0", "does not conserve Sz"},
		{"", "--model hubbard --sites 4 --coupling 2", "belongs to"},
		{"", "--model hubbard --sites 4 --particles 9", "the sector is empty"},
		{"", "--model hubbard --sites 4 --particles 3 --sz 0", "the sector is empty"},
		{"", "--model hubbard --sites 40 --backend exact", "too many states"},
	} {
		code, stdout, stderr := invoke(t.Context(), c.file, append([]string{"partition"}, strings.Fields(c.args)...)...)
		if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, c.phrase) {
			t.Errorf("%+v: exit %d, output %q, message %q", c, code, stdout, stderr)
		}
	}
}

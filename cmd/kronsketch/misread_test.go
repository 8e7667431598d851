package main

import (
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

// The values come from dense diagonalisation at β = 1.
func TestOrdinaryFilesGiveTheRightLogZ(t *testing.T) {
	const bonds = "--model heisenberg --bonds -"
	for _, c := range []struct {
		flags, input string
		logZ         float64
		warning      string
	}{
		{"-", "0.5 X0 Z1\n0.3 Z0 Z1\n---\n0.7 Z1 Z2\n0.9 Z0 Z2", 2.67788, "line 3: skipped"},
		{"-", "2026-12-23\n0.5 X0 Z1\n0.3 Z0 Z1\n0.7 Z1 Z2\n0.9 Z0 Z2", 2.67788, "line 1: skipped"},
		{"-", "Z1", 1.820075, "no term acts on qubit 0"},
		{"- --qubits 2", "Z1", 1.820075, ""},
		{"- --observable z=Z1", "Z0 Z1", 1.820075, ""},
		{"-", "0,1\nZXI,(0.5+0j)\nIIZ,(-1+0j)", 2.633337, ""},
		{bonds, "i,j,Jz\n0,1,1.5\n1,2,-0.25\n2,3,2\n3,0,0.75", 3.5188, "Jz"},
		{bonds, "bond,a,b\n1,0,1\n2,1,2\n3,2,3\n4,3,0", 3.1939, "bond"},
		{bonds, "0 1 {}\n1 2 {}\n2 3 {}\n3 0 {}", 3.1939, ""},
		{bonds, "2.0, 0, 1\n2.0, 1, 3", 3.597292, "first column"},
	} {
		got := partitionOf(t, c.input, strings.Fields(c.flags)...)
		check.Near(t, c.input, got.Results[0].LogZ, c.logZ, 5e-5)
		if said := strings.Join(got.Warnings, "\n"); !strings.Contains(said, c.warning) || (c.warning == "" && said != "") {
			t.Errorf("%q gave the warnings %q", c.input, got.Warnings)
		}
	}
}

func TestDamagedFilesAreRefusedByLine(t *testing.T) {
	for _, c := range [][3]string{
		{"partition -", "coeff;term\n0,5;X0 Z1\n#WERT!;Z0 Z1\n0,7;Z1 Z2", "line 3: a cell holds the spreadsheet error"},
		{"partition -", "Spin Operator\nspin=1, number spins=2, number terms=3\n  1.0 * ( X_0 X_1 )\n" +
			"+ 1.0 * ( Y_0 Y_1 )", "announces 3 terms, and there are 2"},
		{"partition --model heisenberg --bonds -", "0,1,1.5\n1,2,\n2,0,0.5", "line 2: the cell for J is empty"},
		{"trace -", "2.0 0.5\n0.5 1.#INF", "line 2: an entry is"},
	} {
		code, stdout, stderr := invoke(t.Context(), c[1], strings.Fields(c[0])...)
		if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, c[2]) {
			t.Errorf("%q gave exit %d and %q", c[1], code, stderr)
		}
	}
}

// Each of these is X₀Z₁ − 2Z₀, as some tool prints it.
func TestOtherPrintedSumsAreRead(t *testing.T) {
	for _, text := range []string{
		"<SparseObservable with 2 terms on 2 qubits: (1+0j)(Z_1 X_0) + (-2+0j)(Z_0)>",
		"(1+0j) [X 0 Z 1 ] +\n(-2+0j) [Z 0 ]",
		"(1+0i) * X0Z1 + (-2+0i) * Z0",
		"[1+0j] XZ\n[-2+0j] ZI",
		"{(Xq[0], Zq[1]): 1.0, (Zq[0]): -2.0}",
		"Hamiltonian: 1.0 [X0 Z1] +\n-2.0 [Z0]",
		`{"paulis": ["ZX", "IZ"], "coeffs": [1.0, -2.0]}`,
		"ZX\n1.0\nIZ\n-2.0",
	} {
		// The two strings anticommute, so the levels are ±√5. Only the observable tells the two qubits apart.
		got := partitionOf(t, text, "-", "--observable", "z=Z0").Results[0]
		check.Near(t, text+": ln Z", got.LogZ, math.Log(4*math.Cosh(math.Sqrt(5))), 1e-14)
		check.Near(t, text+": ⟨Z₀⟩", got.Observables["z"].Value, 2/math.Sqrt(5)*math.Tanh(math.Sqrt(5)), 1e-14)
	}
}

func TestAPairJoinedTwiceIsWarnedOf(t *testing.T) {
	for flags, want := range map[string]bool{
		"--lattice square --size 2x3":                     true,
		"--lattice square --size 3x2 --boundary cylinder": true,
		"--lattice square --size 2x3 --boundary cylinder": false,
		"--lattice square --size 2x3 --boundary open":     false,
		"--lattice square --size 3x3":                     false,
		"--lattice honeycomb --size 2x2":                  false,
		"--lattice kagome --size 1x2":                     true,
		"--lattice ladder --size 2":                       true,
		"--lattice ladder --size 3":                       false,
		"--sites 1":                                       false,
		"--sites 2":                                       true,
		"--sites 4":                                       false,
		"--sites 4 --j2 0.5":                              true,
	} {
		got := partitionOf(t, "", strings.Fields("--model heisenberg "+flags)...)
		if strings.Contains(strings.Join(got.Warnings, "\n"), "counts as one bond") != want {
			t.Errorf("%s gave the warnings %q", flags, got.Warnings)
		}
	}
}

package main

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

const alternatingCell = `Sites = ["1/2", "1/2"]
Cell = [[2.0]]
Coordinates = [[0.0], [0.8]]
Interactions = [["J", "SdotS", 0, 1], ["J*(1 - delta)", "SdotS", 1, [0, 1]]]
`

func TestCrystalsHaveTheirKnownGroundStates(t *testing.T) {
	cell := write(t, alternatingCell)
	for line, want := range map[string]float64{
		// The dimers are singlets.
		"--model heisenberg --lattice shastry-sutherland --supercell 1,1;-1,1 --coupling 0.3 --j2 1": -4 * 0.75,
		cell + " --size 3 --set J=2 --set delta=1":                                                   -3 * 1.5,
		// A ring of 4 has −2J, and its open half −(3 + 2√3)J/4.
		cell + " --supercell 2 --set J=1 --set delta=0":                                 -2,
		cell + " --size 2 --boundary open --set J=1 --set delta=0":                      -(3 + 2*math.Sqrt(3)) / 4,
		"--model heisenberg --lattice chain --size 4":                                   -2,
		"--model heisenberg --lattice cubic --size 1x4x1 --boundary open,periodic,open": -2,
		// These are complete graphs on 4 and 5 sites, and complete bipartite ones on 4 + 4.
		"--model heisenberg --lattice pyrochlore --size 1x1x1":                      -1.5,
		"--model heisenberg --lattice square --supercell 2,1;-1,2":                  -1.5,
		"--model heisenberg --lattice fcc --supercell -1,1,1;1,-1,1;1,1,-1":         -1.5,
		"--model heisenberg --lattice diamond --supercell -1,1,1;1,-1,1;1,1,-1":     -6,
		"--model heisenberg --lattice bcc --size 2x2x2":                             -6,
		"--model kitaev --size 2x2 --coupling 2":                                    -2 * math.Sqrt(3),
		"--model kitaev --lattice honeycomb --size 1x1 --coupling 4 --field 0.5":    -1.5,
		"--model t-j --sites 4 --particles 4 --coupling 0.5":                        0.5 * (-2 - 1),
		"--model t-j --lattice triangular --size 3x2 --particles 1 --hopping 0.5":   -0.5 * 5,
		"--model t-J --sites 2 --particles 2 --coupling 3 --chemical-potential 0.5": -3 - 1,
	} {
		check.Near(t, line, groundOf(t, strings.Fields(line)...).Levels[0].Energy, want, 1e-10)
	}
}

// At delta = 1 the dimers are free, and each has ⟨SᶻSᶻ⟩ = (1 − e^βJ)/(4·(3 + e^βJ)).
func TestAUnitCellHasAStructureFactorAndObservables(t *testing.T) {
	dimer := write(t, "Cell = [[2]]\nInteractions = [['2*J', 'SzSz', 0, 1]]")
	line := write(t, alternatingCell) + " --size 3 --set J=1.5 --set delta=1 --beta 2 --correlations --observable bonds=@" + dimer
	point := partitionOf(t, "", strings.Fields(line)...).Results[0]
	pair := (1 - math.Exp(3)) / (4 * (3 + math.Exp(3)))
	check.Near(t, "the observable", point.Observables["bonds"].Value, 3*3*pair, 1e-12)
	check.Near(t, "the wave vectors", float64(len(point.StructureFactor)), 8, 0)
	for k, factor := range point.StructureFactor {
		check.Near(t, "q", factor.Q[0], 2*math.Pi*float64(k)/6, 1e-12)
		check.Near(t, "S(q)", factor.Value, 0.25+pair*math.Cos(0.8*factor.Q[0]), 1e-12)
	}
}

// The data are Bleaney and Bowers's for two dimers with J = 1.5. Beyond x = 1, where a full step leads, the root has no value.
func TestAFitFindsAParameterInsideArithmetic(t *testing.T) {
	var data strings.Builder
	for i := range 8 {
		temperature := 0.3 * float64(i+1)
		fmt.Fprintln(&data, temperature, 2*2/temperature/(3+math.Exp(1.5/temperature)), 1e-6)
	}
	cell := write(t, "Cell = [[2]]\nInteractions = [['3*sqrt(1 - x)', 'SdotS', 0, 1]]")
	covers(t, fitOf(t, cell+" --size 2 --vary x=-30 --data chi="+write(t, data.String())), map[string]float64{"x": 0.75}, 1e-4)
}

func TestBadClustersExitWith2(t *testing.T) {
	const square = "--model heisenberg --lattice square "
	cell := write(t, alternatingCell) + " --set J=1 --set delta=0 "
	for line, phrase := range map[string]string{
		square + "--size 4":                                   "2-dimensional",
		square + "--size 4x":                                  "--size",
		square + "--size 400x400":                             "at most 100000",
		square + "--size 2x2 --supercell 2,0;0,2":             "not both",
		square + "--supercell 4,2":                            "quotes",
		square + "--supercell 1,2;2,x":                        "whole numbers",
		square + "--supercell 1,2;2,4":                        "no sites",
		square + "--supercell 2,1;-1,2 --boundary open":       "periodic",
		square + "--size 2x2 --boundary open,open,open":       "3 directions",
		square + "--size 2x2 --boundary twisted":              "twisted",
		"--model heisenberg --lattice ladder --supercell 4":   "length and legs",
		"--model heisenberg --sites 4 --supercell 4":          "go together",
		"--model kitaev --sites 8":                            "honeycomb",
		"--model kitaev --lattice square --size 2x2":          "honeycomb",
		"--model kitaev --size 2x2 --spin 1":                  "does not apply",
		cell:                                                  "--size",
		cell + "--boundary open":                              "--size",
		cell + "--size 2 --boundary cylinder":                 "cylinder",
		write(t, "Z0 Z1") + " --size 2":                       "Pauli sum",
		write(t, "Interactions = [[1,'Sz',0]]") + " --size 2": "no Cell",
	} {
		code, _, stderr := invoke(t.Context(), "", strings.Fields("partition "+line)...)
		if code != 2 || !strings.Contains(stderr, phrase) {
			t.Errorf("%s gave %d and %q, want %q", line, code, stderr, phrase)
		}
	}
}

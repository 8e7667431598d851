package modelfile_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/lattice"
)

type values = map[string]complex128

func constantFile(coupling string) string {
	return fmt.Sprintf("Sites = [0.5, 0.5]\nInteractions = [[%q, \"Id\"]]\n", coupling) +
		"[Parameters]\nJ = 3\ndelta = 0.25\n\"J'\" = 5\nJ-perp = 7\nperp = 1\nz = [0, 2]\n\"α\" = 4\n\"a^b\" = 6"
}

func TestArithmeticInCouplings(t *testing.T) {
	for coupling, want := range map[string]complex128{
		"J": 3, "J'": 5, "J-perp": 7, "a^b": 6, "J - perp": 2, "-J": -3, "+J": 3, " J ": 3, "J*(1 - delta)": 2.25,
		"1 + 2*J": 7, "J - 1 - 1": 1, "12/J/2": 2, "1/2*J": 1.5, "J*-2": -6, "2*J' - J": 7, "α/8": 0.5, "010*J": 30,
		"1e-1*J": 0.3, ".5*J": 1.5, "pow(-J, 2)": 9, "pow(α, -0.5)": 0.5, "pow(z, 2)": -4, "sqrt(α)": 2, "1i*J": 3i,
		"z/α": 0.5i, "cos(pi/J)": 0.5, "sin(pi*delta)": math.Sqrt2 / 2, "exp(-perp)": 1 / math.E, "exp(z*pi*delta)": 1i,
	} {
		got := check.Must(modelfile.Read(constantFile(coupling), modelfile.Given{})).Sum.Constant()
		check.Near(t, coupling, got, want, 1e-15)
		if imag(want) == 0 && imag(got) != 0 && !strings.Contains(coupling, "z") {
			t.Errorf("%s is not exactly real: %v", coupling, got)
		}
	}
	for coupling, phrase := range map[string]string{
		"J^2": "pow(x, y)", "J**2": "pow(x, y)", "J//2": "arithmetic", "J/*2*/": "arithmetic", "J%2": "arithmetic",
		"2J": "not arithmetic", "2 J": "not arithmetic", "(J": "not arithmetic", "1,5*J": "not arithmetic", "J[0]": "arithmetic",
		"J(1 - delta)": "arithmetic", "pow(J)": "arithmetic", "tan(J)": "arithmetic", `"J"`: "arithmetic", "J.x": "arithmetic",
		"!J": "arithmetic", "J<2": "arithmetic", "0x10*J": "arithmetic", "1e999*J": "arithmetic", "K": `"K" has no value`,
		"J*K'": `"K'" has no value`, "J-par": `"par" has no value`, "K+": `"K+" has no value`,
		"J/(J - 3)": "not finite", "sqrt(-J)": "not finite", "exp(1000*J)": "not finite",
		strings.Repeat("(", 1001): "1000 characters",
	} {
		_, err := modelfile.Read(constantFile(coupling), modelfile.Given{})
		check.Fails(t, err, "row 1", phrase)
	}
}

func TestAGivenNameGoesBeforeArithmetic(t *testing.T) {
	const text = `Interactions = [["J-perp", "Sz", 0], ["pi", "Sz", 1]]`
	for want, given := range map[string]values{"[J perp]": {"J": 1, "perp": 2}, "[J-perp pi]": {"J-perp": 1, "pi": 2}} {
		if got := fmt.Sprint(check.Must(modelfile.Parse(text)).Names(given)); got != want {
			t.Errorf("with %v the names are %s", given, got)
		}
		_, err := modelfile.Read(text, modelfile.Given{Parameters: given})
		check.OK(t, err)
	}
	_, err := modelfile.Read(text, modelfile.Given{Parameters: values{"J-perp": 1, "J": 2}})
	check.Fails(t, err, `no row has the coupling "J"`)
}

func sized(size ...int) modelfile.Given { return modelfile.Given{Shape: lattice.Shape{Size: size}} }

func opened(size ...int) modelfile.Given {
	return modelfile.Given{Shape: lattice.Shape{Size: size, Open: slices.Repeat([]bool{true}, len(size))}}
}

// Each unit cell must give what the whole cluster gives when it is written out.
func TestAUnitCellIsRepeated(t *testing.T) {
	const (
		chain  = "Cell = [[1]]\n"
		dimers = "Sites = [0.5, 1]\nCell = [[2]]\nInteractions = [[3, 'SdotS', 0, 1], [5, 'SdotS', 1, [0, 1]]]"
		twice  = "Sites = [0.5, 1, 0.5, 1]\nInteractions = [[3, 'SdotS', 0, 1], [3, 'SdotS', 2, 3], [5, 'SdotS', 1, 2]"
	)
	alternating, observable := sized(2), sized(2)
	alternating.Spins = []float64{0.5, 1}
	observable.Sites = slices.Repeat([]*sites.Site{sites.Electron()}, 4)
	for _, c := range []struct {
		cell           string
		given          modelfile.Given
		whole, warning string
	}{
		{dimers, sized(2), twice + ", [5, 'SdotS', 3, 0]]", ""},
		{dimers, opened(2), twice + "]", ""},
		{dimers, sized(1), "Sites = [0.5, 1]\nInteractions = [[8, 'SdotS', 0, 1]]", ""},
		{dimers, opened(1), "Sites = [0.5, 1]\nInteractions = [[3, 'SdotS', 0, 1]]", "row 2"},
		{chain + "Interactions = [[1, 'SdotS', 0, [0, 1]]]", alternating, "Sites = [0.5, 1]\nInteractions = [[2, 'SdotS', 0, 1]]", ""},
		{chain + "Interactions = [[1, 'SdotS', 0, [0, 1]]]", sized(1), "Interactions = [[0.75, 'Id', 0]]", "onto one"},
		{chain + "Interactions = [[1, 'Sz Sx', [0, 7], [0, 6]]]", opened(3), "Interactions = [[1, 'Sz Sx', 1, 0], [1, 'Sz Sx', 2, 1]]", ""},
		{chain + "Interactions = [[1, 'Sz Sz', 0, 0], [2, 'Id'], [4, 'TotalSz']]", sized(3), "Sites = [0.5, 0.5, 0.5]\nInteractions = [[6.75, 'Id'], [4, 'TotalSz']]", ""},
		{chain + "Interactions = [[1, 'Sz', 0]]", observable, "Sites = ['electron']\nCoordinates = [0, 1, 2, 3]\nInteractions = [[1, 'Sz', 0], [1, 'Sz', 2]]", ""},
		{
			chain + "Sites = ['fermion']\nInteractions = [['1i', 'Cdag C', 0, [0, -1]], [1, 'Hop', 0, [0, 1]]]", sized(3),
			"Sites = ['fermion']\nInteractions = [[[0, 1], 'Cdag C', 0, 2], [[0, 1], 'Cdag C', 1, 0], [[0, 1], 'Cdag C', 2, 1], [1, 'Hop', 0, 1], [1, 'Hop', 1, 2], [1, 'Hop', 2, 0]]", "",
		},
		{
			"Cell = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]\nInteractions = [[1, 'Sx Sz', 0, [0, 0, 0, 1]], [2, 'Sy Sz', 0, [0, 1, 0, 0]]]", opened(2, 1, 2),
			"Interactions = [[1, 'Sx Sz', 0, 1], [1, 'Sx Sz', 2, 3], [2, 'Sy Sz', 0, 2], [2, 'Sy Sz', 1, 3]]", "",
		},
		{
			"Cell = [[1, 0], [0, 1]]\nInteractions = [[1, 'Sx Sz', 0, [0, 1, 0]]]", modelfile.Given{Shape: lattice.Shape{Supercell: [][]int{{2, 1}, {-1, 2}}}},
			"Interactions = [[1, 'Sx Sz', 0, 2], [1, 'Sx Sz', 1, 3], [1, 'Sx Sz', 2, 4], [1, 'Sx Sz', 3, 0], [1, 'Sx Sz', 4, 1]]", "",
		},
	} {
		got, err := modelfile.Read(c.cell, c.given)
		check.OK(t, err)
		for _, left := range check.Must(got.Sum.Add(-1, check.Must(modelfile.Read(c.whole, modelfile.Given{})).Sum)).Terms {
			check.AtMost(t, c.cell+": a stray term", cmplx.Abs(left.Coefficient), 1e-14)
		}
		if (c.warning == "") != (got.Warnings == nil) || !strings.Contains(fmt.Sprint(got.Warnings), c.warning) {
			t.Errorf("%q warns %q", c.cell, got.Warnings)
		}
	}
}

func TestAUnitCellPlacesItsSites(t *testing.T) {
	const pair = "\nInteractions = [[1, 'SdotS', 0, 1]]"
	for text, want := range map[string]string{
		"Cell = [[2, 0]]\nCoordinates = [[0, 0], ['1/2', 1]]" + pair: "{[[0 0] [0.5 1] [2 0] [2.5 1]] [[4 0]]}",
		"Cell = [3]\nInteractions = [[1, 'Sz', 0]]":                  "{[[0] [3]] [[6]]}",
		"Cell = [[2]]" + pair:                                        "{[] []}",
	} {
		if got := fmt.Sprint(check.Must(modelfile.Read(text, sized(2))).Layout); got != want {
			t.Errorf("%q has the layout %s", text, got)
		}
	}
}

func TestBadUnitCellsAreRefused(t *testing.T) {
	const chain, field = "Cell = [[1]]\n", "Interactions = [[1, 'Sz', 0]]\n"
	row := func(cells string) string { return "Interactions = [[1, 'SdotS', " + cells + "]]" }
	for text, phrase := range map[string]string{
		field:                                       "no Cell",
		row("0, [0, 1]"):                            "needs the key Cell",
		"cell = [[1]]\n" + field:                    "spelt Cell",
		field + "[Parameters]\nCell = [[1]]":        "below the heading",
		"Cell = 2\n" + field:                        "lattice vectors",
		"Cell = []\n" + field:                       "lattice vectors",
		"Cell = [1, 0]\n" + field:                   "lattice vectors",
		"Cell = [[0]]\n" + field:                    "independent",
		"Cell = [[1, 0], [0, 1]]\n" + field:         "size is 1-dimensional",
		chain + "Coordinates = [[0, 0]]\n" + field:  "as many components",
		chain + "Coordinates = ['a']\n" + field:     "as many components",
		chain + "Coordinates = [0]\n" + row("0, 1"): "from 0 to 0",
		chain + row("1, [2, 1]"):                    "count from 1",
		chain + row("0, []"):                        "2 numbers",
		chain + row("0, [0, 1, 0]"):                 "2 numbers",
		chain + row("0, [0, 0.5]"):                  "whole number",
		chain + row("0, [-1, 1]"):                   "no site -1",
		chain + row("0, [0, 9223372036854775807]"):  "up to 100000",
		chain + row("0, 99999"):                     "at most 100000",
		chain + "Interactions = [['1i', 'Hop', 0, [0, 1]], ['-1i', 'Hop', 0, [0, 2]]]": "XDiag",
	} {
		_, err := modelfile.Read(text, sized(3))
		check.Fails(t, err, phrase)
	}
	_, err := modelfile.Read(chain+field, modelfile.Given{})
	check.Fails(t, err, "--size")
	other := sized(2)
	other.Sites = slices.Repeat([]*sites.Site{sites.SpinHalf()}, 5)
	_, err = modelfile.Read(chain+field, other)
	check.Fails(t, err, "not the system's 5")
	_, err = modelfile.Read(chain+"Interactions = ["+strings.Repeat("[1, 'Sz', 0],", 1001)+"]", sized(10000))
	check.Fails(t, err, "limit")
}

func FuzzRead(f *testing.F) {
	f.Add("Cell = [[2]]\nCoordinates = [0, 1]\nInteractions = [['J*(1 - pow(J, 2))', 'SdotS', 1, [0, 1]]]\n[Parameters]\nJ = 2")
	f.Fuzz(func(t *testing.T, text string) {
		if system, err := modelfile.Read(text, sized(2)); err == nil && len(system.Sum.Sites) != system.Cluster.Sites() {
			t.Errorf("%q has %d sites on a cluster of %d", text, len(system.Sum.Sites), system.Cluster.Sites())
		}
	})
}

package hamiltonian_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestBondCounts(t *testing.T) {
	const periodic, open, cylinder = hamiltonian.Periodic, hamiltonian.Open, hamiltonian.Cylinder
	grid := func(g hamiltonian.Geometry, w, h int, b hamiltonian.Boundary) hamiltonian.Lattice {
		return check.Must(hamiltonian.Grid(g, w, h, b))
	}
	for i, c := range []struct {
		lattice              hamiltonian.Lattice
		sites, first, second int
	}{
		{check.Must(hamiltonian.Chain(1, periodic)), 1, 0, 0},
		{check.Must(hamiltonian.Chain(2, periodic)), 2, 1, 0},
		{check.Must(hamiltonian.Chain(3, periodic)), 3, 3, 0},
		{check.Must(hamiltonian.Chain(4, periodic)), 4, 4, 2},
		{check.Must(hamiltonian.Chain(7, "")), 7, 7, 7},
		{check.Must(hamiltonian.Chain(7, open)), 7, 6, 5},
		{check.Must(hamiltonian.Ladder(5, 2, periodic)), 10, 15, 10},
		{check.Must(hamiltonian.Ladder(5, 3, open)), 15, 22, 16},
		{grid(hamiltonian.Square, 2, 2, periodic), 4, 4, 2},
		{grid(hamiltonian.Square, 4, 3, periodic), 12, 24, 24},
		{grid(hamiltonian.Square, 4, 3, cylinder), 12, 21, 18},
		{grid(hamiltonian.Square, 4, 3, open), 12, 17, 12},
		{grid(hamiltonian.Triangular, 5, 5, periodic), 25, 75, 75},
		{grid(hamiltonian.Triangular, 2, 2, open), 4, 5, 1},
		{grid(hamiltonian.Honeycomb, 3, 3, periodic), 18, 27, 54},
		{grid(hamiltonian.Honeycomb, 1, 1, periodic), 2, 1, 0},
		{grid(hamiltonian.Kagome, 3, 3, periodic), 27, 54, 54},
		{grid(hamiltonian.Kagome, 1, 1, open), 3, 3, 0},
	} {
		if l := c.lattice; l.Sites != c.sites || len(l.Bonds) != c.first || len(l.SecondBonds) != c.second {
			t.Errorf("case %d: %d sites, %d and %d bonds", i, l.Sites, len(l.Bonds), len(l.SecondBonds))
		}
	}
}

func TestModelConventions(t *testing.T) {
	line := check.Must(hamiltonian.Chain(3, hamiltonian.Open))
	assertSame(t, "tfim", check.Must(hamiltonian.TFIM(line, hamiltonian.Ising{Coupling: 2, Field: 3})), parse("-2 (Z0 Z1 + Z1 Z2) - 3 (X0 + X1 + X2)"))
	assertSame(t, "heisenberg",
		check.Must(hamiltonian.Heisenberg(line, hamiltonian.Exchange{Coupling: 4, SecondCoupling: 8, Anisotropy: 3, Field: 5})),
		parse("X0 X1 + Y0 Y1 + 3 Z0 Z1 + X1 X2 + Y1 Y2 + 3 Z1 Z2 + 2 (X0 X2 + Y0 Y2 + 3 Z0 Z2) - 2.5 (Z0 + Z1 + Z2)"))
}

func TestBadLattices(t *testing.T) {
	_, err := hamiltonian.Chain(4, hamiltonian.Cylinder)
	check.Fails(t, err, "cylinder")
	_, err = hamiltonian.Chain(4, "twisted")
	check.Fails(t, err, "twisted")
	_, err = hamiltonian.Grid(hamiltonian.Kagome, 1<<30, 1<<30, "")
	check.Fails(t, err, "at most")
	_, err = hamiltonian.TFIM(hamiltonian.Lattice{Sites: 2, Bonds: []hamiltonian.Bond{{From: 1, To: 1}}}, hamiltonian.Ising{Coupling: 1, Field: 1})
	check.Fails(t, err, "(1, 1)")
}

func TestReadBonds(t *testing.T) {
	want := hamiltonian.Lattice{Sites: 3, Bonds: []hamiltonian.Bond{{From: 0, To: 1, Weight: 1}, {From: 1, To: 2, Weight: -0.5}}}
	for text, warning := range map[string]string{
		"0, 1\n1, 2, -0.5":                                       "J = 1",
		"0 1\n\n1   2  −0,5 # weak\n":                            "J = 1",
		"\ufeffi;j;J\r\n0;1;1\r\n;;\r\n1;2;-0,5\r\n":             "",
		"My graph\nsite 1\tsite 2\tJ\n0\t1\t1\n1\t2\t-5e-1":      "title",
		",i,j,J\n0,0,1,1.0\n1,1,2,-0.5":                          "",
		"weight,a,b\n1,0,1\n-0.5,1,2":                            "",
		"[(0, 1),\n (1, 2, -0.5)]":                               "J = 1",
		"\"0\",\"1\",\"1\"\n\"1\",\"2\",\"-0,5\"":                "",
		"0.000e+00 1.000e+00 1.000e+00\n1.0e+00 2.0e+00 -5e-01 ": "",
		"Graph of 3 sites\n0,1\n1,2,-0.5":                        "title",
		"I,J,J\n0,1\n1,2,-0.5":                                   "J = 1",
		"j,J,i,note\n1,1,0,ok\n2,-0.5,1,":                        "ignored",
		"w,i,j\n1,0,1\n-0.5,1,2":                                 "",
		"bond,i,j,J\n7,0,1,1\n8,1,2,-0.5":                        "ignored",
		"0,1\n1,2,-0.5\n1,0":                                     "repeats",
	} {
		got, warnings, err := hamiltonian.ReadBonds(strings.NewReader(text))
		if err != nil || !reflect.DeepEqual(got, want) || !warnedOf(warnings, warning) {
			t.Errorf("%q gave %v, %q, %v", text, got, warnings, err)
		}
	}
	if _, warnings, _ := hamiltonian.ReadBonds(strings.NewReader("0,2\n2,3")); !warnedOf(warnings, "site 1 has no bond") {
		t.Errorf("a free spin gave %q", warnings)
	}
	for text, phrase := range map[string]string{
		"":                               "no bonds",
		"0,1\n2":                         "line 2",
		"0,1,0,5":                        "semicolons",
		"0,1\n1,0,2":                     "list it once",
		"0,1,#DIV/0!":                    "spreadsheet",
		"4 3\n0 1 1.0\n1 2 1.0\n2 3 1.0": "count the sites",
		"1,2\n2,3":                       "count from 1",
		"0,0":                            "itself",
		"0,1.5":                          "whole number",
		"0,-1":                           "whole number",
		"0,1e9":                          "whole number",
		"0,1,nan":                        "not a number",
		"0,1\nend,x":                     "not a number",
		"0 1 1,000":                      "ambiguous",
		"0,1\n1,,0.5":                    "not a number",
		"0,1\n,2,1":                      "line 2",
		"0,l\n1,2\n":                     "line 1",
		"O,1,2\n1,2\n":                   "line 1",
	} {
		_, _, err := hamiltonian.ReadBonds(strings.NewReader(text))
		if err == nil {
			t.Errorf("%q was accepted", text)
		}
		check.Fails(t, err, phrase)
	}
}

func FuzzReadBonds(f *testing.F) {
	for _, seed := range []string{"0, 1\n1, 2, -0.5", "i;j;J\n0;1;0,5", ",i,j\n0,0,1", "[(0, 1)]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if lattice, _, err := hamiltonian.ReadBonds(strings.NewReader(text)); err == nil && lattice.Sites < 1000 {
			_, err := hamiltonian.TFIM(lattice, hamiltonian.Ising{Coupling: 1, Field: 1})
			check.OK(t, err)
		}
	})
}

package hamiltonian_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
)

func TestWhatStandsAmongTermsIsNotAdded(t *testing.T) {
	want := parse("0.5 X0 Z1 + 0.25 Z0 Z1")
	rows := [][2]string{
		{"0.5 X0 Z1", "0.25 Z0 Z1"}, {"0.5 [X0 Z1] +", "0.25 [Z0 Z1]"}, {"0.5 * ZX", "+ 0.25 * ZZ"},
		{"ZX,0.5", "ZZ,0.25"},
	}
	for kind, asides := range map[string][]string{
		"rule": {"---", "--", "- - -", "=====", "***", "___", "-----,,", "———", "+---+"},
		"date": {"2026-12-23", "12/23/2026", "23.12.2026", "2026/12/23", "12/23/26", "2026-12", "2026-12-23 10:30:00"},
	} {
		for _, aside := range asides {
			for _, terms := range rows {
				texts := []string{aside + "\n" + terms[0] + "\n" + terms[1]}
				if kind == "rule" || !strings.Contains(terms[0], ",") { // In a table a date may be a damaged row.
					texts = append(texts, terms[0]+"\n"+aside+"\n"+terms[1], terms[0]+"\n"+terms[1]+"\n"+aside)
				}
				for _, text := range texts {
					got, warnings, err := read(text)
					if err != nil || !warnedOf(warnings, "as a "+kind) {
						t.Errorf("%q gave %q, %v", text, warnings, err)
					}
					assertSame(t, text, got, want)
				}
			}
		}
	}
}

func TestLikelyReadingsAreSaid(t *testing.T) {
	for _, c := range []struct{ text, want, warning string }{
		{"Z1 Z2\nZ2 Z3\n0.5 X1", "Z1 Z2 + Z2 Z3 + 0.5 X1", "no term acts on qubit 0"},
		{"Z0 + Z3", "Z0 + Z3", "idle qubits: 2 of 4"},
		{"ZII,1", "Z2", ""},
		{"0.5 X0\nZ1\n0.25 Z0", "0.5 X0 + Z1 + 0.25 Z0", "line 2 is read as a term of its own"},
		{"0.5 X0\nZ0 Z1", "0.5 X0 + Z0 Z1", ""},
		{"-1.5\nZ0\nZ1", "Z0 + Z1 - 1.5", "line 2 is read as a term of its own"},
		{"2\n0.5 X0\n0.25 Z0", "2 + 0.5 X0 + 0.25 Z0", "a count or a date"},
		{"2026\n0.5 X0\n0.25 Z0", "2026 + 0.5 X0 + 0.25 Z0", "a count or a date"},
		{"20261223.0\n0.5 X0\n0.25 Z0", "20261223 + 0.5 X0 + 0.25 Z0", ""},
		{"0.5 * (X_0 X_1) + 2 * ( Z0 )", "0.5 X0 X1 + 2 Z0", ""},
		{"term,coeff\nX0,0.5\nZ0,0.25\n,0.75", "0.5 X0 + 0.25 Z0 + 0.75", "line 4: the row has no Pauli string"},
		{"X0,0.5\nZ0,0.25\n[],0.75", "0.5 X0 + 0.25 Z0 + 0.75", ""},
		{"0.5 X0 -\n0.25 Z0", "0.5 X0 - 0.25 Z0", ""},
		{"0,1\nZXI,(0.5+0j)\nIIZ,(-1+0j)", "0.5 Z2 X1 - Z0", ""},
		{",0,1\n7,ZX,0.5\n3,IZ,-1", "0.5 Z1 X0 - Z0", ""},
		{"\t0\nZX\t0.5\nIZ\t-1", "0.5 Z1 X0 - Z0", ""},
		{"Nr;Operator;Faktor\n7;ZX;0,5\n3;IZ;-1", "0.5 Z1 X0 - Z0", `"Faktor" is taken as the coefficients`},
		{"| label | coeff |\n|---|---|\n| ZX | 0.5 |\n| IZ | -1 |", "0.5 Z1 X0 - Z0", ""},
		{"#ZZ,1\n#NOTE! not yet checked\n######\n# was #N/A\nZX,1", "Z1 X0", ""},
		{"0.12345678901234566*X(q(0))+0.125*Z(q(0))", "0.12345678901234566 X0 + 0.125 Z0", ""},
	} {
		got, warnings, err := read(c.text)
		if err != nil || !warnedOf(warnings, c.warning) {
			t.Errorf("%q gave %q, %v; want %q", c.text, warnings, err, c.warning)
		}
		assertSame(t, c.text, got, parse(c.want))
	}
}

func TestDamagedSumsAreRefused(t *testing.T) {
	for _, c := range [][2]string{
		{"0.5\nX0 Z1\n0.3 Z0 Z1", "line 2: this could be the rest"},
		{"0.5\nX0 Z1\n0.3\nZ0", "line 2: this could be the rest"},
		{"0.5 X0 + 0.3\nZ0 Z1 + 0.2 X1", "line 2: this could be the rest"},
		{"0.5 X0 + 0.3 Z0\nZ1 + 0.2 X1", "line 2: this could be the rest"},
		{"0.5 X0\n-\n0.3 Z0", "line 2: the dashes"},
		{"20261223\n0.5 X0\n0.25 Z0", "line 1: 20261223 could be a constant"},
		{"=====\nA report on iodides\nCell:\n6.9 0.0 0.0\n0.0 6.9 0.0\n0.0 0.0 9.0\nI1 0.5", "the format is not known"},
		{"A title of some words\n0.5 X0 0.25 Z0", "write terms as"},
		{"1.0 * ( X_0 X_1 )\n+ 1.0 * ( Z_0 )", "SpinOp"},
		{"--- 0.5 X0", "dashes"},
		{"0.5 X0 --\n0.3 Z0", "dashes"},
		{"0.5 X0\n2026-12-23 Z0", "line 2: a date"},
		{"ZX,0.5\nZZ,01.05.2026", "is a date"},
		{"1//2 X0\n1 Z0", "//"},
		{"1.#INF X0\n1 Z0", "finite"},
		{`[["ZX", 1], ["", 0.5]]`, "without a label"},
		{`{"": 0.5, "ZX": 1}`, "without a label"},
		{",label\n0,ZX\n1,ZZ", "no coefficient"},
		{"The sum that we study is 0.5 X0 +\n0.3 Z0", "line 1"},
		{"Spin Operator\nspin=1, number spins=2, number terms=1\n  1.0 * ( X_0 X_1 )", "SpinOp"},
		{"spin=1/2, number spins=2, number terms=1\n  1.0 * ( X_0 X_1 )", "SpinOp"},
	} {
		if sum, _, err := read(c[0]); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q gave %q, %v; want an error with %q", c[0], sum, err, c[1])
		}
	}
}

// A long list is not kept, but parsed again, so each shape is tried on both sides of that length.
func TestLongLiteralsLoseNothing(t *testing.T) {
	for _, count := range []int{255, 256, 257, 700} {
		list := func(format string) string {
			items := make([]string, count)
			for i := range items {
				items[i] = fmt.Sprintf(format, i)
			}
			return strings.Join(items, ", ")
		}
		sum := parse(strings.ReplaceAll(list("%d.5 Z%[1]d"), ",", " +"))
		for _, text := range []string{
			"[" + list(`["Z%d", %[1]d.5]`) + "]",
			`{"meta": [` + list("%d") + `], "hamiltonian": {` + list(`"Z%d": %[1]d.5`) + "}}",
			strings.ReplaceAll(list(`{"label":"Z%d","coeff":%[1]d.5}`), ", ", "\n"),
			"SparsePauliOp([" + list("'Z%d'") + "], coeffs=[" + list("%d.5") + "])",
		} {
			assertSame(t, text[:30], parse(text), sum)
		}
		product := parse(strings.ReplaceAll(list("Z%d"), ",", ""))
		for _, text := range []string{
			"[[{" + list(`"%d": "Z"`) + "}, 1]]",
			"{(" + list("(%d, 'Z')") + "): 1}",
			"[('" + strings.Repeat("Z", count) + "', [" + list("%d") + "], 1)]",
		} {
			assertSame(t, text[:30], parse(text), product)
		}
	}
}

func TestBondColumnsAreFound(t *testing.T) {
	path := func(weights ...float64) hamiltonian.Lattice {
		lattice := hamiltonian.Lattice{Sites: len(weights) + 1}
		for i, weight := range weights {
			lattice.Bonds = append(lattice.Bonds, hamiltonian.Bond{From: i, To: i + 1, Weight: weight})
		}
		return lattice
	}
	plain, weighted := path(1, 1), path(1.5, -2)
	for _, c := range []struct {
		text    string
		want    hamiltonian.Lattice
		warning string
	}{
		{"i,j,Jz\n0,1,1.5\n1,2,-2", weighted, `"Jz" is taken as J`},
		{"von;nach;Kopplung\n0;1;1,5\n1;2;-2", weighted, "title"},
		{"i,j,K (meV)\n0,1,1.5\n1,2,-2", weighted, "is taken as J"},
		{"strength,source,target\n1.5,0,1\n-2,1,2", weighted, ""},
		{"i,j,distance\n0,1,3.5\n1,2,3.5", plain, `ignored the column "distance"`},
		{"bond,a,b\n1,0,1\n2,1,2", plain, `ignored the column "bond"`},
		{"Kante,i,j\n1,0,1\n2,1,2", plain, `ignored the column "Kante"`},
		{"I,J,j\n0,1,1.5\n1,2,-2", weighted, ""},
		{"J,i,j\n1.5,0,1\n-2,1,2", weighted, ""},
		{"# J i j\n2 0 1\n3 1 2", path(2, 3), ""},
		{"1.5, 0, 1\n-2, 1, 2", weighted, "first column is taken as J"},
		{"[[1.5, 0, 1],\n [-2.0, 1, 2]]", weighted, "first column is taken as J"},
		{"0 1 {}\n1 2 {}", plain, ""},
		{"0 1 {'weight': 1.5}\n1 2 {'color': 'red', 'weight': np.float64(-2.0)}", weighted, "color"},
		{"i,j,J\n0,1,2\n1,2,1.5\n2,3,0.5", path(2, 1.5, 0.5), ""},
		{"0,1,2\n1,2,1.5\n2,3,1", path(2, 1.5, 1), ""},
		{"0,1,2\n1,0,2\n1,2,2\n2,1,2", path(2, 2), "repeats"},
		{"0,1,0\n1,2,1.5", path(0, 1.5), ""},
		{",0,1,2\n0,0,1,1.5\n1,1,2,-2", weighted, ""},
		{"\"i\" \"j\" \"J\"\n\"1\" 0 1 1.5\n\"2\" 1 2 -2", weighted, ""},
		{"2026-12-23\n0 1\n---\n1 2", plain, "as a rule"},
		{",,\n,i,j\n,0,1\n,1,2", plain, ""},
		{",0,1\n,1,2", plain, ""},
		{"i,j,ferro,J_err\n0,1,1.5,0.1\n1,2,-2,0.1", weighted, `"ferro" is taken as J`},
		{"0,1,\n1,2,", plain, ""},
		{"0 1\n1, 2", plain, ""},
		{"0,1,0\n1,2,0", hamiltonian.Lattice{Sites: 3}, "every J is 0"},
	} {
		got, warnings, err := hamiltonian.ReadBonds(strings.NewReader(c.text))
		if err != nil || !reflect.DeepEqual(got, c.want) || !warnedOf(warnings, c.warning) {
			t.Errorf("%q gave %v, %q, %v", c.text, got, warnings, err)
		}
	}
	for _, c := range [][2]string{
		{"0,1,1.5\n1,2,\n2,0,0.5", "line 2: the cell for J is empty"},
		{"0\t1\t\n1\t2\t0.5", "line 1: the cell for J is empty"},
		{"i,j,J\n0,1,\n1,2,", "line 2: the cell for J is empty"},
		{"i,j,Jxy,Jz\n0,1,1,2", "could be the coupling"},
		{"i,j,foo,bar\n0,1,1,2", "could be the coupling"},
		{"0 1 {'K': 2}", "could be the coupling"},
		{"1,0,1\n2,1,2\n3,2,3\n4,3,0", "could number the bonds"},
		{"4 3\n0 1\n1 2\n2 3", "count the sites"},
		{"0,1,2\n0,1,1.5\n1,2,-2.0", `line 1: "0,1,2" could be the header`},
		{"0,1,2\n0,1,2\n1,2,3", "could be the header"},
		{"0,1,2\n1,2,1\n1,0,3", "could be the header"},
		{"0,1,2\n0.0,1.0,1.5", "could be the header"},
		{"0,1,2\n0,2,1.5\n1,2,-2.0", "could be the header"},
		{"0,1\n0.0,2.0\n1.0,2.0", "could be the header"},
		{"0;1;1\n1;2;#NV", "spreadsheet"},
	} {
		if got, _, err := hamiltonian.ReadBonds(strings.NewReader(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q gave %v, %v; want an error with %q", c[0], got, err, c[1])
		}
	}
}

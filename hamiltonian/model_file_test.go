package hamiltonian_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
)

const molecule = `# A spin 5/2 between two radicals.
Sites = ["5/2", "1/2", 0.5]
Interactions = [
  ["J", "SdotS", 0, 1],
  ['J', 'SdotS', 0, 2],   # Rows add up.
  [0.3, "Sz Sz", 0, 0],
  [[0, 2], "Sx Sy", 1, 2],
  ["1/4", "Sz", 2],
]
Coordinates = [[0, 0], [1, 0], [-1, 0]]
[Parameters]
J = 12.5
[Gamma.C1.A]
characters = [[1.0, 0.0]]
`

func readModel(text string, opts hamiltonian.ModelOptions) (hamiltonian.Model, []string, error) {
	return hamiltonian.ReadModel(strings.NewReader(text), opts)
}

func TestAModelFileGivesItsMatrix(t *testing.T) {
	utf16 := "\xff\xfe"
	for _, c := range molecule {
		utf16 += string([]byte{byte(c), 0})
	}
	for coupling, opts := range map[string]hamiltonian.ModelOptions{"12.5": {}, "-3": {Parameters: map[string]complex128{"J": -3}}} {
		terms := "J Sx Sx 0 1; J Sy Sy 0 1; J Sz Sz 0 1; J Sx Sx 0 2; J Sy Sy 0 2; J Sz Sz 0 2; 0.3 Sz Sz 0 0; 2i Sx Sy 1 2; 0.25 Sz 2"
		want := check.ModelMatrix([]string{"2.5", "0.5", "0.5"}, spelt(strings.ReplaceAll(terms, "J", coupling)))
		for _, text := range []string{molecule, "\ufeff" + strings.ReplaceAll(molecule, "\n", "\r\n"), utf16} {
			model, warnings, err := readModel(text, opts)
			if err != nil || warnings != nil {
				t.Fatal(err, warnings)
			}
			check.Close(t, "J = "+coupling, matrixOf(model), want, 1e-12)
		}
	}
}

func TestAModelFileFindsItsSites(t *testing.T) {
	for _, c := range []struct {
		text          string
		opts          hamiltonian.ModelOptions
		sites, warned string
	}{
		{`Interactions = [[1, "SdotS", 0, 1]]`, hamiltonian.ModelOptions{}, "[spin 1/2 spin 1/2]", ""},
		{`Interactions = [[1, "SdotS", 0, 1], [1, "Sz", 2]]`, hamiltonian.ModelOptions{Spins: []float64{1, 0.5}}, "[spin 1 spin 1/2 spin 1]", ""},
		{`Interactions = [[1, "SdotS", 0, 1], [1, "Hop", 0, 1]]`, hamiltonian.ModelOptions{}, "[electron electron]", ""},
		{`Interactions = [[1, "tJSdotS", 0, 1], [1, "Hop", 0, 1]]`, hamiltonian.ModelOptions{}, "[t-J t-J]", "no site holds two electrons"},
		{"Sites = 'boson:2'\nInteractions = [[1, 'Hop', 0, 1]]", hamiltonian.ModelOptions{}, "[boson:2 boson:2]", ""},
		{"Sites = ['1']\nCoordinates = [[0], [1]]\nInteractions = [[1, 'Sz', 0]]", hamiltonian.ModelOptions{}, "[spin 1 spin 1]", ""},
		{`Interactions = [[1, "N", 0]]`, hamiltonian.ModelOptions{Sites: sitesNamed("fermion", "1")}, "[fermion spin 1]", ""},
		{`Interactions = [[1, "SdotS", 0, 2]]`, hamiltonian.ModelOptions{}, "[spin 1/2 spin 1/2 spin 1/2]", "no row names site 1"},
		{`Interactions = [[1, "Hop", 0, 1], [1, "NN", 0, 1], [1, "N", 0]]`, hamiltonian.ModelOptions{}, "[fermion fermion]", "spinless"},
		{`Interactions = [[1, "Cdag C", 0, 1]]`, hamiltonian.ModelOptions{}, "[fermion fermion]", "spinless"},
		{`Interactions = [[1, "Hop", 0, 1], [1, "NN", 0, 1], [1, "HubbardU"]]`, hamiltonian.ModelOptions{}, "[electron electron]", ""},
		{`Interactions = [[1, "Hopup", 0, 1], [1, "N", 0]]`, hamiltonian.ModelOptions{}, "[electron electron]", ""},
		{"Sites = 'electron'\nInteractions = [[1, 'Hop', 0, 1], [1, 'N', 0]]", hamiltonian.ModelOptions{}, "[electron electron]", ""},
		{`Interactions = [["HB", 2.5, 0, 1]]`, hamiltonian.ModelOptions{}, "[spin 1/2 spin 1/2]", "Heisenberg bonds"},
		{"title = 'One'\nInteractions = [[1, 'Sz', 0]]", hamiltonian.ModelOptions{}, "[spin 1/2]", `"title" is ignored`},
		{"Shifts = [[0]]\nInteractions = [[1, 'Sz', 0]]", hamiltonian.ModelOptions{}, "[spin 1/2]", `"Shifts" is ignored`},
		{"Interactions = [[1, 'Sz', 0]]\n[Parameters]\nD = 2", hamiltonian.ModelOptions{}, "[spin 1/2]", `no row uses the parameter "D"`},
	} {
		model, warnings, err := readModel(c.text, c.opts)
		check.OK(t, err)
		said := strings.Join(warnings, "\n")
		if fmt.Sprint(model.Sites()) != c.sites || !strings.Contains(said, c.warned) || (said == "") != (c.warned == "") {
			t.Errorf("%s has the sites %v and the warnings %q", c.text, model.Sites(), warnings)
		}
	}
}

func TestSumsAsXDiagWritesThem(t *testing.T) {
	var none hamiltonian.ModelOptions
	const bond = "Interactions = [ [ 'K', 'SzSz', 0, 1 ] ]\n"
	want := rows{}.and(2.5, "SzSz", 0, 1)
	readsAs(t, "[Interactions]\n"+bond+"  [Interactions.Params]\n  K = 2.5", none, want, "")
	readsAs(t, "Sites = [1]\n[H]\n"+bond+"[H.Constants]\nK = 2.5", none, want, "")
	readsAs(t, "Interactions = [[2, 'TotalNup'], [3, 'TotalNdn'], [0, 'Hop', 0, 1]]", none,
		rows{}.and(2, "Nup", 0).and(2, "Nup", 1).and(3, "Ndn", 0).and(3, "Ndn", 1), "")
	readsAs(t, "Interactions = [[[1, 2], 'Hop', 0, 1], [[1, -2], 'Hop', 0, 1]]", none, rows{}.and(2, "Hop", 0, 1), "")

	// This is the remedy for a complex coupling of before 0.5, which meant −(t·c†c + h.c.).
	readsAs(t, "Sites = 'fermion'\nInteractions = [[1, 'Hop', 0, 1], [[0, 2], 'HopAsym', 0, 1]]", none,
		rows{}.and(-1-2i, "Cdag C", 0, 1).and(-1+2i, "Cdag C", 1, 0), "")
}

func TestAMatrixHasXDiagsOrderOfStates(t *testing.T) {
	for text, want := range map[string]rows{
		"Interactions = [[2, 'Matrix', 0, [[-0.5, 0], [0, 0.5]]]]":                                        rows{}.and(2, "Sz", 0),
		"Interactions = [[1, 'Matrix', 0, [[[0, 0], [0, 0.5]], [[0, -0.5], [0, 0]]]]]":                    rows{}.and(1, "Sy", 0),
		"Sites = '1'\nInteractions = [[1, 'Matrix', 0, [[-1, 0, 0], [0, 0, 0], [0, 0, 1]]]]":              rows{}.and(1, "Sz", 0),
		"Sites = 'boson:1'\nInteractions = [[1, 'Matrix', 0, [[0, 0], [1, 0]]]]":                          rows{}.and(1, "Adag", 0),
		"Interactions = [[1, 'Matrix', 1, 0, [[0, 0, 0, 0], [-1, 0, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0]]]]": rows{}.and(2, "S+ Sz", 1, 0),
	} {
		readsAs(t, text, hamiltonian.ModelOptions{}, want, "")
	}
}

func TestBadModelFilesAreRefusedWithTheirRow(t *testing.T) {
	rows := func(second string) string {
		return "Sites = ['1', 'electron']\nInteractions = [\n[1, 'Sz', 0],\n" + second + "]\n"
	}
	for row, phrase := range map[string]string{
		`[1, "Heisenberg", 0, 1]`:    "unknown operator",
		`[1, "Nup", 0]`:              "site 0 (spin 1) has no operator Nup",
		`[1, "Sz", 2]`:               "there is no site 2",
		`[1, "Sz", 99999999999]`:     "there is no site 99999999999",
		`[1, "Sz", 0.5]`:             "a site is a whole number",
		`[1, "Cup", 1]`:              "odd number of fermion operators",
		`["K", "Sz", 0]`:             `"K" has no value`,
		`[nan, "Sz", 0]`:             "a coupling is a finite number",
		`[[1, 2, 3], "Sz", 0]`:       "a coupling is a finite number",
		`["SdotS", "J", 0, 1]`:       "a row is a coupling, an operator",
		`[1, 0, 1]`:                  "a row is a coupling, an operator",
		`[[1, 2], "Exchange", 0, 1]`: "changed its meaning in XDiag 0.5",
		`[[1, 2], "Exchange", 0, 1], [[1, -2], "Exchange", 1, 0]`: "ExchangeAsym",
		`[1, "Matrix"]`:                      "a square list of rows",
		`[1, "Matrix", 0, [[1, 0], [0]]]`:    "a square list of rows",
		`[1, "Matrix", 0, [[1, 0], [0, 1]]]`: "its sites have 3 states",
		`[1, "Matrix", 0, 0, [[1]]]`:         "distinct spins or bosons",
		`[1, "Matrix", 1, [[1]]]`:            "distinct spins or bosons",
		`[1, "Matrix", 2, [[1]]]`:            "there is no site 2",
		`7`:                                  "a row is a coupling, an operator",
	} {
		_, _, err := readModel(rows(row), hamiltonian.ModelOptions{})
		check.Fails(t, err, "row 2 of Interactions", phrase)
	}
	model, _, err := readModel(rows(`[[0, 1], "SzSz", 0, 1]`), hamiltonian.ModelOptions{})
	check.OK(t, err)
	_, err = model.Hermitian()
	check.Fails(t, err, "not Hermitian", "row 2 of Interactions")

	good := "Interactions = [[1, 'Sz', 0]]\n"
	for text, phrase := range map[string]string{
		rows(`[1, Sz, 0]`):                                                "line 4",
		"sites = ['1']\n" + good:                                          "must be spelt Sites",
		good + "[Parameters]\nSites = ['1']":                              "move it above",
		good + "[Gamma.A]\nSites = ['1']":                                 "move it above",
		"[Parameters]\nJ = 1\n" + good:                                    "move it above",
		good + "[Parameters]\nJ = 'large'":                                "finite number",
		"Sites = 4\n" + good:                                              "does not count them",
		"Sites = ['1', 'quark']\n" + good:                                 "site 1: no site is named",
		"Spin = 1\n" + good:                                               `"Spin" is not known`,
		"Interactions = [[1, 'SdotS', 1, 2]]":                             "count from 1",
		"Interactions = [[1, 'Hop', 0, 1], [1, 'N', 0], [1, 'HubbardU']]": "spinless fermions or bosons",
		"Interactions = [['t', 'Hop', 0, 1]]\n[Parameters]\nt = [1, 1]":   "XDiag 0.5",
		"Interactions = []":                                               "must list rows",
		"Interactions = [[1, 'HubbardU']]":                                "no row names a site",
		"Sites = ['1']":                                                   "has no Interactions",
		strings.Repeat("#\n", 9<<20) + good:                               "16 MiB",
		"Sites = [1, 1]\nCoordinates = [[0]]":                             "has no Interactions",
	} {
		_, _, err := readModel(text, hamiltonian.ModelOptions{})
		check.Fails(t, err, phrase)
	}
	_, _, err = readModel(molecule, hamiltonian.ModelOptions{Parameters: map[string]complex128{"j": 1}})
	check.Fails(t, err, `no row has the coupling "j"`, "couplings are J")
	_, _, err = readModel(molecule, hamiltonian.ModelOptions{Spins: []float64{1}})
	check.Fails(t, err, "its own Sites")
	_, _, err = readModel(strings.Replace(molecule, ", [-1, 0]", "", 1), hamiltonian.ModelOptions{})
	check.Fails(t, err, "places 2 sites")
	_, err = hamiltonian.Parse(molecule)
	check.Fails(t, err, "ReadModel")
}

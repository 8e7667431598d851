package hamiltonian_test

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/lattice"
)

// rows collects the terms that a file should give.
type rows []hamiltonian.Interaction

func (r rows) and(coefficient complex128, operator string, at ...int) rows {
	return append(slices.Clip(r), hamiltonian.Interaction{Coefficient: coefficient, Operator: operator, Sites: at})
}

func readsAs(t *testing.T, text string, opts hamiltonian.ModelOptions, want rows, warning string) hamiltonian.System {
	t.Helper()
	system, warnings, err := hamiltonian.ReadSystem(strings.NewReader(text), opts)
	if err != nil {
		t.Fatalf("%q: %v", text, err)
	}
	negated := check.Must(check.Must(hamiltonian.NewModel(system.Model.Sites(), want...)).Scale(-1))
	for _, left := range check.Must(sites.Of(check.Must(system.Model.Add(negated)))).Terms {
		if cmplx.Abs(left.Coefficient) > 1e-13 {
			t.Fatalf("%q differs by the term %v", text, left)
		}
	}
	if (warning == "") != (warnings == nil) || !strings.Contains(fmt.Sprint(warnings), warning) {
		t.Errorf("%q warns %q, want %q", text, warnings, warning)
	}
	return system
}

// The readers have their own tests. This one follows a file's sector and positions out to the caller.
func TestASystemHasWhatElseItsFileSays(t *testing.T) {
	const text = "model=Hubbard\r\nlattice=chain\r\nL=3\nU=1\nnelec=3\n2Sz=-1"
	ring := readsAs(t, text, hamiltonian.ModelOptions{Parameters: map[string]complex128{"U": 4}}, rows{}.and(4, "HubbardU"), "")
	if *ring.Sz != -0.5 || *ring.Particles != 3 || fmt.Sprint(ring.Coordinates, ring.Periods) != "[[0] [1] [2]] [[3]]" {
		t.Errorf("the ring is %+v", ring)
	}
	_, _, err := hamiltonian.ReadSystem(strings.NewReader(text), hamiltonian.ModelOptions{Shape: lattice.Shape{Size: []int{2}}})
	check.Fails(t, err, "only a model file with a Cell")
}

// integrals are those of three orbitals, for two spins that may differ.
type integrals struct{ isRestricted bool }

func (m integrals) pair(spin, i, j int) float64 {
	if m.isRestricted {
		spin = 0
	}
	return float64(1+spin) + float64((i+1)*(j+1))/8
}

func (m integrals) oneBody(spin, i, j int) float64 { return -m.pair(spin, i, j) / 2 }

func (m integrals) twoBody(s, u int, at [4]int) float64 {
	return m.pair(s, at[0], at[1]) * m.pair(u, at[2], at[3]) / 16
}

func quartets() (all [][4]int) {
	for n := range 81 {
		all = append(all, [4]int{n / 27, n / 9 % 3, n / 3 % 3, n % 3})
	}
	return all
}

func (m integrals) terms() rows {
	want, names := rows{}.and(0.75, ""), []string{"up", "dn"}
	for s := range 2 {
		for n := range 9 {
			want = want.and(complex(m.oneBody(s, n/3, n%3), 0), "Cdag"+names[s]+" C"+names[s], n/3, n%3)
		}
		for u := range 2 {
			for _, at := range quartets() {
				operator := fmt.Sprintf("Cdag%s Cdag%s C%[2]s C%[1]s", names[s], names[u])
				want = want.and(complex(m.twoBody(s, u, at)/2, 0), operator, at[0], at[2], at[3], at[1])
			}
		}
	}
	return want
}

// dump lists blocks of integrals, with some numbering of the orbitals and some row after each block.
func (m integrals) dump(keeps func(at [4]int) bool, number func(spin, orbital int) int, separator string) (text string) {
	twoBody, oneBody := [][2]int{{0, 0}, {1, 1}, {0, 1}}, 2
	if m.isRestricted {
		twoBody, oneBody = twoBody[:1], 1
	}
	for _, s := range twoBody {
		for _, at := range quartets() {
			if keeps(at) {
				text += fmt.Sprintf("%.15E %d %d %d %d\n", m.twoBody(s[0], s[1], at), number(s[0], at[0]), number(s[0], at[1]), number(s[1], at[2]), number(s[1], at[3]))
			}
		}
		text += separator
	}
	for s := range oneBody {
		for n := range 9 {
			text += fmt.Sprintln(m.oneBody(s, n/3, n%3), number(s, n/3), number(s, n%3), 0, 0)
		}
		text += separator
	}
	return text + "0.75 0 0 0 0\n"
}

func TestFCIDUMPInEachLayout(t *testing.T) {
	var none hamiltonian.ModelOptions
	all := func([4]int) bool { return true }
	eighth := func(at [4]int) bool { return at[0] >= at[1] && at[2] >= at[3] && 3*at[0]+at[1] >= 3*at[2]+at[3] }
	plain := func(_, orbital int) int { return orbital + 1 }
	same, apart := integrals{true}, integrals{false}
	molecule := readsAs(t, " &FCI NORB=  3,NELEC= 2,MS2=0,\n  ORBSYM=1,1,1,\n  ISYM=1,\n &END\n"+same.dump(all, plain, ""), none, same.terms(), "")
	if *molecule.Particles != 2 || molecule.Sz != nil {
		t.Errorf("the sector is %v, %v", molecule.Particles, molecule.Sz)
	}
	readsAs(t, "&fci norb=3 nelec=2 /\n-9 1 0 0 0\n"+strings.ReplaceAll(same.dump(eighth, plain, ""), "E", "D"), none, same.terms(), "")
	readsAs(t, "&FCI NORB=4,NELEC=2 /\n"+same.dump(all, plain, ""), none, same.terms(), "orbital 4")
	readsAs(t, "&FCI NORB=3,NELEC=2,IUHF=1 /\n"+apart.dump(all, plain, "0 0 0 0 0\n"), none, apart.terms(), "")
	readsAs(t, "&FCI NORB=6,NELEC=2,UHF=.TRUE. /\n"+apart.dump(all, func(s, i int) int { return 2*i + s + 1 }, ""), none, apart.terms(), "")
	readsAs(t, "&FCI NORB=3,NELEC=2 /\n"+apart.dump(all, func(s, i int) int { return 3*s + i + 1 }, ""), none, apart.terms(), "as Qiskit writes")
}

// Here (ij|kl) is the same as (kl|ij) and (ji|lk), but not as (ji|kl).
func TestFCIDUMPOfComplexOrbitals(t *testing.T) {
	var none hamiltonian.ModelOptions
	lz := []int{0, -1, 1}
	same := integrals{true}
	want := rows{}
	var general, angular, withSpins string
	for _, at := range quartets() {
		if lz[at[0]]+lz[at[2]] != lz[at[1]]+lz[at[3]] {
			continue
		}
		value := same.twoBody(0, 0, at)
		row := fmt.Sprintln(value, at[0]+1, at[1]+1, at[2]+1, at[3]+1)
		general += row
		if 3*at[0]+at[1] >= 3*at[2]+at[3] {
			angular += row
		}
		for n := range 4 {
			s, u, names := n/2, n%2, []string{"up", "dn"}
			operator := fmt.Sprintf("Cdag%s Cdag%s C%[2]s C%[1]s", names[s], names[u])
			want = want.and(complex(value/2, 0), operator, at[0], at[2], at[3], at[1])
			withSpins += fmt.Sprintln(value, 2*at[0]+s+1, 2*at[1]+s+1, 2*at[2]+u+1, 2*at[3]+u+1)
		}
	}
	want = want.and(-1, "Ntot", 0)
	const rest, restWithSpins = "-1 1 1 0 0\n0 0 0 0 0", "-1 1 1 0 0\n-1 2 2 0 0\n0 0 0 0 0"
	readsAs(t, "&FCI NORB=3,NELEC=2,IGENERAL=1 /\n"+general+rest, none, want, "")
	readsAs(t, "&FCI NORB=3,NELEC=2,SYML=3*-20,SYMLZ=0,-1,\n1,997*0 /\n"+angular+rest, none, want, "")
	readsAs(t, "&FCI NORB=6,NELEC=2,UHF=T,SYMLZ=2*0,2*-1,2*1 /\n"+withSpins+restWithSpins, none, want, "")

	unmarked := "&FCI NORB=6,NELEC=2,IGENERAL=1 /\n" + withSpins + restWithSpins
	readsAs(t, unmarked, hamiltonian.ModelOptions{SpinOrbitals: new(true)}, want, "")
	_, _, err := hamiltonian.ReadSystem(strings.NewReader(unmarked), none)
	check.Fails(t, err, "equal pairs", "spin-orbitals")
	spatial, _, err := hamiltonian.ReadSystem(strings.NewReader(unmarked), hamiltonian.ModelOptions{SpinOrbitals: new(false)})
	check.OK(t, err)
	check.Near(t, "the sites", float64(len(spatial.Model.Sites())), 6, 0)
}

func TestFCIDUMPRowsThatStandForThemselves(t *testing.T) {
	var none hamiltonian.ModelOptions
	all := func([4]int) bool { return true }
	plain := func(_, orbital int) int { return orbital + 1 }
	same, apart := integrals{true}, integrals{false}
	readsAs(t, "&FCI NORB=3,NELEC=2,IGENERAL=1,ITGENERAL=1 /\n"+same.dump(all, plain, ""), none, same.terms(), "")
	readsAs(t, "&FCI NORB=3,NELEC=2,IUHF=1,IGENERAL=1 /\n"+apart.dump(all, plain, "0 0 0 0 0\n"), none, apart.terms(), "")
	oneWay := rows{}.and(2, "Cdagup Cup", 0, 1).and(2, "Cdagdn Cdn", 0, 1)
	readsAs(t, "&FCI NORB=2,NELEC=2,ITGENERAL=1 /\n2 1 2 0 0\n0 0 0 0 0", none, oneWay, "")
	const labels = "&FCI NORB=1,NELEC=2,PNTGRP=C2V,OCC=1,0,CLOSED=1,0,SYMLZ=1000*0,TREL=.FALSE.,NPROP=3*0 /\n"
	readsAs(t, labels+"0.1234567-100 1 1 1 1\n2 1 1 0 0\n0 0 0 0 0", none, rows{}.and(2, "Ntot", 0), "")
	const solver = "$FCI NORB=1,NELEC=2,IPRTIM=0,INT=5,CORE=0.0,MAXIT=9,THR=1D-5,THRRES=.1,NROOT=2,\nMEMORY= 8000\n$END\n"
	readsAs(t, solver+"2 1 1 0 0\n0 0 0 0 0", none, rows{}.and(2, "Ntot", 0), "")
}

func TestPrintedFermionsAndSpins(t *testing.T) {
	var none hamiltonian.ModelOptions
	hopping := rows{}.and(0.5i, "Cdagup Cup", 0, 1).and(-0.5i, "Cdagup Cup", 1, 0).and(2, "Ndn Ndn", 0, 1).and(-1, "")
	readsAs(t, "FermionOperator:\n-1.0 [] +\n0.5j [0^ 2] +\n(-0-0.5j) [2^ 0] +\n2 [1^ 1 3^ 3]", none, hopping, "")
	readsAs(t, "Fermionic Operator\nnumber spin orbitals=4, number terms=4\n  -1.0\n+ 0.5j * ( +_0 -_1 )\n+ -0.5j * ( +_1 -_0 )\n+ 2 * ( +_2 -_2 +_3 -_3 )", none, hopping, "")
	readsAs(t, "1 [0^ 1] + 1 [1^ 0] - 2 [2^ 2]", none, rows{}.and(-1, "Hop", 0, 1).and(-2, "N", 2), "spinless")
	readsAs(t, "FermionOperator:\n2 [0^ 0 0^ 0] +\n1 [1^ 1]", none, rows{}.and(2, "Nup", 0).and(1, "Ndn", 0), "")
	spins := rows{}.and(1.5, "Sx Sy", 0, 1).and(-2, "Sz Sz", 1, 1)
	for _, text := range []string{
		"Spin Operator\nspin=3/2, number spins=3, number terms=2\n  1.5 * ( X_0 Y_1 )\n+ -2.0 * ( Z_1^2 )",
		"# Spin Operator\n# spin=3/2, number spins=3, number terms=2\n  1.5 * ( X_0 Y_1 )\n+ -2.0 * ( Z_1^2 )",
		"SpinOp({'X_0 Y_1': (1.5+0j), 'Z_1 Z_1': -2.0}, spin=3/2, num_spins=3, )",
	} {
		if got := fmt.Sprint(readsAs(t, text, none, spins, "").Model.Sites()); got != "[spin 3/2 spin 3/2 spin 3/2]" {
			t.Errorf("%q has the sites %s", text, got)
		}
	}
	const bare = "# No header\n  1.5 * ( X_0 Y_1 )\n+ -2.0 * ( Z_1^2 )"
	mixed := readsAs(t, bare, hamiltonian.ModelOptions{Spins: []float64{0.5, 1}}, spins, "")
	if got := fmt.Sprint(mixed.Model.Sites()); got != "[spin 1/2 spin 1]" {
		t.Errorf("the bare terms have the sites %s", got)
	}
}

func TestDoubtfulSystemsAreRefused(t *testing.T) {
	const molecule = "&FCI NORB=2,NELEC=2 /\n"
	for text, phrase := range map[string]string{
		"2 [0^ 0 0^ 0] +\n1 [1^ 1]":                  "BosonOperator",
		"1.0 * ( X_0 X_1 )":                          "give the spin",
		"&FCI NORB=2,NELEC=2,CORE=10.0 /":            "CORE is not read",
		"====\nNTransfer 2\n====":                    "give the namelist.def",
		"CalcMod a\nModPara b\nLocSpin c":            "cannot read a",
		molecule + "1 1 1 1 1":                       "cut short",
		molecule + "1 2 1 0 0\n2 1 2 0 0":            "another value",
		molecule + "1 9 1 0 0":                       "no orbital",
		molecule + "1 0.5 1 1 0 0":                   "complex",
		"&FCI NORB=2,NELEC=2,KSYM=0,1 /":             `"KSYM" is not known`,
		"&FCI NORB=2,NELEC=2,NPROP=0,0,2 /":          "NPROP marks",
		"&FCI NORB=2,NELEC=2,TREL=.TRUE. /":          "relativistic",
		"&FCI NORB=2,NELEC=2,SYMLZ=1 /":              "1 values for the 2",
		"&FCI NORB=2,NELEC=2,SYMLZ=0,p /":            "whole numbers",
		"&FCI NORB=2,NELEC=2,SYMLZ=0,1 /\n1 2 1 0 0": "line 2 does not conserve",
		"&FCI NORB=2,NELEC=5 /":                      "NELEC",
		"&FCI NORB=99999999,NELEC=2 /":               "limit",
		"1 [0^ 1] +":                                 "cut short",
		"1 [0^ 1] +\nt [1^ 0]":                       "line 2",
		"1 [999999999^ 0]":                           "at most",
		"SpinOp({'X_5': 1}, spin=1, num_spins=2)":    "not below",
	} {
		_, _, err := hamiltonian.ReadSystem(strings.NewReader(text), hamiltonian.ModelOptions{})
		check.Fails(t, cmp.Or(err, fmt.Errorf("%q was read", text)), phrase)
	}
}

func TestOtherToolsPrintedSums(t *testing.T) {
	want := check.Must(hamiltonian.Parse("X0 Z1 - 2 Z0")).String()
	for _, text := range []string{
		"<SparseObservable with 2 terms on 2 qubits: (1+0j)(Z_1 X_0) + (-2+0j)(Z_0)>",
		"<SparseObservable with 3 terms on 2 qubits: (1+0j)(Z_1 X_0) + (4+0j)(1_0) + (-2+0j)()>",
		"cirq.PauliSum(cirq.LinearDict({frozenset({(cirq.LineQubit(1), cirq.Z), (cirq.LineQubit(0), cirq.X)}): (1+0j), frozenset({(cirq.LineQubit(0), cirq.Z)}): (-2+0j)}))",
		`{"cirq_type": "PauliSum", "items": [[[[{"cirq_type": "LineQubit", "x": 0}, {"cirq_type": "_PauliX"}], [{"cirq_type": "LineQubit", "x": 1}, {"cirq_type": "_PauliZ"}]], 1],
			[[[{"cirq_type": "LineQubit", "x": 0}, {"cirq_type": "_PauliZ"}]], {"cirq_type": "complex", "real": -2, "imag": 0}]]}`,
		"(1+0j) [X 0 Z 1 ] +\n(-2+0j) [Z 0 ]", "(1,0) X 0 Z 1 + (-2,0) Z 0",
		"(1+0i) * X0Z1 + (-2+0i) * Z0", "[1+0j] XZ\n[-2+0j] ZI",
		"{(Xq[0], Zq[1]): 1.0, (Zq[0]): -2.0}",
		"Hamiltonian: 1.0 [X0 Z1] +\n-2.0 [Z0]", `{"paulis": ["ZX", "IZ"], "coeffs": [1.0, -2.0]}`, "ZX\n1.0\nIZ\n-2.0",
	} {
		if got, _, err := hamiltonian.Read(strings.NewReader(text), hamiltonian.ReadOptions{}); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v", text, got, err)
		}
	}
	for text, phrase := range map[string]string{
		"<SparseObservable with 2 terms on 2 qubits: (1+0j)(Z_1)>": "announces 2", "{(Xq[0]): 1.0, (Zq[0]): t}": "line 1",
		`{"paulis": ["ZX", "IZ"], "coeffs": [1.0]}`: "line 1", "\x80\x04\x95\x00": "pickle", "QISKIT\x0d\x00": "QPY",
		"\x89HDF\r\n\x1a\n\x00": "HDF5", "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 2": "a matrix",
	} {
		_, _, err := hamiltonian.Read(strings.NewReader(text), hamiltonian.ReadOptions{})
		check.Fails(t, err, phrase)
	}
}

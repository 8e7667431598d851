package hamiltonian_test

import (
	"context"
	"fmt"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

type term = hamiltonian.Interaction

// siteLists cover every kind, sizes 1 and odd, and strings that pass over spins and bosons.
var siteLists = [][]string{
	{"2.5"},
	{"electron"},
	{"0.5", "0.5", "0.5"},
	{"1", "0.5", "1.5"},
	{"fermion", "fermion", "fermion", "fermion", "fermion"},
	{"electron", "electron", "electron"},
	{"electron", "1", "fermion", "boson:2", "fermion"},
	{"fermion", "1.5", "boson:1", "electron"},
}

func sitesNamed(names ...string) (sites []hamiltonian.Site) {
	for _, name := range names {
		sites = append(sites, check.Must(hamiltonian.ParseSite(name)))
	}
	return sites
}

func modelOn(names []string, terms ...term) hamiltonian.Model {
	return check.Must(hamiltonian.NewModel(sitesNamed(names...), terms...))
}

func entriesOf[T linalg.Scalar](o kron.Operator[T]) linalg.Matrix[T] {
	entries := linalg.New[T](o.Dims())
	if err := o.Apply(context.Background(), entries, linalg.Identity[T](entries.Cols())); err != nil {
		panic(err)
	}
	return entries
}

func matrixOf(m hamiltonian.Model) linalg.Matrix[complex128] {
	return entriesOf(check.Must(hamiltonian.NewModelOperator[complex128](m)))
}

func TestModelsMatchPlainKroneckerProducts(t *testing.T) {
	check.Fields(t, testModels[float64], testModels[complex128])
}

func testModels[T linalg.Scalar](t *testing.T) {
	rng := check.Rand(1)
	for _, names := range siteLists {
		for _, count := range []int{0, 1, 25} {
			terms := check.Interactions[term](rng, names, count, check.ModelKind{Real: !num.IsComplex[T]()})
			terms = append(terms, term{Coefficient: complex(float64(count), 0)})
			model, plain := modelOn(names, terms...), check.ModelMatrix(names, terms)
			want := check.Build(plain.Rows(), plain.Cols(), func(i, j int) T {
				return num.FromParts[T](real(plain.At(i, j)), imag(plain.At(i, j)))
			})
			what := fmt.Sprint(names, count)
			product := check.Must(hamiltonian.NewModelOperator[T](model))
			check.Close(t, what+" as a product", entriesOf(product), want, 1e-12)
			adjoint := product.(kron.Adjointer[T]).Adjoint().(kron.Operator[T])
			check.Close(t, what+" as an adjoint", entriesOf(adjoint), want.H(), 1e-12)
			mpo := check.Must(hamiltonian.NewModelMPO[T](model))
			check.Close(t, what+" as an MPO", check.Must(mpo.Dense()), want, 1e-11)
			check.Near(t, what+": the constant", model.Constant(), plain.Trace()/complex(float64(plain.Rows()), 0), 1e-12)
		}
	}
}

func TestModelAlgebra(t *testing.T) {
	rng := check.Rand(2)
	for _, names := range siteLists {
		left := check.Interactions[term](rng, names, 6, check.ModelKind{})
		right := check.Interactions[term](rng, names, 6, check.ModelKind{})
		a, b := modelOn(names, left...), modelOn(names, right...)
		plainA, plainB := check.ModelMatrix(names, left), check.ModelMatrix(names, right)
		check.Close(t, fmt.Sprint(names, " a·b"), matrixOf(check.Must(a.Mul(b))), check.Mul(plainA, plainB), 1e-11)
		check.OK(t, plainB.AddScaled(2i, plainA))
		check.Close(t, fmt.Sprint(names, " b + 2i·a"), matrixOf(check.Must(b.Add(check.Must(a.Scale(2i))))), plainB, 1e-12)
		check.Must(check.Must(a.Add(a.Adjoint())).Hermitian())
		if !check.Must(a.Add(check.Must(a.Scale(-1)))).IsZero() || a.IsZero() {
			t.Errorf("%v: a − a is not 0, or a is", names)
		}
	}
}

func TestModelsConvertToAndFromPauliSums(t *testing.T) {
	rng := check.Rand(3)
	for _, names := range siteLists {
		terms := check.Interactions[term](rng, names, 12, check.ModelKind{})
		sum, err := modelOn(names, terms...).Sum()
		if slices.Contains(names, "1") || slices.Contains(names, "2.5") {
			check.Fails(t, err, "power of two")
			continue
		}
		check.OK(t, err)
		want := check.ModelMatrix(names, terms)
		check.Close(t, fmt.Sprint(names), check.PauliMatrix[complex128](sum.Qubits(), sum.Terms()), want, 1e-12)
		check.Close(t, fmt.Sprint(names, " and back"), matrixOf(check.Must(sum.Model())), want, 1e-12)
	}
	// OpenFermion's Jordan–Wigner transform of c†₀c₂ + c†₂c₀, whose even modes are spin up.
	hop := check.Must(modelOn([]string{"electron", "electron"}, term{Coefficient: -1, Operator: "Hopup", Sites: []int{0, 1}}).Sum())
	want := check.Must(check.Must(hamiltonian.Parse("0.5 X0 Z1 X2 + 0.5 Y0 Z1 Y2")).WithQubits(4))
	if hop.Len() != 2 {
		t.Errorf("the hop is %v", hop)
	}
	check.Close(t, "the hop", check.PauliMatrix[complex128](4, hop.Terms()), check.PauliMatrix[complex128](4, want.Terms()), 1e-15)
}

// spelt reads terms such as "0.5 S+ S- 0 1", with semicolons between.
func spelt(text string) (terms []term) {
	for part := range strings.SplitSeq(text, ";") {
		words := strings.Fields(part)
		count := len(words) / 2
		one := term{Coefficient: check.Must(strconv.ParseComplex(words[0], 128)), Operator: strings.Join(words[1:1+count], " ")}
		for _, word := range words[1+count:] {
			one.Sites = append(one.Sites, check.Must(strconv.Atoi(word)))
		}
		terms = append(terms, one)
	}
	return terms
}

func TestNamedOperatorsMatchTheirDefinitions(t *testing.T) {
	spins, electrons := []string{"1", "0.5", "1.5"}, []string{"electron", "fermion", "electron"}
	for _, c := range []struct {
		sites      []string
		name       string
		at         []int
		definition string
	}{
		{spins, "SdotS", []int{2, 0}, "1 Sx Sx 2 0; 1 Sy Sy 2 0; 1 Sz Sz 2 0"},
		{spins, "SdotS", []int{2, 2}, "3.75"},
		{spins, "SzSz", []int{0, 1}, "1 Sz Sz 0 1"},
		{spins, "Exchange", []int{0, 2}, "1 Sx Sx 0 2; 1 Sy Sy 0 2"},
		{spins, "ExchangeAsym", []int{0, 2}, "-1i Sx Sy 0 2; 1i Sy Sx 0 2"},
		{spins, "ScalarChirality", []int{2, 0, 1}, "0.5i Sz S+ S- 2 0 1; -0.5i Sz S- S+ 2 0 1; 0.5i Sz S+ S- 0 1 2; " +
			"-0.5i Sz S- S+ 0 1 2; 0.5i Sz S+ S- 1 2 0; -0.5i Sz S- S+ 1 2 0"},
		{spins, "TotalSz", nil, "1 Sz 0; 1 Sz 1; 1 Sz 2"},
		{electrons, "Hop", []int{2, 0}, "-1 Cdagup Cup 0 2; -1 Cdagup Cup 2 0; -1 Cdagdn Cdn 0 2; -1 Cdagdn Cdn 2 0"},
		{electrons, "Hopdn", []int{0, 2}, "-1 Cdagdn Cdn 0 2; -1 Cdagdn Cdn 2 0"},
		{electrons, "HopupAsym", []int{0, 2}, "-1 Cdagup Cup 0 2; 1 Cdagup Cup 2 0"},
		{electrons, "NtotNtot", []int{0, 2}, "1 N N 0 2"},
		{electrons, "NN", []int{0, 1}, "1 N N 0 1"},
		{electrons, "NupNdn", []int{2, 0}, "1 Nup Ndn 2 0"},
		{electrons, "tJSdotS", []int{0, 2}, "1 Sx Sx 2 0; 1 Sy Sy 2 0; 1 Sz Sz 2 0; -0.25 N N 0 2"},
		{electrons, "HubbardU", nil, "1 Nup Ndn 0 0; 1 Nup Ndn 2 2"},
		{electrons, "TotalN", nil, "1 N 0; 1 N 1; 1 N 2"},
		{[]string{"boson:3", "boson:2"}, "HubbardU", nil, "0.5 Adag Adag A A 0 0 0 0; 0.5 Adag Adag A A 1 1 1 1"},
		{[]string{"boson:3", "boson:2"}, "Hop", []int{0, 1}, "-1 Adag A 0 1; -1 Adag A 1 0"},
		{[]string{"fermion", "fermion", "fermion"}, "Hop", []int{0, 2}, "-1 Cdag C 0 2; -1 Cdag C 2 0"},
	} {
		got := matrixOf(modelOn(c.sites, term{Coefficient: 1, Operator: c.name, Sites: c.at}))
		check.Close(t, fmt.Sprint(c.name, c.at), got, check.ModelMatrix(c.sites, spelt(c.definition)), 1e-13)
	}
}

func TestTheTJSiteIsAnElectronsWithoutItsLastLevel(t *testing.T) {
	terms := spelt("0.7 Cdagup Cup 0 2; 1i Cdn Cdagup 1 0; 2 Sx N 1 2; 1 Cdagdn Cdn 2 1")
	var kept []int
	for state := range 64 {
		if state/16 < 3 && state/4%4 < 3 && state%4 < 3 {
			kept = append(kept, state)
		}
	}
	want := check.Submatrix(check.ModelMatrix([]string{"electron", "electron", "electron"}, terms), kept)
	check.Close(t, "t-J", matrixOf(modelOn([]string{"t-J", "t-J", "t-J"}, terms...)), want, 1e-13)
}

func TestCustomSitesAndTheLargestOnes(t *testing.T) {
	rng := check.Rand(4)
	a, b := check.Matrix[complex128](rng, 5, 5), check.Matrix[complex128](rng, 5, 5)
	site := check.Must(hamiltonian.CustomSite("five", map[string]linalg.Matrix[complex128]{"A": a, "B": b}))
	point := check.Must(hamiltonian.CustomSite("point", map[string]linalg.Matrix[complex128]{"two": check.Diagonal[complex128]([]float64{2})}))
	model := check.Must(hamiltonian.NewModel([]hamiltonian.Site{site, point, site}, spelt("1 B A two A 2 0 1 2")...))
	want := check.Kron(a, check.Mul(b, a))
	want.Scale(2)
	check.Close(t, "custom", matrixOf(model), want, 1e-12)
	check.Close(t, "custom, as an MPO", check.Must(check.Must(hamiltonian.NewModelMPO[complex128](model)).Dense()), want, 1e-11)

	for name, text := range map[string]string{"31.5": "1 Sx Sx Sz 0 0 0; 1 S+ S- 0 0", "boson:63": "1 N N N 0 0 0; 1 A Adag 0 0"} {
		want := check.ModelMatrix([]string{name}, spelt(text))
		check.Close(t, name, matrixOf(modelOn([]string{name}, spelt(text)...)), want, 1e-14*want.Norm())
	}
}

func TestCharges(t *testing.T) {
	sz, particles := hamiltonian.Charge{Name: "sz"}, hamiltonian.Charge{Name: "particles"}
	for _, c := range []struct {
		site, terms string
		want        []hamiltonian.Charge
	}{
		{"1", "1 Sx Sx 0 1; 1 Sy Sy 0 1; 3 Sz Sz 0 0", []hamiltonian.Charge{sz}},
		{"2.5", "0.1 Sx Sx 0 1; 0.1 Sy Sy 0 1; 1 Sx Sx 0 0; 1 Sy Sy 0 0", []hamiltonian.Charge{sz}},
		{"1", "1 Sx Sx 0 1; 0.999999 Sy Sy 0 1", []hamiltonian.Charge{{Name: "sz", Modulus: 2}}},
		{"1", "1 Sx 0", nil},
		{"electron", "1 Cdagup Cup 0 1", []hamiltonian.Charge{sz, particles}},
		{"electron", "1 Cdagup Cdagdn 0 1", []hamiltonian.Charge{sz, {Name: "particles", Modulus: 2}}},
		{"boson:3", "1 Adag A 0 1", []hamiltonian.Charge{particles}},
	} {
		if got := modelOn([]string{c.site, c.site}, spelt(c.terms)...).Charges(); !slices.Equal(got, c.want) {
			t.Errorf("%s conserves %v, want %v", c.terms, got, c.want)
		}
	}
}

func TestModelMPOsAreCompact(t *testing.T) {
	open, ring := check.Must(hamiltonian.Chain(12, hamiltonian.Open)), check.Must(hamiltonian.Chain(12, hamiltonian.Periodic))
	exchange := hamiltonian.Exchange{Coupling: 1, Anisotropy: 0.7, Field: 0.3}
	electrons := hamiltonian.Hubbard{Hopping: 1, Interaction: 4, ChemicalPotential: 1}
	for i, c := range []struct {
		model hamiltonian.Model
		bond  int
	}{
		{check.Must(hamiltonian.NewMagnet(open, hamiltonian.Magnet{Spins: []float64{1}, Exchange: exchange, SingleIon: 2})), 5},
		{check.Must(hamiltonian.NewMagnet(open, hamiltonian.Magnet{Spins: []float64{7.5, 0.5}, Exchange: exchange})), 5},
		{check.Must(hamiltonian.NewMagnet(ring, hamiltonian.Magnet{Spins: []float64{2.5}, Exchange: exchange})), 8},
		{check.Must(hamiltonian.NewHubbard(open, electrons)), 6},
		{check.Must(hamiltonian.NewHubbard(ring, electrons)), 10},
	} {
		if got := slices.Max(check.Must(hamiltonian.NewModelMPO[float64](c.model)).BondDims()); got != c.bond {
			t.Errorf("model %d has the bond %d, want %d", i, got, c.bond)
		}
	}
}

func TestBadModelsAreRefusedWithTheirInteraction(t *testing.T) {
	sites := sitesNamed("1", "electron", "31.5", "31.5", "31.5", "31.5")
	for phrase, bad := range map[string]term{
		`unknown operator "Sq"`:               {Operator: "Sq", Sites: []int{0}},
		"did you mean SdotS?":                 {Operator: "sdots", Sites: []int{0, 1}},
		"site 0 (spin 1) has no operator Cup": {Operator: "Cdagup Cup", Sites: []int{1, 0}},
		"which Hop needs":                     {Operator: "Hop", Sites: []int{1, 0}},
		"there is no site 6":                  {Operator: "Sz", Sites: []int{6}},
		"there is no site -1":                 {Operator: "Sz", Sites: []int{-1}},
		"odd number of fermion operators":     {Operator: "Cup Sz", Sites: []int{1, 0}},
		"SdotS takes 2 sites, not 1":          {Operator: "SdotS", Sites: []int{0}},
		"2 operators and 1 sites":             {Operator: "Sz Sz", Sites: []int{0}},
		"cannot be a factor":                  {Operator: "SdotS Sz", Sites: []int{0, 1, 2}},
		"not finite":                          {Coefficient: cmplx.NaN(), Operator: "Sz", Sites: []int{0}},
		"at most 32 operators":                {Operator: strings.Repeat("Sz ", 33), Sites: make([]int, 33)},
		"limit of 1048576 matrix elements":    {Operator: "Sx Sx Sx Sx", Sites: []int{2, 3, 4, 5}},
	} {
		_, err := hamiltonian.NewModel(sites, term{Coefficient: 1}, bad)
		check.Fails(t, err, "interaction 1", phrase)
	}
	_, err := modelOn([]string{"1", "1"}, spelt("1 Sz 0; 1 S+ S- 0 1")...).Hermitian()
	check.Fails(t, err, "not Hermitian", "interaction 1, S+ S- on [0 1]")
	_, err = modelOn([]string{"1"}, spelt("1i")...).Hermitian()
	check.Fails(t, err, "not Hermitian")
	_, err = modelOn([]string{"1"}).Add(modelOn([]string{"boson:2"}))
	check.Fails(t, err, "spin 1 in one model and boson:2 in the other")
	_, err = hamiltonian.NewModel(sites, spelt("1e308 Sz 2; 1e308 Sz 2")...)
	check.Fails(t, err, "overflows")
	_, err = hamiltonian.NewModelOperator[float64](modelOn([]string{"1"}, spelt("1 Sy 0")...))
	check.Fails(t, err, "complex128")
	_, err = hamiltonian.NewModelOperator[float64](modelOn(slices.Repeat([]string{"1"}, 50)))
	check.Fails(t, err, "memory")
	for text, phrase := range map[string]string{
		"0": "positive multiple of 1/2", "0.7": "multiple of 1/2", "32": "limit of 64", "1/0": "no site is named",
		"boson": "as in boson:3", "boson:64": "limit of 63", "photon": "no site is named",
	} {
		_, err := hamiltonian.ParseSite(text)
		check.Fails(t, err, phrase)
	}
	_, err = hamiltonian.CustomSite("odd", map[string]linalg.Matrix[complex128]{"A": linalg.New[complex128](2, 3)})
	check.Fails(t, err, `operator "A"`, "2×3")
	if got := matrixOf(hamiltonian.Model{}); got.Rows() != 1 || got.At(0, 0) != 0 {
		t.Errorf("the zero model is %v", got)
	}
}

func ExampleNewModel() {
	sites := []hamiltonian.Site{hamiltonian.Electron(), hamiltonian.Electron()}
	dimer, err := hamiltonian.NewModel(sites,
		hamiltonian.Interaction{Coefficient: 1, Operator: "Hop", Sites: []int{0, 1}},
		hamiltonian.Interaction{Coefficient: 4, Operator: "HubbardU"},
	)
	if err != nil {
		panic(err)
	}
	fmt.Printf("mean energy %.1f, conserves %v\n", real(dimer.Constant()), dimer.Charges())
	// Output: mean energy 2.0, conserves [{sz 0} {particles 0}]
}

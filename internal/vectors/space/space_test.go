package space_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/networks/blocks"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/vectors/hilbert"
	"github.com/kronsketch/kronsketch/internal/vectors/pauli"
	"github.com/kronsketch/kronsketch/internal/vectors/sector"
	"github.com/kronsketch/kronsketch/internal/vectors/space"
	"github.com/kronsketch/kronsketch/linalg"
)

type (
	interaction = hamiltonian.Interaction
	matrix      = linalg.Matrix[complex128]
)

// matrixOf applies a block operator to the basis, two states at a time.
func matrixOf(s traceless.Sum) linalg.Matrix[complex128] {
	const width = 2
	n := int(s.Space.States())
	operator := check.Must(s.BlockOperator(width))
	m := linalg.New[complex128](n, n)
	for left := 0; left < n; left += width {
		x, re, im := make([]float64, n*width), make([]float64, n*width), make([]float64, n*width)
		for lane := range min(width, n-left) {
			x[(left+lane)*width+lane] = 1
		}
		for part := range len(operator.Real.Cuts()) - 1 {
			operator.Real.AddProduct(re, x, 1, part, false)
			if operator.Imag != nil {
				operator.Imag.AddProduct(im, x, 1, part, false)
			}
		}
		for at := range re {
			if col := left + at%width; col < n {
				m.Set(at/width, col, complex(re[at], im[at]))
			}
		}
	}
	return m
}

// moments returns tr exp(−H) and tr O·exp(−H).
func moments(h, o linalg.Matrix[complex128]) (z, average float64) {
	energies, vectors, err := linalg.EigenHermitian(h)
	if err != nil {
		panic(err)
	}
	rotated := check.Mul(vectors.H(), check.Mul(o, vectors))
	for i, energy := range energies {
		z += math.Exp(-energy)
		average += math.Exp(-energy) * real(rotated.At(i, i))
	}
	return z, average
}

// requireSameTraces adds up the sectors, and returns how many were computed and how many there are.
func requireSameTraces(t *testing.T, h traceless.Sum, o traceless.Written, denseH, denseO matrix) (computed, all int) {
	t.Helper()
	operator := check.Must(h.Adopt(o))
	sectors := sectorsOf(h, space.Options{Strings: space.ForProducts}, operator)
	var z, average float64
	for _, s := range sectors {
		ownZ, ownAverage := moments(matrixOf(s.H), matrixOf(s.Measured[0]))
		for _, image := range s.Images {
			weight := image.Copies * math.Exp(-h.Constant-s.H.Constant-image.Shift)
			z += weight * ownZ
			average += weight * (operator.Constant*ownZ + image.Signs[0]*(ownAverage+s.Measured[0].Constant*ownZ))
			all += int(image.Copies)
		}
	}
	wantZ, wantAverage := moments(denseH, denseO)
	check.Near(t, "Z", z/wantZ, 1, 1e-11)
	check.Near(t, "the average", average/z, wantAverage/wantZ, 1e-11)
	requireEigenstates(t, h, sectors, denseH)
	return len(sectors), all
}

func sectorsOf(h traceless.Sum, opts space.Options, measured ...traceless.Sum) []space.Sector {
	return check.Must(check.Must(space.Find(h, measured, opts)).Sectors(measured))
}

// requireEigenstates checks that the states of all copies of all images are a basis that diagonalises H.
func requireEigenstates(t *testing.T, h traceless.Sum, sectors []space.Sector, denseH matrix) {
	t.Helper()
	n := denseH.Rows()
	states, energies := linalg.New[complex128](n, n), linalg.New[complex128](n, n)
	at := 0
	for _, s := range sectors {
		levels, vectors, err := linalg.EigenHermitian(matrixOf(s.H))
		check.OK(t, err)
		for _, image := range s.Images {
			for copyNumber := range int(image.Copies) {
				for i, level := range levels {
					state := check.Must(space.State(image, copyNumber, vectors.Col(i), blocks.Truncation{}))
					copy(states.Col(at), check.Must(check.Must(blocks.Dense[complex128](state)).Amplitudes()))
					energies.Set(at, at, complex(level+h.Constant+s.H.Constant+image.Shift, 0))
					at++
				}
			}
		}
	}
	check.Close(t, "the overlaps", check.Mul(states.H(), states), linalg.Identity[complex128](n), 1e-7)
	check.Close(t, "H", check.Mul(states.H(), check.Mul(denseH, states)), energies, 1e-7)
}

// anyOperator need not be Hermitian.
type anyOperator struct{ sites.Sum }

func (o anyOperator) OnSites() (sites.Sum, error)         { return o.Sum, nil }
func (o anyOperator) Strings() (int, []pauli.Term, error) { return o.Pauli() }
func (o anyOperator) Rows() hilbert.Matrix {
	return sector.Rows(check.Must(sector.New(o.Sites, nil)), o.Sum)
}

// requireCouplings puts an operator together again from its parts between the sectors.
func requireCouplings(t *testing.T, h traceless.Sum, o sites.Sum, denseO matrix) {
	t.Helper()
	n := denseO.Rows()
	sectors := sectorsOf(h, space.Options{Strings: space.ForProducts, Unfolded: true})
	partition := space.Partition[complex128](sectors)
	isometries := map[string]matrix{}
	for i, s := range sectors {
		isometry := linalg.New[complex128](n, int(s.H.Space.States()))
		for col := range isometry.Cols() {
			v := isometry.Col(col)
			partition.Within(v, i)[col] = 1
			partition.Join(v)
			back := slices.Clone(v)
			partition.Split(back)
			check.Near(t, "an amplitude that is joined and split", partition.Within(back, i)[col], 1, 0)
			check.Near(t, "its length", vec.Norm(back), 1, 0)
			blocks.Normalize(v)
		}
		isometries[s.Name()] = isometry
	}
	sum := linalg.New[complex128](n, n)
	for _, s := range sectors {
		for _, c := range check.Must(s.Couplings(anyOperator{o})) {
			to, from := isometries[s.Name()], isometries[c.From.Name()]
			part, read := linalg.New[complex128](to.Cols(), from.Cols()), c.Rows()
			for row := range part.Rows() {
				for _, e := range read(row) {
					part.Set(row, e.Col, e.Value)
				}
			}
			check.OK(t, sum.AddScaled(1, check.Mul(to, check.Mul(part, from.H()))))
		}
	}
	check.Close(t, "the operator", sum, denseO, 1e-12)
}

func TestAnyPauliSumLeadsBetweenTheSectorsOfStrings(t *testing.T) {
	rng := check.Rand(2)
	for round := range 60 {
		qubits := 1 + round%5
		terms := check.PauliTerms[complex128, hamiltonian.Term](rng, qubits, round%7)
		h := check.Must(traceless.FromPauli(check.Must(hamiltonian.New(qubits, terms...))))
		other := check.PauliTerms[complex128, hamiltonian.Term](rng, qubits, 8)
		for i := range other {
			other[i].Coefficient *= complex(rng.NormFloat64(), rng.NormFloat64())
		}
		o := check.Must(sites.FromPauli(sites.SpinHalf(), qubits, other))
		requireCouplings(t, h, o, check.PauliMatrix[complex128](qubits, other))
	}
}

// The product of an odd number of Y is imaginary, and so are its sectors.
func TestARealSumCanKeepRealSectors(t *testing.T) {
	rng := check.Rand(3)
	wouldBeComplex := 0
	for round := range 60 {
		qubits := 2 + round%4
		var terms []hamiltonian.Term
		for range 1 + round%7 {
			letters := []string{"YY", "YY", "XX", "XZ", "ZX"}[rng.IntN(5)]
			terms = append(terms, hamiltonian.Term{Coefficient: complex(rng.NormFloat64(), 0), Paulis: letters, Qubits: rng.Perm(qubits)[:2]})
		}
		h := check.Must(traceless.FromPauli(check.Must(hamiltonian.New(qubits, terms...))))
		isReal := func(opts space.Options) bool {
			sectors := sectorsOf(h, opts)
			v := make([]complex128, 1<<qubits)
			for i := range v {
				v[i] = complex(rng.NormFloat64(), 0)
			}
			space.Partition[complex128](sectors).Join(v)
			hasRealStates := !slices.ContainsFunc(v, func(x complex128) bool { return imag(x) != 0 })
			return hasRealStates && !slices.ContainsFunc(sectors, func(s space.Sector) bool { return !s.H.Real })
		}
		if !isReal(space.Options{Strings: space.ForProducts}) {
			wouldBeComplex++
		}
		opts := space.Options{Strings: space.ForProducts, Real: true}
		if !isReal(opts) {
			t.Errorf("%v has complex sectors", terms)
		}
		requireEigenstates(t, h, sectorsOf(h, opts), check.PauliMatrix[complex128](qubits, terms))
	}
	check.Between(t, "the sums with imaginary strings", float64(wouldBeComplex), 3, 100)
}

// Few terms leave many symmetries, of which some anticommute.
func TestPauliSectorsAddUpToTheWhole(t *testing.T) {
	rng := check.Rand(1)
	withCopies := 0
	for round := range 80 {
		qubits := 1 + round%6
		terms := check.PauliTerms[complex128, hamiltonian.Term](rng, qubits, round%9)
		observed := slices.Concat(terms[:len(terms)/2], check.PauliTerms[complex128, hamiltonian.Term](rng, qubits, 12))
		h := check.Must(traceless.FromPauli(check.Must(hamiltonian.New(qubits, terms...))))
		o := traceless.Pauli{Sum: check.Must(hamiltonian.New(qubits, observed...))}
		computed, all := requireSameTraces(t, h, o, check.PauliMatrix[complex128](qubits, terms), check.PauliMatrix[complex128](qubits, observed))
		if computed < all {
			withCopies++
		}
	}
	// These terms commute, and overlap on every qubit.
	commuting := check.Must(hamiltonian.Parse("X0 X1 X2 X3 + 0.7 Z0 Z1 + 0.4 Y0 Y1 Z2 Z3 - 0.2 Z1 Z2 + 0.9 X0 Y1 Y2 X3"))
	observed := check.Must(commuting.Add(check.Must(hamiltonian.Parse("Z0 Z3 + 2 Y0 Y1 Y2 Y3 + 3 Z2 Z3"))))
	requireSameTraces(t, check.Must(traceless.FromPauli(commuting)), traceless.Pauli{Sum: observed},
		check.PauliMatrix[complex128](4, commuting.Terms()), check.PauliMatrix[complex128](4, observed.Terms()))
	check.Between(t, "the sums with equal sectors", float64(withCopies), 10, 70)
}

func chain(sites int, coefficient complex128, operator string) (terms []interaction) {
	for i := range sites - 1 {
		terms = append(terms, interaction{Coefficient: coefficient * complex(1+0.1*float64(i), 0), Operator: operator, Sites: []int{i, i + 1}})
	}
	return terms
}

func TestChargeSectorsAreFoundAndAddUpToTheWhole(t *testing.T) {
	spins, electrons := []string{"1", "0.5", "1.5", "1"}, []string{"electron", "electron", "electron"}
	fermions := slices.Repeat([]string{"fermion"}, 6)
	on := func(coefficient complex128, operator string, sites ...int) []interaction {
		return []interaction{{Coefficient: coefficient, Operator: operator, Sites: sites}}
	}
	for name, c := range map[string]struct {
		sites         []string
		h, o          []interaction
		computed, all int
	}{
		"a field":            {spins, slices.Concat(chain(4, 1, "SdotS"), on(0.7, "TotalSz")), on(1, "Sz", 0), 5, 9},
		"an uneven field":    {spins, slices.Concat(chain(4, 1, "SdotS"), on(1, "Sz", 1)), on(1, "Sz", 0), 9, 9},
		"an uneven operator": {spins, chain(4, 1, "SdotS"), slices.Concat(on(1, "Sz", 0), on(1, "SzSz", 0, 2)), 9, 9},
		"a twist":            {spins, slices.Concat(chain(4, 1, "SdotS"), chain(4, 0.4i, "ExchangeAsym")), on(1i, "ExchangeAsym", 0, 1), 5, 9},
		"a parity":           {spins, slices.Concat(chain(4, 1, "SdotS"), on(0.5, "Sx Sx", 0, 0)), on(1, "Sy Sy", 0, 2), 2, 2},
		"no symmetry":        {spins, slices.Concat(chain(4, 1, "SdotS"), on(0.5, "Sx", 0), on(0.3, "Sz", 1)), on(1, "Sy", 3), 1, 1},
		"electrons":          {electrons, slices.Concat(chain(3, 1, "Hop"), on(3, "Nupdn", 1)), on(1, "Hop", 0, 2), 10, 16},
		"pairing":            {fermions, slices.Concat(chain(6, 1, "Hop"), on(1, "Cdag Cdag", 0, 3), on(1, "C C", 3, 0), on(1, "Hop", 0, 2)), on(1, "N", 2), 2, 2},
		"two species":        {fermions, slices.Concat(on(1, "Hop", 0, 2), on(1, "Hop", 2, 4), on(1, "Hop", 1, 3), on(1, "Hop", 3, 5), chain(6, 2, "NN")), on(1, "Hop", 0, 4), 16, 16},
	} {
		t.Run(name, func(t *testing.T) {
			var all []hamiltonian.Site
			for _, site := range c.sites {
				all = append(all, check.Must(hamiltonian.ParseSite(site)))
			}
			h, o := check.Must(hamiltonian.NewModel(all, c.h...)), check.Must(hamiltonian.NewModel(all, c.o...))
			dense := func(m hamiltonian.Model) linalg.Matrix[complex128] {
				operator := check.Must(hamiltonian.NewModelOperator[complex128](m))
				n, _ := operator.Dims()
				matrix := linalg.New[complex128](n, n)
				check.OK(t, operator.Apply(t.Context(), matrix, linalg.Identity[complex128](n)))
				return matrix
			}
			split := check.Must(traceless.FromModel(h, nil))
			raising := slices.Concat(c.o, on(0.3+1i, "S+", 1), on(2, "S+ S+", 0, 2))
			if c.sites[0] != spins[0] {
				creator := map[string]string{"electron": "Cdagdn", "fermion": "Cdag"}[c.sites[0]]
				raising = slices.Concat(c.o, on(0.3+1i, creator+" "+creator, 0, 2))
			}
			other := check.Must(hamiltonian.NewModel(all, raising...))
			requireCouplings(t, split, check.Must(sites.Of(other)), dense(other))
			computed, count := requireSameTraces(t, split, traceless.Model{Model: o}, dense(h), dense(o))
			if got, want := fmt.Sprint(computed, " of ", count), fmt.Sprint(c.computed, " of ", c.all); got != want {
				t.Errorf("%s sectors are computed, want %s", got, want)
			}
		})
	}
}

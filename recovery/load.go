package recovery

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/npz"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

// ErrComplexPlan reports a plan that [LoadPlan] must load as complex128.
var ErrComplexPlan = errors.New("its queries are complex")

// LoadPlan reads what [Plan.Save] wrote. A real plan also loads as complex, for complex answers.
func LoadPlan[T linalg.Scalar](name string) (*Plan[T], error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, wrap(err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	p, err := decodePlan[T](file)
	if err != nil {
		return nil, fmt.Errorf("recovery: cannot load the plan %s: %w", name, err)
	}
	return p, nil
}

func decodePlan[T linalg.Scalar](file *os.File) (*Plan[T], error) {
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	archive, err := npz.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	if err := archive.CheckVersion(versionName, planVersion); err != nil {
		return nil, err
	}
	x, _ := archive.Open("x")
	y, _ := archive.Open("y")
	if x.IsComplex() && !num.IsComplex[T]() {
		return nil, ErrComplexPlan
	}
	p, err := readPlan[T](archive, y, x)
	if archive.Err != nil {
		err = archive.Err // An array that could not be read is the cause of whatever followed.
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged or not a plan: %w", err)
	}
	return p, nil
}

func readPlan[T linalg.Scalar](archive *npz.Reader, y, x npy.Header) (*Plan[T], error) {
	base := krsketch.Base(archive.Text("base"))
	seed := archive.Integers("seed")
	knownBase := base == "" || slices.Contains(krsketch.Bases(), base)
	if len(seed) != 1 || len(x.Shape) < 2 || len(y.Shape) < 2 || !knownBase {
		return nil, errors.New("its seed, base or queries are malformed")
	}
	if base == "" && !x.IsComplex() && num.IsComplex[T]() {
		base = krsketch.RealSpherical // The default differs between the fields.
	}
	family, err := readFamily[T](archive, y.Shape[1], x.Shape[1])
	if err != nil {
		return nil, err
	}
	p := &Plan[T]{family: family, base: base, seed: uint64(seed[0]), count: x.Shape[0]}
	_, err = p.Options().budget(family)
	if err != nil || p.count == 0 {
		return nil, errors.Join(err, errors.New("its queries do not suit its family"))
	}
	yShape, xShape := family.shapes(p.count)
	p.ys = npz.Doubles[T](archive, "y", yShape...)
	p.xs = npz.Doubles[T](archive, "x", xShape...)
	if archive.Err != nil {
		return nil, archive.Err
	}
	if err := p.checkQueries(); err != nil {
		return nil, err
	}
	return p, nil
}

// checkQueries refuses stored vectors that no plan could have drawn.
func (p *Plan[T]) checkQueries() error {
	const normTolerance = 1e-12
	if !num.AllFinite(p.xs) || !num.AllFinite(p.ys) {
		return errors.New("its queries hold NaN or an infinity")
	}
	if p.family.qubits == 0 {
		return nil
	}
	for i := 0; i < len(p.xs); i += 2 {
		up, down := p.xs[i], p.xs[i+1]
		isConjugate := p.ys[i] == num.Conj(up) && p.ys[i+1] == num.Conj(down)
		if !isConjugate || math.Abs(num.Abs2(up)+num.Abs2(down)-1) > normTolerance {
			return fmt.Errorf("query %d is not the energy of a product of unit vectors", i/p.family.cols)
		}
	}
	return nil
}

func readFamily[T linalg.Scalar](archive *npz.Reader, rows, cols int) (Family[T], error) {
	kind := archive.Text("family")
	switch kind {
	case kindToeplitz, kindHankel, kindCirculant:
		return newShifts[T](kind, rows, cols)
	case kindDiagonal, kindBanded, kindPattern:
		return readPattern[T](archive, kind, rows, cols)
	case kindBasis:
		return readBasis[T](archive, rows, cols)
	case kindPauli:
		return readStrings[T](archive.Text("strings"), cols)
	}
	return Family[T]{}, fmt.Errorf("its family %s is unknown", textfile.Excerpt(kind))
}

func readPattern[T linalg.Scalar](archive *npz.Reader, kind string, rows, cols int) (Family[T], error) {
	row := archive.Integers("row")
	col := archive.Integers("col")
	if len(row) != len(col) {
		return Family[T]{}, errors.New("its rows and columns differ in number")
	}
	places := make([][2]int, len(row))
	for k := range places {
		places[k] = [2]int{row[k], col[k]}
	}
	f, err := Pattern[T](rows, cols, places)
	f.kind = kind
	return f, err
}

// readBasis reads a list of entries, each with the number of its matrix, in rising order of those.
func readBasis[T linalg.Scalar](archive *npz.Reader, rows, cols int) (Family[T], error) {
	matrix := archive.Integers("matrix")
	row := archive.Integers("row")
	col := archive.Integers("col")
	values := npz.Doubles[T](archive, "value", len(matrix))
	if len(row) != len(matrix) || len(col) != len(matrix) || len(values) != len(matrix) {
		return Family[T]{}, errors.New("the arrays of its basis differ in length")
	}
	var matrices []kron.Operator[T]
	next := 0
	for next < len(matrix) {
		var entries []linalg.Entry[T]
		for ; next < len(matrix) && matrix[next] == len(matrices); next++ {
			entries = append(entries, linalg.Entry[T]{Row: row[next], Col: col[next], Value: values[next]})
		}
		if len(entries) == 0 {
			return Family[T]{}, fmt.Errorf("matrix %d of its basis is missing or out of order", len(matrices))
		}
		operator, err := operatorOfEntries(rows, cols, entries)
		if err != nil {
			return Family[T]{}, err
		}
		matrices = append(matrices, operator)
	}
	return Basis(matrices...)
}

// operatorOfEntries stores a matrix densely if over a quarter of it is filled, and else sparsely.
func operatorOfEntries[T linalg.Scalar](rows, cols int, entries []linalg.Entry[T]) (kron.Operator[T], error) {
	const mostSparseShare = 0.25
	sparse, err := linalg.NewSparse(rows, cols, entries)
	if err != nil {
		return nil, err
	}
	if float64(len(entries)) <= mostSparseShare*float64(rows)*float64(cols) {
		return kron.FromSparse(sparse), nil
	}
	dense, err := sparse.Dense()
	if err != nil {
		return nil, err
	}
	return kron.FromMatrix(dense), nil
}

// readStrings reads the label of one Pauli string from each line.
func readStrings[T linalg.Scalar](text string, qubits int) (Family[T], error) {
	var terms []hamiltonian.Term
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "I" {
			line = "1" // The parser knows the identity as a bare coefficient.
		}
		parsed, err := paulitext.Parse(line, "")
		if err != nil || len(parsed.Terms) != 1 || parsed.Terms[0].Coefficient != 1 {
			return Family[T]{}, fmt.Errorf("%s is not a Pauli string", textfile.Excerpt(line))
		}
		terms = append(terms, hamiltonian.Term(parsed.Terms[0]))
	}
	return Pauli[T](qubits, terms...)
}

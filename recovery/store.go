package recovery

import (
	"context"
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
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/krsketch"
	"github.com/kronsketch/kronsketch/linalg"
)

const (
	planVersion = 1
	versionName = "kronsketch_plan_version"
)

// ErrComplexPlan reports a plan that [LoadPlan] must load as complex128.
var ErrComplexPlan = errors.New("its queries are complex")

// shapes returns those of the arrays y and x.
func (f Family[T]) shapes(count int) (y, x []int) {
	if f.qubits > 0 {
		return []int{count, f.qubits, 2}, []int{count, f.qubits, 2}
	}
	return []int{count, f.rows}, []int{count, f.cols}
}

// Save writes the plan to a .npz file, which appears whole or not at all. NumPy opens it;
// docs/recovery.md gives its layout.
func (p *Plan[T]) Save(name string) error {
	if p.count == 0 {
		return errors.New("recovery: the plan is empty")
	}
	return wrap(atomicfile.WriteAll(context.Background(), atomicfile.File{Name: name, Write: func(file io.Writer) error {
		archive := npz.NewWriter(file)
		yShape, xShape := p.family.shapes(p.count)
		archive.Integers(versionName, planVersion)
		archive.Add("family", func(w io.Writer) error { return npy.WriteText(w, p.family.kind) })
		archive.Add("base", func(w io.Writer) error { return npy.WriteText(w, string(p.base)) })
		archive.Integers("seed", int(p.seed))
		archive.Add("x", func(w io.Writer) error { return npy.Write(w, p.xs, xShape...) })
		archive.Add("y", func(w io.Writer) error { return npy.Write(w, p.ys, yShape...) })
		return errors.Join(p.family.store(archive), archive.Close())
	}}))
}

// LoadPlan reads what [Plan.Save] wrote. A real plan also loads as complex, for complex answers.
func LoadPlan[T linalg.Scalar](name string) (*Plan[T], error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, wrap(err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	size, err := file.Seek(0, io.SeekEnd)
	var p *Plan[T]
	if err == nil {
		p, err = decodePlan[T](file, size)
	}
	if err != nil {
		return nil, fmt.Errorf("recovery: cannot load the plan %s: %w", name, err)
	}
	return p, nil
}

func decodePlan[T linalg.Scalar](file io.ReaderAt, size int64) (*Plan[T], error) {
	archive, err := npz.NewReader(file, size)
	if err != nil {
		return nil, err
	}
	if version := archive.Integers(versionName); archive.Err == nil && !slices.Equal(version, []int{planVersion}) {
		return nil, fmt.Errorf("it has format version %v, and this program reads version %d; use a newer kronsketch", version, planVersion)
	}
	x, _ := archive.Open("x")
	y, _ := archive.Open("y")
	if x.IsComplex() && !num.IsComplex[T]() {
		return nil, ErrComplexPlan
	}
	p, err := readPlan[T](archive, y, x)
	if archive.Err != nil {
		err = archive.Err
	}
	if err != nil {
		return nil, fmt.Errorf("it is damaged or not a plan: %w", err)
	}
	return p, nil
}

func readPlan[T linalg.Scalar](archive *npz.Reader, y, x npy.Header) (p *Plan[T], err error) {
	p = &Plan[T]{base: krsketch.Base(archive.Text("base"))}
	seed := archive.Integers("seed")
	if len(seed) != 1 || len(x.Shape) < 2 || len(y.Shape) < 2 || (p.base != "" && !slices.Contains(krsketch.Bases(), p.base)) {
		return nil, errors.New("its seed, base or queries are malformed")
	}
	if p.base == "" && !x.IsComplex() && num.IsComplex[T]() {
		p.base = krsketch.RealSpherical // The default differs between the fields.
	}
	if p.family, err = readFamily[T](archive, y.Shape[1], x.Shape[1]); err != nil {
		return nil, err
	}
	p.seed, p.count = uint64(seed[0]), x.Shape[0]
	if _, err := p.Options().budget(p.family); err != nil || p.count == 0 {
		return nil, errors.Join(err, errors.New("its queries do not suit its family"))
	}
	yShape, xShape := p.family.shapes(p.count)
	p.ys, p.xs = npz.Doubles[T](archive, "y", yShape...), npz.Doubles[T](archive, "x", xShape...)
	if !num.AllFinite(p.xs) || !num.AllFinite(p.ys) {
		return nil, errors.New("its queries hold NaN or an infinity")
	}
	for i := 0; i < len(p.xs) && p.family.qubits > 0 && archive.Err == nil; i++ {
		if p.ys[i] != num.Conj(p.xs[i]) || math.Abs(num.Abs2(p.xs[i])+num.Abs2(p.xs[i^1])-1) > 1e-12 {
			return nil, fmt.Errorf("query %d is not the energy of a product of unit vectors", i/p.family.cols)
		}
	}
	return p, nil
}

func readFamily[T linalg.Scalar](archive *npz.Reader, rows, cols int) (f Family[T], err error) {
	switch kind := archive.Text("family"); kind {
	case "toeplitz", "hankel", "circulant":
		return newShifts[T](kind, rows, cols)
	case "diagonal", "banded", "pattern":
		row, col := archive.Integers("row"), archive.Integers("col")
		if len(row) != len(col) {
			return f, errors.New("its rows and columns differ in number")
		}
		places := make([][2]int, len(row))
		for k := range places {
			places[k] = [2]int{row[k], col[k]}
		}
		f, err = Pattern[T](rows, cols, places)
		f.kind = kind
		return f, err
	case "basis":
		return readBasis[T](archive, rows, cols)
	case "pauli":
		return readStrings[T](archive.Text("strings"), cols)
	default:
		return f, fmt.Errorf("its family %s is unknown", textfile.Excerpt(kind))
	}
}

func readBasis[T linalg.Scalar](archive *npz.Reader, rows, cols int) (Family[T], error) {
	matrix, row, col := archive.Integers("matrix"), archive.Integers("row"), archive.Integers("col")
	values := npz.Doubles[T](archive, "value", len(matrix))
	if len(row) != len(matrix) || len(col) != len(matrix) || len(values) != len(matrix) {
		return Family[T]{}, errors.New("the arrays of its basis differ in length")
	}
	var matrices []kron.Operator[T]
	for from, to := 0, 0; from < len(matrix); from = to {
		var entries []linalg.Entry[T]
		for ; to < len(matrix) && matrix[to] == len(matrices); to++ {
			entries = append(entries, linalg.Entry[T]{Row: row[to], Col: col[to], Value: values[to]})
		}
		if len(entries) == 0 {
			return Family[T]{}, fmt.Errorf("matrix %d of its basis is missing or out of order", len(matrices))
		}
		sparse, err := linalg.NewSparse(rows, cols, entries)
		if err != nil {
			return Family[T]{}, err
		}
		if matrices = append(matrices, kron.FromSparse(sparse)); 4*float64(len(entries)) > float64(rows)*float64(cols) {
			dense, err := sparse.Dense()
			if matrices[len(matrices)-1] = kron.FromMatrix(dense); err != nil {
				return Family[T]{}, err
			}
		}
	}
	return Basis(matrices...)
}

func readStrings[T linalg.Scalar](text string, qubits int) (Family[T], error) {
	var terms []hamiltonian.Term
	for line := range strings.Lines(text) {
		if strings.TrimSpace(line) == "I" {
			line = "1"
		}
		parsed, err := paulitext.Parse(line, "")
		if err != nil || len(parsed.Terms) != 1 || parsed.Terms[0].Coefficient != 1 {
			return Family[T]{}, fmt.Errorf("%s is not a Pauli string", textfile.Excerpt(line))
		}
		terms = append(terms, hamiltonian.Term(parsed.Terms[0]))
	}
	return Pauli[T](qubits, terms...)
}

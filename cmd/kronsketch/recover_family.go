package main

import (
	"cmp"
	"io"
	"math/bits"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

// familySpec is a --family, and what its files and the other inputs say of its size.
type familySpec struct {
	text, size, qubitOrder string

	rows, cols int
	sizedBy    string
	matrices   []matrixInput
	strings    paulitext.Result
}

func (s *familySpec) kind() string {
	kind, _, _ := strings.Cut(s.text, ":")
	return strings.ToLower(kind)
}

func (s *familySpec) argument() string {
	_, argument, _ := strings.Cut(s.text, ":")
	return argument
}

func (s *familySpec) files() []string {
	switch _, err := os.Stat(s.argument()); {
	case s.kind() == "basis" && err != nil:
		return strings.Split(s.argument(), ",")
	case slices.Contains([]string{"basis", "pattern", "pauli"}, s.kind()):
		return []string{s.argument()}
	}
	return nil
}

// numbers reads one whole number, which stands for two, or two with a mark between them.
func numbers(text, mark string) (first, second int, ok bool) {
	a, b, _ := strings.Cut(text, mark)
	first, firstErr := strconv.Atoi(a)
	second, secondErr := strconv.Atoi(cmp.Or(b, a))
	return first, second, firstErr == nil && secondErr == nil && first >= 0 && second >= 0 && !strings.HasSuffix(text, mark)
}

// open checks the text, and reads the files as far as their sizes.
func (s *familySpec) open(c *console) (err error) {
	rows, cols, sized := numbers(strings.NewReplacer("X", "x", "×", "x").Replace(s.size), "x")
	_, _, banded := numbers(s.argument(), ",")
	switch kind := s.kind(); {
	case s.size != "" && (!sized || min(rows, cols) < 1 || (kind == "pauli" && rows != cols)):
		return usage("--size %q is not a size such as 500 or 300x200", s.size)
	case kind == "banded" && !banded:
		return usage("give the band's width, as in banded:2 or banded:1,3")
	case s.files() != nil && s.argument() == "":
		return usage("name the family's file, as in %s:FILE", kind)
	case s.files() == nil && kind != "banded" && (s.argument() != "" || !slices.Contains([]string{"toeplitz", "hankel", "circulant", "diagonal"}, kind)):
		return usage("unknown --family %q; use toeplitz, hankel, circulant, diagonal, banded:W, pattern:FILE, basis:FILE or pauli:FILE", s.text)
	case kind == "pauli":
		return s.readStrings(c, rows)
	}
	s.rows, s.cols, s.sizedBy = rows, cols, "--size"
	for _, name := range s.files() {
		mode := matrixfile.Whole
		if s.kind() == "basis" {
			mode = matrixfile.Stacked
		}
		in, err := openMatrix(name, c, mode)
		if err != nil {
			return err
		}
		s.matrices = append(s.matrices, in)
		if rows, cols = in.MatrixDims(); s.fit(rows, cols, in.name) != nil {
			return s.fit(rows, cols, in.name)
		}
	}
	return nil
}

func (s *familySpec) readStrings(c *console, qubits int) error {
	warnings, err := readInput(s.argument(), c, func(r io.Reader) (_ []string, err error) {
		s.strings, err = paulitext.Read(r, s.qubitOrder)
		return slices.Concat(s.strings.Warnings, s.strings.Hints), err
	})
	if err == nil && qubits > 0 && qubits < s.strings.Qubits {
		return usage("--size %d is fewer than the %d qubits of %s", qubits, s.strings.Qubits, s.argument())
	}
	s.strings.Qubits, s.strings.Warnings = max(qubits, s.strings.Qubits), warnings
	return err
}

func (s *familySpec) close() {
	for _, in := range s.matrices {
		in.close()
	}
}

func (s *familySpec) isComplex() bool {
	return s.kind() == "pauli" || slices.ContainsFunc(s.matrices, func(in matrixInput) bool { return in.Complex })
}

func (s *familySpec) warnings() []string {
	warnings := slices.Clone(s.strings.Warnings)
	for _, in := range s.matrices {
		warnings = append(warnings, in.warnings()...)
	}
	return warnings
}

// fit takes the size of another input.
func (s *familySpec) fit(rows, cols int, source string) error {
	if s.kind() == "pauli" {
		if rows != cols || bits.OnesCount(uint(rows)) != 1 {
			return usage("%s is %d×%d, which is no operator on qubits", source, rows, cols)
		}
		return s.fitQubits(bits.Len(uint(rows))-1, source)
	}
	if s.rows > 0 && (rows != s.rows || cols != s.cols) {
		return usage("%s is %d×%d, and %s says %d×%d", source, rows, cols, s.sizedBy, s.rows, s.cols)
	}
	s.rows, s.cols, s.sizedBy = rows, cols, source
	return nil
}

func (s *familySpec) fitQubits(qubits int, source string) error {
	switch {
	case s.kind() == "pauli":
		s.strings.Qubits = max(s.strings.Qubits, qubits)
		return nil
	case qubits > 30:
		return usage("%s has %d qubits, too many for a family of matrices; use pauli:FILE", source, qubits)
	}
	return s.fit(1<<qubits, 1<<qubits, source)
}

func buildFamily[T linalg.Scalar](s *familySpec) (family recovery.Family[T], err error) {
	switch kind := s.kind(); {
	case kind == "pauli":
		var terms []hamiltonian.Term
		for _, term := range s.strings.Terms {
			// A zero times the identity is how a saved sum records its idle qubits.
			if term.Coefficient != 0 || strings.Trim(term.Paulis, "I") != "" || len(term.Qubits) != 1 {
				terms = append(terms, hamiltonian.Term(term))
			}
		}
		family, err = recovery.Pauli[T](s.strings.Qubits, terms...)
	case s.rows == 0:
		return family, usage("give the matrices' --size, such as 500 or 300x200")
	case kind == "banded":
		below, above, _ := numbers(s.argument(), ",")
		family, err = recovery.Banded[T](s.rows, s.cols, below, above)
	case kind == "pattern":
		family, err = patternOf[T](s.matrices[0])
	case kind == "basis":
		var matrices []kron.Operator[T]
		for _, in := range s.matrices {
			stack, err := matrixfile.LoadStack[T](in.File)
			if matrices = append(matrices, stack...); err != nil {
				return family, in.blame(err)
			}
		}
		family, err = recovery.Basis(matrices...)
	default:
		family, err = map[string]func(rows, cols int) (recovery.Family[T], error){
			"toeplitz": recovery.Toeplitz[T], "hankel": recovery.Hankel[T], "circulant": recovery.Circulant[T], "diagonal": recovery.Diagonal[T],
		}[kind](s.rows, s.cols)
	}
	return family, badInput(err)
}

func patternOf[T linalg.Scalar](in matrixInput) (recovery.Family[T], error) {
	var places [][2]int
	a, err := matrixfile.Load[T](in.File)
	if err == nil {
		err = block.EachEntry(a, func(e linalg.Entry[T]) { places = append(places, [2]int{e.Row, e.Col}) })
	}
	if err != nil {
		return recovery.Family[T]{}, in.blame(err)
	}
	return recovery.Pattern[T](in.Rows, in.Cols, places)
}

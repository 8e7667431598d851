package recover

import (
	"io"
	"math/bits"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/format/paulitext"
)

// The kinds of family that have an argument. They stand before its colon in --family.
const (
	kindBanded  = "banded"
	kindPattern = "pattern"
	kindBasis   = "basis"
	kindPauli   = "pauli"
)

// familySpec is a --family, and what its files and the other inputs say of its size.
type familySpec struct {
	text, size, qubitOrder string // These are the flags.

	rows, cols int              // They are 0 until they are known.
	sizedBy    string           // This flag or input gave the rows and columns.
	matrices   []matrices.Input // These are the files of a pattern or a basis.
	paulis     paulitext.Result // This is the file of a pauli family.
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
	switch s.kind() {
	case kindPattern, kindPauli:
		return []string{s.argument()}
	case kindBasis:
		if _, err := os.Stat(s.argument()); err != nil { // Commas part the names, unless one file has them all.
			return strings.Split(s.argument(), ",")
		}
		return []string{s.argument()}
	}
	return nil
}

// parsePair reads the two whole numbers of a text that was cut at a mark. Without the mark, one stands for both.
func parsePair(before, after string, hasMark bool) (first, second int, ok bool) {
	if !hasMark {
		after = before
	}
	first, firstErr := strconv.Atoi(before)
	second, secondErr := strconv.Atoi(after)
	return first, second, firstErr == nil && secondErr == nil && first >= 0 && second >= 0
}

// band returns how many diagonals a banded family has on each side of the main one.
func (s *familySpec) band() (below, above int, ok bool) {
	return parsePair(strings.Cut(s.argument(), ","))
}

// checkText refuses an unknown kind, or one with the wrong argument.
func (s *familySpec) checkText() error {
	switch s.kind() {
	case kindBanded:
		if _, _, ok := s.band(); !ok {
			return cli.Usagef("give the band's width, as in banded:2 or banded:1,3")
		}
		return nil
	case kindPattern, kindBasis, kindPauli:
		if s.argument() == "" {
			return cli.Usagef("name the family's file, as in %s:FILE", s.kind())
		}
		return nil
	}
	if plainFamilies[float64]()[s.kind()] != nil && s.argument() == "" {
		return nil
	}
	return cli.Usagef("unknown --family %q; "+
		"use toeplitz, hankel, circulant, diagonal, banded:W, pattern:FILE, basis:FILE or pauli:FILE", s.text)
}

// open checks the flags, and reads the files as far as their sizes.
func (s *familySpec) open(c *cli.Console) error {
	rows, cols, ok := parsePair(cli.CutDims(s.size)) // Without --size they are 0.
	if s.size != "" && (!ok || min(rows, cols) < 1 || (s.kind() == kindPauli && rows != cols)) {
		return cli.Usagef("--size %q is not a size such as 500 or 300x200", s.size)
	}
	if err := s.checkText(); err != nil {
		return err
	}
	if s.kind() == kindPauli {
		return s.loadPaulis(c, rows)
	}
	s.rows, s.cols, s.sizedBy = rows, cols, "--size"
	mode := matrixfile.Whole
	if s.kind() == kindBasis {
		mode = matrixfile.Stacked
	}
	for _, name := range s.files() {
		in, err := matrices.Open(c, name, mode)
		if err != nil {
			return err
		}
		s.matrices = append(s.matrices, in)
		rows, cols := in.MatrixDims()
		if err := s.takeSize(rows, cols, in.Name); err != nil {
			return err
		}
	}
	return nil
}

// loadPaulis reads the family's strings, on so many qubits or for 0 on those of the file.
func (s *familySpec) loadPaulis(c *cli.Console, qubits int) error {
	paulis, warnings, err := cli.Read(c, s.argument(), func(r io.Reader) (paulitext.Result, []string, error) {
		paulis, err := paulitext.Read(r, s.qubitOrder)
		return paulis, slices.Concat(paulis.Warnings, paulis.Hints), err
	})
	if err != nil {
		return err
	}
	if qubits > 0 && qubits < paulis.Qubits {
		return cli.Usagef("--size %d is fewer than the %d qubits of %s", qubits, paulis.Qubits, s.argument())
	}
	paulis.Qubits = max(qubits, paulis.Qubits)
	paulis.Warnings = warnings
	s.paulis = paulis
	return nil
}

func (s *familySpec) close() {
	for _, in := range s.matrices {
		in.Close()
	}
}

func (s *familySpec) isComplex() bool {
	isComplex := func(in matrices.Input) bool { return in.Complex }
	return s.kind() == kindPauli || slices.ContainsFunc(s.matrices, isComplex)
}

// warnings is complete once the family has been built.
func (s *familySpec) warnings() []string {
	warnings := slices.Clone(s.paulis.Warnings)
	for _, in := range s.matrices {
		warnings = append(warnings, in.LabelledWarnings()...)
	}
	return warnings
}

// takeSize adopts the size of another input, or refuses it if the family has a different one.
func (s *familySpec) takeSize(rows, cols int, source string) error {
	if s.kind() == kindPauli {
		isPowerOfTwo := bits.OnesCount(uint(rows)) == 1
		if rows != cols || !isPowerOfTwo {
			return cli.Usagef("%s is %d×%d, which is no operator on qubits", source, rows, cols)
		}
		return s.takeQubits(bits.TrailingZeros(uint(rows)), source)
	}
	if s.rows > 0 && (rows != s.rows || cols != s.cols) {
		return cli.Usagef("%s is %d×%d, and %s says %d×%d", source, rows, cols, s.sizedBy, s.rows, s.cols)
	}
	s.rows, s.cols, s.sizedBy = rows, cols, source
	return nil
}

// takeQubits is takeSize for an operator on qubits. A pauli family grows to it.
func (s *familySpec) takeQubits(qubits int, source string) error {
	const mostMatrixQubits = 30
	if s.kind() == kindPauli {
		s.paulis.Qubits = max(s.paulis.Qubits, qubits)
		return nil
	}
	if qubits > mostMatrixQubits {
		return cli.Usagef("%s has %d qubits, too many for a family of matrices; use pauli:FILE", source, qubits)
	}
	return s.takeSize(1<<qubits, 1<<qubits, source)
}

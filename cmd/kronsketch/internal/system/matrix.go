package system

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

const matrixHelp = "FILE is a dense or sparse matrix of 2ⁿ rows, and so is an observable's .npy or .npz file; " +
	"qubit 0 is the first Kronecker factor, or with --qubit-order right the last"

// mostMatrixTerms is the number of Pauli strings in a full matrix of 2048 rows.
const mostMatrixTerms = 1 << 22

// loadMatrix reads the Hamiltonian of --matrix.
func (f *Flags) loadMatrix(c *cli.Console, units Units) (System, error) {
	name := f.command.Args()[0]
	h, warnings, err := f.readMatrix(c, name)
	if err != nil {
		return System{}, err
	}
	h, err = h.hermitian()
	if err != nil {
		return System{}, cli.Usagef("%s: as Pauli strings, %w", name, err)
	}
	s := System{Operator: h, Description: cli.CaptionName(name), Units: units, Warnings: warnings}
	s.Convention = "The couplings are as in " + s.Description + "."
	return s, f.checkPauliFlags(name)
}

// readMatrixObservable reads a matrix that must be of the Hamiltonian's size.
func (f *Flags) readMatrixObservable(c *cli.Console, s System, name string) (Operator, []string, error) {
	o, warnings, err := f.readMatrix(c, name)
	if err != nil {
		return Operator{}, nil, err
	}
	if o.sum.Qubits() != s.sum.Qubits() {
		return Operator{}, nil, cli.Usagef("%s is a matrix on %d qubits, and the Hamiltonian has %d",
			name, o.sum.Qubits(), s.sum.Qubits())
	}
	return o, warnings, nil
}

// readMatrix reads a matrix file as a Pauli sum.
func (f *Flags) readMatrix(c *cli.Console, name string) (Operator, []string, error) {
	in, err := matrices.Open(c, name, matrixfile.Whole)
	if err != nil {
		return Operator{}, nil, err
	}
	defer in.Close()
	if in.Rows != in.Cols || bits.OnesCount(uint(in.Rows)) != 1 {
		return Operator{}, nil, cli.Usagef("%s is %d×%d, and a matrix on qubits has 2ⁿ rows and as many columns; "+
			"describe other sites in a model file", in.Name, in.Rows, in.Cols)
	}
	byFlip := map[int][]linalg.Entry[complex128]{}
	matrix, err := matrixfile.Load[complex128](in.File)
	if err == nil {
		err = block.EachEntry(matrix, func(e linalg.Entry[complex128]) {
			flip := e.Row ^ e.Col
			byFlip[flip] = append(byFlip[flip], e)
		})
	}
	if err != nil {
		return Operator{}, nil, in.Blame(err)
	}
	e := expansion{qubits: bits.TrailingZeros(uint(in.Rows)), isReversed: f.qubitOrder == "right"}
	o, err := ofSum(e.sum(byFlip))
	return o, in.LabelledWarnings(), in.Blame(err)
}

// expansion writes a matrix as a sum of Pauli strings.
//
// A string that flips the bits x and has the signs of the bits z takes state c to i^|x∧z|·(−1)^|z∧c| times state c⊕x.
// So the coefficients of all strings with one x are the Walsh–Hadamard transform of the entries (c⊕x, c).
type expansion struct {
	qubits     int
	isReversed bool // Qubit 0 is the lowest bit of a row's number, and not the highest.
}

// sum expands the entries, which are grouped by the bits that they flip.
func (e expansion) sum(byFlip map[int][]linalg.Entry[complex128]) (hamiltonian.Sum, error) {
	size := 1 << e.qubits
	if err := sysmem.Check("a column of the matrix", sysmem.Bytes[complex128](size)); err != nil {
		return hamiltonian.Sum{}, err
	}
	values := make([]complex128, size)
	var terms []hamiltonian.Term
	for _, flip := range slices.Sorted(maps.Keys(byFlip)) {
		clear(values)
		largest := 0.0
		for _, entry := range byFlip[flip] {
			values[entry.Col] += entry.Value
			largest = max(largest, cmplx.Abs(entry.Value))
		}
		averageWithSigns(values)
		// The entries' rounding spreads over all strings. Keeping it would turn a few terms into thousands.
		noise := 4 * num.Epsilon * largest / math.Sqrt(float64(size))
		for signs, value := range values {
			if cmplx.Abs(value) > noise {
				terms = append(terms, e.term(flip, signs, value))
			}
			if len(terms) > mostMatrixTerms {
				return hamiltonian.Sum{}, fmt.Errorf("the matrix has over %d Pauli strings", mostMatrixTerms)
			}
		}
	}
	return hamiltonian.New(e.qubits, terms...)
}

// averageWithSigns is the Walsh–Hadamard transform, divided by the length. Unlike the unitary one, it scales only by
// halves, which add no rounding.
func averageWithSigns(values []complex128) {
	for span := 1; span < len(values); span *= 2 {
		for pair := range slices.Chunk(values, 2*span) {
			for i := range span {
				first, second := pair[i]*0.5, pair[span+i]*0.5
				pair[i], pair[span+i] = first+second, first-second
			}
		}
	}
}

// term returns the string with some flips and signs, given the transform's value there.
func (e expansion) term(flips, signs int, value complex128) hamiltonian.Term {
	const letters = "IXZY" // The index is a flip plus twice a sign.
	term := hamiltonian.Term{Coefficient: value}
	for qubit := range e.qubits {
		bit := e.qubits - 1 - qubit
		if e.isReversed {
			bit = qubit
		}
		flip, sign := flips>>bit&1, signs>>bit&1
		letter := letters[flip+2*sign]
		if letter == 'I' {
			continue
		}
		if letter == 'Y' {
			term.Coefficient *= -1i
		}
		term.Paulis += string(letter)
		term.Qubits = append(term.Qubits, qubit)
	}
	return term
}

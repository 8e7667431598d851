// Package fcidump reads the integrals of a molecule in the format of Knowles and Handy (1989).
package fcidump

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/modelfile"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/model/sites"
)

// MaxIntegrals is the most distinct integrals that a file may have. A molecule of 32 orbitals has 140000.
const MaxIntegrals = 150_000

// Integrals that differ by no more than this are equal.
const mostDifference = 1e-7

// pair is two orbitals from 1 on. Those of spin down come after all of spin up. Zeros mean no pair.
type pair [2]int

// integral is (ij|kl). A one-body integral has one pair, and the constant has none.
// Where it stands for its equal forms, the larger pair and the larger orbitals come first.
type integral [2]pair

type entry struct {
	value float64
	line  int
}

type file struct {
	header
	numbers textfile.Numbers
	notes   textfile.Notes

	entries      map[integral]entry
	order        []integral
	block        int // So many of Molpro's blocks have ended.
	isRestricted bool
}

// Read returns the Hamiltonian on one site for each orbital, in the sector of the file's electrons.
func Read(text string, given modelfile.Given) (system modelfile.System, err error) {
	f := file{entries: map[integral]entry{}}
	lines := textfile.ScanText(text, 1)
	f.header, err = readHeader(lines, &f.notes, given.SpinOrbitals)
	if err != nil {
		return system, err
	}
	f.isRestricted = f.numbering == restricted
	for lines.Scan() {
		if lines.Line.Text == "" || f.notes.SkipAside(lines.Line) {
			continue
		}
		if err := f.readRow(lines.Line); err != nil {
			return system, err
		}
	}
	if err := f.checkWhole(); err != nil {
		return system, err
	}
	if f.mayHaveSpinOrbitals() {
		return system, errors.New("the orbitals come in equal pairs, and so may be spin orbitals, which block2 does " +
			"not mark; give the option spin-orbitals, or spin-orbitals=false if they are spatial")
	}
	system.Sum, system.Integrals, err = f.build()
	system.Totals = []sites.Total{{Charge: sites.Particles, Value: f.electrons}}
	system.Warnings = f.notes.Warnings
	return system, err
}

// Fortran leaves out the E before an exponent of three digits.
var longExponent = regexp.MustCompile(`^([-+]?\d*\.\d+)([-+]\d{3})$`)

// splitRow takes commas for delimiters only where blanks do not give the five cells.
func splitRow(text string) []string {
	cells := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t;\"", r) })
	if len(cells) == 5 && !strings.Contains(cells[1], ",") {
		return cells
	}
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t;\",", r) })
}

func (f *file) readRow(line textfile.Line) error {
	cells := splitRow(line.Text)
	if len(cells) != 5 {
		return textfile.Errorf(line.Number, "%s is not a real value and four orbitals; "+
			"is it cut short, or complex, which is not supported?", textfile.Excerpt(line.Text))
	}
	value, isNumber, err := f.numbers.Real(longExponent.ReplaceAllString(cells[0], "${1}E$2"), line.Number)
	if !isNumber || err != nil {
		return cmp.Or(err, textfile.NotANumber(line.Number, cells[0]))
	}
	most := 2 * f.orbitals
	if f.numbering == inBlocks {
		most = f.orbitals
	}
	var at [4]int
	for i, cell := range cells[1:] {
		at[i], err = strconv.Atoi(cell)
		if err != nil || at[i] < 0 || at[i] > most {
			return textfile.Errorf(line.Number, "%s is no orbital of the %d that NORB gives",
				textfile.Excerpt(cell), f.orbitals)
		}
	}
	const blocks = 5
	switch {
	case at[0] > 0 && at == [4]int{at[0], 0, 0, 0}: // An orbital energy is no part of the Hamiltonian.
		return nil
	case (at[0] == 0) != (at[1] == 0) || (at[2] == 0) != (at[3] == 0) || (at[0] == 0 && at[2] > 0):
		return textfile.Errorf(line.Number, "the orbitals %v are not those of an integral; they count from 1", at)
	case f.numbering == inBlocks && at[0] == 0 && f.block < blocks && value == 0:
		f.block++
		return nil
	}
	return f.assign(at, entry{value, line.Number})
}

// spinOrbital turns the index in some column into the number that a pair holds.
func (f *file) spinOrbital(index, column int) int {
	switch {
	case index == 0:
		return 0
	case f.numbering == alternating:
		return (index+1)/2 + (index+1)%2*f.orbitals
	case f.numbering == inBlocks && (f.block == 1 || f.block == 4 || (f.block == 2 && column > 1)):
		return index + f.orbitals
	}
	return index
}

func (f *file) isDown(orbital int) bool { return orbital > f.orbitals }

// assign gives an integral its value. A file may list any of its equal forms, and any number of them.
func (f *file) assign(at [4]int, e entry) error {
	bodies := min(1, at[0]) + min(1, at[2])
	if f.numbering == inBlocks && bodies != []int{2, 2, 2, 1, 1, 0}[f.block] {
		return textfile.Errorf(e.line, "with IUHF, the integrals come in five blocks that each end with a row of "+
			"zeros, and this row does not belong in block %d", f.block+1)
	}
	isGeneral := bodies > 0 && f.isGeneral[bodies-1]
	var key integral
	for p := range key {
		first, second := f.spinOrbital(at[2*p], 2*p), f.spinOrbital(at[2*p+1], 2*p+1)
		if f.isDown(first) != f.isDown(second) {
			if e.value == 0 {
				return nil
			}
			return textfile.Errorf(e.line, "the orbitals %v pair up opposite spins, or are beyond NORB", at)
		}
		key[p] = pair{first, second}
		if first < second && !isGeneral {
			key[p] = pair{second, first}
		}
		f.isRestricted = f.isRestricted && !f.isDown(first)
	}
	if slices.Compare(key[0][:], key[1][:]) < 0 && !isGeneral {
		key[0], key[1] = key[1], key[0]
	}
	earlier, isKnown := f.entries[key]
	switch {
	case isKnown && bodies == 0 && earlier.value != e.value:
		return textfile.Errorf(e.line, "line %d gives the constant another value", earlier.line)
	case isKnown && math.Abs(earlier.value-e.value) > mostDifference*max(1, math.Abs(e.value)):
		return textfile.Errorf(e.line, "line %d gives the same integral another value; "+
			"the orbitals must be real, and the indices in the chemists' order (ij|kl)", earlier.line)
	case len(f.order) == MaxIntegrals:
		return textfile.Errorf(e.line, "there are more than the limit of %d distinct integrals", MaxIntegrals)
	case !isKnown:
		f.entries[key] = e
		f.order = append(f.order, key)
	}
	return nil
}

// checkWhole notices a file that is cut short, since the one-body integrals and the constant come last.
func (f *file) checkWhole() error {
	var hasOneBody [2]bool
	isUsed := make([]bool, f.orbitals)
	for _, key := range f.order {
		if key.bodies() == 1 {
			hasOneBody[(key[0][0]-1)/f.orbitals] = true
		}
		for _, p := range key[:key.bodies()] {
			isUsed[(p[0]-1)%f.orbitals], isUsed[(p[1]-1)%f.orbitals] = true, true
		}
	}
	switch {
	case !hasOneBody[0]:
		return errors.New("there are no one-body integrals, in rows that end with 0 0; is the file cut short?")
	case !f.isRestricted && !hasOneBody[1]:
		return errors.New("there are integrals of spin down, but no one-body ones; is NORB too small?")
	case f.numbering == restricted && !f.isRestricted:
		f.notes.Warnf("the orbitals beyond NORB are read as those of spin down, as Qiskit writes them")
	}
	if idle := slices.Index(isUsed, false); idle >= 0 {
		f.notes.Warnf("no integral has the orbital %d, which still adds to ln Z; is NORB too large?", idle+1)
	}
	if _, hasConstant := f.entries[integral{}]; !hasConstant {
		f.notes.Warnf("there is no constant, in a row that ends with 0 0 0 0; is the file cut short?")
	}
	return f.numbers.Check()
}

// mayHaveSpinOrbitals reports whether unmarked orbitals come in equal pairs, with nothing from an odd to an even one.
func (f *file) mayHaveSpinOrbitals() bool {
	if f.isMarked || !f.isRestricted || f.orbitals%2 == 1 {
		return false
	}
	twin := func(orbital int) int { return orbital + 2*(orbital%2) - 1 }
	var hasHop bool
	for key, e := range f.entries {
		if e.value == 0 || key == (integral{}) {
			continue
		}
		if (key[0][0]+key[0][1])%2 == 1 || (key[1][0]+key[1][1])%2 == 1 {
			return false
		}
		twins := integral{{twin(key[0][0]), twin(key[0][1])}}
		if key[1] == (pair{}) && math.Abs(f.entries[twins].value-e.value) > mostDifference {
			return false
		}
		hasHop = hasHop || key[0][0] != key[0][1] || key[1][0] != key[1][1]
	}
	return hasHop || f.isGeneral[1]
}

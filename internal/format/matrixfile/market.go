package matrixfile

import (
	"cmp"
	"errors"
	"fmt"
	"math/cmplx"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
)

// market is a Matrix Market file, read up to its first entry.
type market struct {
	lines      *textfile.Scanner
	numbers    textfile.Numbers
	coordinate bool
	symmetry   string
	parts      int // The numbers in a value.
	promised   int
	read       int
	words      []string
}

func (f *File) openMarket(lines *textfile.Scanner, in input, banner []string) error {
	if len(banner) != 5 || banner[1] != "matrix" {
		return textfile.Errorf(lines.Line.Number, "the header must read like %q",
			"%%MatrixMarket matrix coordinate real general")
	}
	m := &market{lines: lines, coordinate: banner[2] == "coordinate", symmetry: banner[4]}
	parts, known := map[string]int{"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2}[banner[3]]
	switch m.parts = parts; {
	case !m.coordinate && banner[2] != "array":
		return textfile.Errorf(lines.Line.Number, "unknown layout %s; use coordinate or array", textfile.Excerpt(banner[2]))
	case !known || (parts == 0 && !m.coordinate):
		return textfile.Errorf(lines.Line.Number,
			"unknown field %s; use real, integer, complex or, with coordinates, pattern", textfile.Excerpt(banner[3]))
	case !slices.Contains([]string{"general", "symmetric", "skew-symmetric", "hermitian"}, m.symmetry):
		return textfile.Errorf(lines.Line.Number, "unknown symmetry %s; use general, symmetric, skew-symmetric or hermitian",
			textfile.Excerpt(m.symmetry))
	}
	if err := m.readSize(f); err != nil {
		return err
	}
	if in.whole != nil && int64(m.promised) > in.whole.Size() {
		return fmt.Errorf("its header promises %d entries, more than its %d bytes can hold; it is truncated", m.promised, in.whole.Size())
	}
	if f.Complex = parts == 2; !m.coordinate && m.symmetry == "general" {
		f.text = m
	} else {
		f.market = m
	}
	return nil
}

// scan moves to the next line of numbers.
func (m *market) scan() bool {
	for m.lines.Scan() {
		m.words = m.words[:0]
		for word := range strings.FieldsSeq(m.lines.Line.Text) {
			if word[0] == '%' {
				break
			}
			m.words = append(m.words, word)
		}
		if len(m.words) > 0 {
			return true
		}
	}
	return false
}

func (m *market) readSize(f *File) error {
	if !m.scan() {
		return cmp.Or(m.lines.Err(), errors.New("it ends before the line with its size; it is truncated"))
	}
	sizes, want := []*int{&f.Rows, &f.Cols}, "rows and columns"
	if m.coordinate {
		sizes, want = append(sizes, &m.promised), "rows, columns and entries"
	}
	for i, size := range sizes {
		var err error
		if len(m.words) == len(sizes) {
			*size, err = strconv.Atoi(m.words[i])
		}
		if len(m.words) != len(sizes) || err != nil || *size < 0 {
			return textfile.Errorf(m.lines.Line.Number, "%s is not the numbers of %s", textfile.Excerpt(m.lines.Line.Text), want)
		}
	}
	if m.symmetry != "general" && f.Rows != f.Cols {
		return textfile.Errorf(m.lines.Line.Number, "a %s matrix must be square, not %d×%d", m.symmetry, f.Rows, f.Cols)
	}
	if !m.coordinate {
		if m.promised = num.Product(f.Rows, f.Cols); m.symmetry != "general" {
			m.promised = max(0, m.promised-f.Rows)/2 + f.Rows*(1-m.firstBelowDiagonal())
		}
	}
	return nil
}

// firstBelowDiagonal is 1 if an array leaves out its diagonal.
func (m *market) firstBelowDiagonal() int {
	if m.symmetry == "skew-symmetric" {
		return 1
	}
	return 0
}

// next reads an entry, and leaves any coordinates in the first words.
func (m *market) next() (complex128, error) {
	if !m.scan() {
		return 0, cmp.Or(m.lines.Err(), fmt.Errorf("it ends after %d of the %d entries that its header promises; it is truncated", m.read, m.promised))
	}
	m.read++
	first := 0
	if m.coordinate {
		first = 2
	}
	if len(m.words) != first+m.parts {
		return 0, textfile.Errorf(m.lines.Line.Number,
			"%s has %d numbers where the header calls for %d; the file is truncated or the header wrong",
			textfile.Excerpt(m.lines.Line.Text), len(m.words), first+m.parts)
	}
	parts := [2]float64{1, 0}
	for i, word := range m.words[first:] {
		value, isNumber, err := m.numbers.Real(word, m.lines.Line.Number)
		if parts[i] = value; !isNumber || err != nil {
			return 0, cmp.Or(err, textfile.NotANumber(m.lines.Line.Number, word))
		}
	}
	return complex(parts[0], parts[1]), nil
}

func (m *market) end() error {
	if m.scan() {
		return textfile.Errorf(m.lines.Line.Number, "there are more entries than the %d that the header promises", m.promised)
	}
	return cmp.Or(m.lines.Err(), m.numbers.Check())
}

// mirror returns the entry across the diagonal.
func (m *market) mirror(value complex128, onDiagonal bool) (complex128, error) {
	mirrored := value
	switch m.symmetry {
	case "skew-symmetric":
		mirrored = -value
	case "hermitian":
		mirrored = cmplx.Conj(value)
	}
	if onDiagonal && cmplx.Abs(mirrored-value) > 1e-12*cmplx.Abs(value) {
		return 0, textfile.Errorf(m.lines.Line.Number, "a %s matrix cannot have %s on its diagonal",
			m.symmetry, textfile.Excerpt(m.lines.Line.Text))
	}
	return mirrored, nil
}

func convert[T num.Scalar](value complex128) T { return num.FromParts[T](real(value), imag(value)) }

// readTriangle reads an array that lists only its lower triangle.
func readTriangle[T num.Scalar](f *File) (linalg.Matrix[T], error) {
	m, a := f.market, linalg.New[T](f.Rows, f.Cols)
	for j := range f.Cols {
		for i := j + m.firstBelowDiagonal(); i < f.Rows; i++ {
			value, err := m.next()
			mirrored, wrong := m.mirror(value, i == j)
			if err = cmp.Or(err, wrong); err != nil {
				return a, err
			}
			a.Set(j, i, convert[T](mirrored))
			a.Set(i, j, convert[T](value))
		}
	}
	return a, m.end()
}

func readCoordinates[T num.Scalar](f *File) (s linalg.Sparse[T], err error) {
	m := f.market
	if err := f.checkMemory(16*(float64(f.Rows)+float64(f.Cols)) + 2*float64(m.promised)*(24+2*sysmem.Bytes[T]())); err != nil {
		return s, err
	}
	entries := make([]linalg.Entry[T], 0, min(m.promised, 1<<24))
	var above, below bool
	for range m.promised {
		value, err := m.next()
		if err != nil {
			return s, err
		}
		i, rowErr := strconv.Atoi(m.words[0])
		j, colErr := strconv.Atoi(m.words[1])
		if rowErr != nil || colErr != nil || i < 1 || i > f.Rows || j < 1 || j > f.Cols {
			return s, textfile.Errorf(m.lines.Line.Number,
				"%s is not an entry of a %d×%d matrix, whose rows and columns count from 1",
				textfile.Excerpt(m.lines.Line.Text), f.Rows, f.Cols)
		}
		if entries = append(entries, linalg.Entry[T]{Row: i - 1, Col: j - 1, Value: convert[T](value)}); m.symmetry == "general" {
			continue
		}
		mirrored, err := m.mirror(value, i == j)
		if err != nil {
			return s, err
		}
		if above, below = above || i < j, below || i > j; i != j {
			entries = append(entries, linalg.Entry[T]{Row: j - 1, Col: i - 1, Value: convert[T](mirrored)})
		}
	}
	if err := m.end(); err != nil {
		return s, err
	}
	if s, err = linalg.NewSparse(f.Rows, f.Cols, entries); err == nil && s.Len() < len(entries) {
		if above && below {
			return s, fmt.Errorf("it is marked %s but lists entries in both triangles, which would count twice; keep one, or mark it general", m.symmetry)
		}
		f.warn("some places are listed more than once, and their entries are added up")
	}
	return s, err
}

package matrixfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
)

// The symmetries of a Matrix Market file. All but the first list only one triangle.
const (
	general       = "general"
	symmetric     = "symmetric"
	skewSymmetric = "skew-symmetric"
	hermitian     = "hermitian"
)

// partsOfField gives the numbers that a value has in each field.
var partsOfField = map[string]int{
	"pattern": 0, "real": 1, "double": 1, "integer": 1, "unsigned-integer": 1, "complex": 2,
}

// market is a Matrix Market file, read up to its first entry.
type market struct {
	lines      *textfile.Scanner
	numbers    textfile.Numbers
	coordinate bool // Each entry comes with its row and column. Otherwise the file lists one column after another.
	symmetry   string
	parts      int      // A value has this many numbers.
	promised   int      // The header calls for this many entries.
	read       int      // This many have been read.
	words      []string // These are the words of the current line.
}

// bannerText returns the start of a first line in lower case. The scanner takes a banner for a comment.
func bannerText(line textfile.Line) string {
	const longestBanner = 200
	text := line.Text + line.Comment
	return strings.ToLower(text[:min(len(text), longestBanner)])
}

func isMarketBanner(line textfile.Line) bool {
	return strings.HasPrefix(strings.TrimLeft(bannerText(line), "% \t"), "matrixmarket")
}

func (f *File) openMarket(in input) error {
	m := &market{lines: in.lines}
	if err := m.readBanner(); err != nil {
		return err
	}
	if err := m.readSize(f); err != nil {
		return err
	}
	if in.whole != nil && int64(m.promised) > in.whole.Size() {
		return fmt.Errorf("its header promises %d entries, more than its %d bytes can hold; it is truncated",
			m.promised, in.whole.Size())
	}
	f.Complex = m.parts == 2
	f.asReal = marketReader[float64](f, m)
	f.asComplex = marketReader[complex128](f, m)
	return nil
}

// errorf returns an error that names the current line.
func (m *market) errorf(format string, args ...any) error {
	return textfile.Errorf(m.lines.Line.Number, format, args...)
}

// excerpt quotes the current line.
func (m *market) excerpt() string { return textfile.Excerpt(m.lines.Line.Text) }

// readBanner reads the first line, which [isMarketBanner] has accepted.
func (m *market) readBanner() error {
	m.lines.Scan()
	banner := strings.Fields(bannerText(m.lines.Line))
	if len(banner) != 5 || banner[1] != "matrix" {
		return m.errorf("the header must read like %q", "%%MatrixMarket matrix coordinate real general")
	}
	layout, field, symmetry := banner[2], banner[3], banner[4]
	parts, knownField := partsOfField[field]
	switch {
	case layout != "coordinate" && layout != "array":
		return m.errorf("unknown layout %s; use coordinate or array", textfile.Excerpt(layout))
	case !knownField || (field == "pattern" && layout == "array"):
		return m.errorf("unknown field %s; use real, integer, complex or, with coordinates, pattern",
			textfile.Excerpt(field))
	case !slices.Contains([]string{general, symmetric, skewSymmetric, hermitian}, symmetry):
		return m.errorf("unknown symmetry %s; use general, symmetric, skew-symmetric or hermitian",
			textfile.Excerpt(symmetry))
	}
	m.coordinate = layout == "coordinate"
	m.parts = parts
	m.symmetry = symmetry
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

// readSize reads the line after the banner.
func (m *market) readSize(f *File) error {
	found := m.scan()
	if err := m.lines.Err(); err != nil {
		return err
	}
	if !found {
		return errors.New("it ends before the line with its size; it is truncated")
	}
	count, meaning := 2, "rows and columns"
	if m.coordinate {
		count, meaning = 3, "rows, columns and entries"
	}
	sizes, ok := parseSizes(m.words)
	if !ok || len(sizes) != count {
		return m.errorf("%s is not the numbers of %s", m.excerpt(), meaning)
	}
	f.Rows, f.Cols = sizes[0], sizes[1]
	if m.symmetry != general && f.Rows != f.Cols {
		return m.errorf("a %s matrix must be square, not %d×%d", m.symmetry, f.Rows, f.Cols)
	}
	if m.coordinate {
		m.promised = sizes[2]
	} else {
		m.promised = m.arrayEntries(f.Rows, f.Cols)
	}
	return nil
}

// parseSizes converts up to three words that are all whole numbers from 0.
func parseSizes(words []string) (sizes []int, ok bool) {
	if len(words) > 3 {
		return nil, false
	}
	for _, word := range words {
		size, err := strconv.Atoi(word)
		if err != nil || size < 0 {
			return nil, false
		}
		sizes = append(sizes, size)
	}
	return sizes, true
}

// arrayEntries returns the number of entries that an array of a size lists.
func (m *market) arrayEntries(rows, cols int) int {
	all := num.Product(rows, cols)
	if m.symmetry == general {
		return all
	}
	belowDiagonal := max(0, all-rows) / 2
	if m.symmetry == skewSymmetric {
		return belowDiagonal
	}
	return belowDiagonal + rows
}

// next reads an entry, and leaves any coordinates in the first words.
func (m *market) next() (complex128, error) {
	found := m.scan()
	if !found {
		return 0, cmp.Or(m.lines.Err(), fmt.Errorf(
			"it ends after %d of the %d entries that its header promises; it is truncated", m.read, m.promised))
	}
	m.read++
	first := 0
	if m.coordinate {
		first = 2
	}
	if len(m.words) != first+m.parts {
		return 0, m.errorf("%s has %d numbers where the header calls for %d; the file is truncated or the header wrong",
			m.excerpt(), len(m.words), first+m.parts)
	}
	parts := [2]float64{1, 0} // A pattern lists no value, and means 1.
	for i, word := range m.words[first:] {
		value, isNumber, err := m.numbers.Real(word, m.lines.Line.Number)
		if err != nil {
			return 0, err
		}
		if !isNumber {
			return 0, textfile.NotANumber(m.lines.Line.Number, word)
		}
		parts[i] = value
	}
	return complex(parts[0], parts[1]), nil
}

func (m *market) end() error {
	found := m.scan()
	if found {
		return m.errorf("there are more entries than the %d that the header promises", m.promised)
	}
	if err := m.lines.Err(); err != nil {
		return err
	}
	return m.numbers.Check()
}

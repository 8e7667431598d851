package textfile

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
)

// Line is a line that is not blank.
type Line struct {
	Number  int    // It counts from 1.
	Offset  int    // This is the place of its first byte in the text given to [ScanText].
	Text    string // It has no comment or outer spaces. It is empty for a spreadsheet's row of empty cells.
	Comment string // It starts with its mark.
}

// Scanner reads text a line at a time, in the form that [Read] gives it.
type Scanner struct {
	Line Line

	next   func() (string, error) // It returns io.EOF after the last line.
	number int
	offset int
	again  bool // Unscan has been called.
	err    error
}

// ScanText starts at the first line of what [Read] returned, or of a part that starts on the given line.
func ScanText(text string, firstLine int) *Scanner {
	next := func() (line string, err error) {
		if text == "" {
			return "", io.EOF
		}
		line, text, _ = strings.Cut(text, "\n")
		return line, nil
	}
	return &Scanner{next: next, number: firstLine - 1}
}

// NewScanner starts at the first line of a stream of any size. Only a line is limited, to [MaxBytes].
func NewScanner(r io.Reader) *Scanner {
	in := &stream{reader: bufio.NewReaderSize(r, pieceBytes)}
	start, _ := in.reader.Peek(encodingSample) // A failure comes again with the first line.
	in.start = string(start)
	// A file that is not UTF-8 may show it only later, so lines are judged one by one.
	charset := detectEncoding(in.start)
	if charset != nil && charset != charmap.Windows1252 {
		in.reader = bufio.NewReaderSize(charset.NewDecoder().Reader(in.reader), pieceBytes)
	}
	return &Scanner{next: in.line}
}

// Scan moves to the next line that is not blank, and reports whether there is one.
func (s *Scanner) Scan() bool {
	if s.again {
		s.again = false
		return true
	}
	if s.err != nil {
		return false
	}
	for {
		raw, err := s.next()
		if err != nil {
			s.err = err
			return false
		}
		s.number++
		offset := s.offset
		s.offset += len(raw) + 1
		if strings.TrimSpace(raw) == "" {
			continue
		}
		at := commentStart(raw)
		text := strings.Trim(raw[:at], " \n")
		if strings.TrimLeft(text, padding) == "" {
			text = ""
		}
		s.Line = Line{Number: s.number, Offset: offset, Text: text, Comment: raw[at:]}
		return true
	}
}

// Unscan makes the next Scan stay on the current line.
func (s *Scanner) Unscan() { s.again = true }

// Err returns what stopped the scanner before the end of the input.
func (s *Scanner) Err() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

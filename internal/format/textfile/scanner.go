package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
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
	again  bool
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
	start, _ := in.reader.Peek(512) // A failure comes again with the first line.
	in.start = string(start)
	// A file that is not UTF-8 may show it only later, so lines are judged one by one.
	if charset := detectEncoding(in.start); charset != nil && charset != charmap.Windows1252 {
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
	for s.err == nil {
		var raw string
		raw, s.err = s.next()
		s.number++
		offset := s.offset
		s.offset += len(raw) + 1
		if s.err != nil || strings.TrimSpace(raw) == "" {
			continue
		}
		at := commentStart(raw)
		s.Line = Line{s.number, offset, strings.TrimRight(strings.TrimLeft(raw[:at], " \n"), " \n"), raw[at:]}
		if isPadding(s.Line.Text) {
			s.Line.Text = ""
		}
		return true
	}
	return false
}

func isPadding(text string) bool {
	for i := range len(text) {
		if strings.IndexByte(padding, text[i]) < 0 {
			return false
		}
	}
	return true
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

// stream cuts a reader into lines. It looks at each byte a fixed number of times, however the bytes arrive.
type stream struct {
	reader      *bufio.Reader
	start       string
	number      int
	afterReturn bool // The last line ended in "\r", so a "\n" may still belong to it.
}

func (s *stream) line() (string, error) {
	s.number++
	line, err := s.rawLine()
	if err != nil {
		return "", err
	}
	if !isPlain(line) {
		var charset encoding.Encoding
		if !utf8.ValidString(line) {
			charset = charmap.Windows1252
		}
		line, err = normalise(line, charset, s.start)
		if err != nil {
			return "", err
		}
	}
	if mayHaveComment(line) {
		return line, checkComment(line, s.number)
	}
	return line, nil
}

func (s *stream) rawLine() (string, error) {
	var pieces []string
	for size := 0; ; {
		_, err := s.reader.Peek(1)
		if errors.Is(err, io.EOF) && size > 0 {
			return strings.Join(pieces, ""), nil
		}
		if err != nil {
			return "", err
		}
		// Neither Peek nor Discard can fail within what is buffered.
		buffered, _ := s.reader.Peek(s.reader.Buffered())
		if s.afterReturn && buffered[0] == '\n' {
			s.afterReturn = false
			_, _ = s.reader.Discard(1)
			continue
		}
		end := lineEnd(buffered)
		size += end
		if size > MaxBytes {
			return "", fmt.Errorf("line %d is longer than the limit of %d MiB", s.number, MaxBytes>>20)
		}
		piece, ended := string(buffered[:end]), end < len(buffered)
		s.afterReturn = ended && buffered[end] == '\r'
		_, _ = s.reader.Discard(min(end+1, len(buffered)))
		switch {
		case ended && pieces == nil:
			return piece, nil
		case ended:
			return strings.Join(append(pieces, piece), ""), nil
		case strings.IndexByte(piece, 0) >= 0:
			return "", &BinaryError{[]byte(s.start)}
		}
		pieces = append(pieces, piece)
	}
}

// lineEnd returns the place of the first "\r" or "\n", or the length. It searches in short steps, since a file
// may have only one of the two.
func lineEnd(data []byte) int {
	const step = 512
	for start := 0; start < len(data); start += step {
		part := data[start:min(len(data), start+step)]
		feed := bytes.IndexByte(part, '\n')
		if feed >= 0 {
			part = part[:feed]
		}
		if carriage := bytes.IndexByte(part, '\r'); carriage >= 0 {
			return start + carriage
		}
		if feed >= 0 {
			return start + feed
		}
	}
	return len(data)
}

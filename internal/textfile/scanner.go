package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Scanner reads text of any size a line at a time, in the form that [Read] gives it.
type Scanner struct {
	Line string // Without its outer spaces.
	// Number is that of the line, from 1.
	Number int

	lines *bufio.Scanner
	start []byte
	err   error
}

// NewScanner starts at the first line.
func NewScanner(r io.Reader) *Scanner {
	buffered := bufio.NewReader(r)
	start, _ := buffered.Peek(512) // A failure comes again with the first line.
	s := &Scanner{start: bytes.Clone(start)}
	// A file that is not UTF-8 may show it only later, so lines are judged one by one.
	if r = buffered; detectEncoding(start) != nil && detectEncoding(start) != charmap.Windows1252 {
		r = detectEncoding(start).NewDecoder().Reader(buffered)
	}
	s.lines = bufio.NewScanner(r)
	s.lines.Buffer(make([]byte, 1<<16), MaxBytes)
	s.lines.Split(splitLines)
	return s
}

func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexByte(data[:min(len(data), 256)], '\n')
	if end < 0 {
		end = bytes.IndexAny(data, "\r\n")
	} else if carriage := bytes.IndexByte(data[:end], '\r'); carriage >= 0 {
		end = carriage
	}
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0, data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// Scan moves to the next line that is not blank, and reports whether there is one.
func (s *Scanner) Scan() bool {
	for s.err == nil && s.lines.Scan() {
		s.Number++
		raw, plain := s.lines.Bytes(), true
		for _, b := range raw {
			plain = plain && b < utf8.RuneSelf && b != '#' && (b >= ' ' || b == '\t')
		}
		if s.Line = string(raw); !plain {
			s.Line, s.err = s.clean(raw)
		}
		if s.Line = strings.Trim(s.Line, " \n"); s.err == nil && strings.Trim(s.Line, " \t") != "" {
			return true
		}
	}
	return false
}

func (s *Scanner) clean(raw []byte) (string, error) {
	if raw = bytes.TrimSuffix(raw, []byte{endOfFile}); bytes.ContainsFunc(raw, isControl) {
		return "", &BinaryError{s.start}
	}
	if !utf8.Valid(raw) {
		raw, _ = charmap.Windows1252.NewDecoder().Bytes(raw) // Every byte has a meaning there.
	}
	line := strings.Map(plainForm, string(raw))
	return line, checkCellErrors(line, s.Number)
}

// Err returns what stopped the scanner before the end of the input.
func (s *Scanner) Err() error {
	if errors.Is(s.lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than the limit of %d MiB", s.Number+1, MaxBytes>>20)
	}
	if s.err != nil {
		return s.err
	}
	return s.lines.Err()
}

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

// stream cuts a reader into lines. It looks at each byte a fixed number of times, however the bytes arrive.
type stream struct {
	reader      *bufio.Reader
	start       string // These are the first bytes, for a [BinaryError].
	number      int
	afterReturn bool // The last line ended in "\r", so a "\n" may still belong to it.
}

// line returns the next line, decoded and checked as [Read] would.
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

// rawLine returns the bytes up to the next "\n", "\r" or "\r\n".
func (s *stream) rawLine() (string, error) {
	var pieces []string
	size := 0
	for {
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
		piece := string(buffered[:end])
		ended := end < len(buffered)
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

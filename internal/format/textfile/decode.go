package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest file that Read accepts.
const MaxBytes = 256 << 20

// BinaryError reports input that is not text.
type BinaryError struct {
	Start []byte // These are the first bytes, by which a caller may recognise the format.
}

// PickleAdvice says what to do with a pickle.
const PickleAdvice = "a Python pickle; load it in Python, and save what it holds as text"

// binaryAdvice leads from the first bytes of a format to its name and what to do with it.
var binaryAdvice = map[string]string{
	"\x1f\x8b":   "a gzip file; decompress it first",
	"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
	"\x89HDF":    "an HDF5 file; save the one dataset you want as text",
	"QISKIT":     "a QPY file, which holds circuits; save the operator as text, such as that of op.to_list()",
	"\x80\x02":   PickleAdvice, "\x80\x03": PickleAdvice, "\x80\x04": PickleAdvice, "\x80\x05": PickleAdvice,
}

func (e *BinaryError) advice() string {
	for magic, advice := range binaryAdvice {
		if bytes.HasPrefix(e.Start, []byte(magic)) {
			return advice
		}
	}
	return ""
}

// IsNamed reports whether the error names the format.
func (e *BinaryError) IsNamed() bool { return e.advice() != "" }

func (e *BinaryError) Error() string {
	return "this is " + cmp.Or(e.advice(), "a binary file; save it as text")
}

var errTooLarge = fmt.Errorf("the input is larger than the limit of %d MiB", MaxBytes>>20)

// Read returns the input as UTF-8 with "\n" line ends, and with typographic
// signs, spaces and quotes replaced by their ASCII forms.
func Read(r io.Reader) (string, error) {
	raw, err := readAll(r)
	if err != nil {
		return "", err
	}
	text := raw
	if !isPlain(raw) {
		text, err = normalise(raw, detectEncoding(raw), raw)
		if err != nil {
			return "", err
		}
	}
	if !mayHaveComment(text) {
		return text, nil
	}
	number := 0
	for line := range strings.Lines(text) {
		number++
		if err := checkComment(strings.TrimSuffix(line, "\n"), number); err != nil {
			return "", err
		}
	}
	return text, nil
}

// fileSize returns the size of a regular file, and 0 for any other input.
func fileSize(r io.Reader) int64 {
	file, ok := r.(fs.File)
	if !ok {
		return 0
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	return info.Size()
}

// CheckSize refuses a file that is too large for [Read], without reading it.
func CheckSize(r io.Reader) error {
	if fileSize(r) > MaxBytes {
		return errTooLarge
	}
	return nil
}

// readAll holds one copy of a file. It gathers a pipe in pieces, so that a refusal takes no more than the limit.
func readAll(r io.Reader) (string, error) {
	if err := CheckSize(r); err != nil {
		return "", err
	}
	var whole strings.Builder
	if size := min(fileSize(r), MaxBytes); size > 0 {
		whole.Grow(int(size))
		if _, err := io.Copy(&whole, io.LimitReader(r, size)); err != nil {
			return "", err
		}
	}
	pieces := []string{whole.String()}
	size := whole.Len()
	buffer := make([]byte, 1<<12)
	for {
		n, err := r.Read(buffer)
		size += n
		if size > MaxBytes {
			return "", errTooLarge
		}
		if n > 0 {
			pieces = append(pieces, string(buffer[:n]))
		}
		if errors.Is(err, io.EOF) {
			return strings.Join(pieces, ""), nil
		}
		if err != nil {
			return "", err
		}
		if n == len(buffer) && n < pieceBytes {
			buffer = make([]byte, 2*n)
		}
	}
}

const (
	pieceBytes     = 1 << 16
	encodingSample = 512    // This many bytes show whether a text is UTF-16.
	endOfFile      = "\x1a" // DOS ends a file with this mark.
)

// isPlain reports whether text is printable ASCII, tabs and line feeds, which need no decoding.
func isPlain(text string) bool {
	for i := range len(text) {
		if c := text[i]; c >= utf8.RuneSelf || (c < ' ' && c != '\n' && c != '\t') {
			return false
		}
	}
	return true
}

func isControl(r rune) bool { return r < '\t' || (r > '\r' && r < ' ') }

// normalise decodes text from a charset, which is nil for UTF-8. The start of the file goes into a [BinaryError].
func normalise(text string, charset encoding.Encoding, start string) (string, error) {
	if charset != nil {
		decoded, err := charset.NewDecoder().String(text)
		if err != nil {
			return "", fmt.Errorf("cannot decode the text; save it as UTF-8: %w", err)
		}
		text = decoded
	}
	text = strings.TrimSuffix(text, endOfFile)
	if strings.ContainsFunc(text, isControl) {
		return "", &BinaryError{[]byte(start[:min(len(start), 64)])}
	}
	var plain strings.Builder
	plain.Grow(len(text))
	for line := range strings.Lines(text) {
		line, crlf := strings.CutSuffix(line, "\r\n")
		if !isPlain(line) {
			line = strings.Map(plainForm, line)
		}
		plain.WriteString(line)
		if crlf {
			plain.WriteByte('\n')
		}
	}
	return plain.String(), nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(raw string) encoding.Encoding {
	starts := func(mark string) bool { return strings.HasPrefix(raw, mark) }
	var zeros [2]int // Without a mark, UTF-16 shows as a zero in every other byte.
	sample := raw[:min(len(raw), encodingSample)]
	for i, b := range []byte(sample) {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case starts("\xff\xfe"), 3*zeros[1] > len(sample):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case starts("\xfe\xff"), 3*zeros[0] > len(sample):
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	case !utf8.ValidString(raw):
		// Other code pages differ only in letters, which no number or Pauli string holds.
		return charmap.Windows1252
	}
	return nil
}

// plainForm returns the ASCII form of a typographic sign, or −1 for one to drop.
func plainForm(r rune) rune {
	switch {
	case r == '\r', r == '\f', r == '\v', r == '\u0085', r == '\u2028', r == '\u2029':
		return '\n'
	case r < utf8.RuneSelf:
		return r
	case r == '−', r >= '‐' && r <= '―', r == '─':
		return '-'
	case r == '‘', r == '’':
		return '\''
	case r == '“', r == '”':
		return '"'
	case r == '×', r == '·', r == '⋅':
		return '*'
	case r >= '₀' && r <= '₉':
		return r - '₀' + '0'
	case r >= '！' && r <= '～':
		return r - '！' + '!'
	case unicode.IsSpace(r):
		return ' '
	case unicode.Is(unicode.Cf, r): // Byte-order marks and other invisible signs.
		return -1
	}
	return r
}

// Package matrixfile reads matrices from Matrix Market, NumPy, SciPy and CSV files,
// gzipped or not. It tells the format from the content.
package matrixfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/random/block"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/kron"
	"github.com/kronsketch/kronsketch/linalg"
)

// File is a matrix whose size is known, and whose entries [Load] or [Stream] reads, once.
type File struct {
	Rows, Cols int
	Complex    bool
	Vector     bool     // It is an array of one dimension, taken as a column.
	ByRows     bool     // A dense file lists one row after another, not one column.
	Warnings   []string // Reading may add more.

	mode    Mode
	stacked []int // The size of each matrix in a stack, which is then a row of this one.

	// One of these is set. The first two list every entry in turn.
	array   *array
	text    textValues
	market  *market
	archive *sparseArchive
}

// textValues lists the entries of a text file.
type textValues interface {
	next() (complex128, error)
	// end checks that nothing is left over.
	end() error
}

// input is a file that may allow more than reading on.
type input struct {
	io.Reader
	whole  *io.SectionReader // Nil for a pipe, or once decompressed.
	reopen func() (input, error)
}

func newInput(r io.Reader) (input, error) {
	var whole *io.SectionReader
	if file, ok := r.(interface {
		fs.File
		io.ReaderAt
		io.Seeker
	}); ok {
		info, statErr := file.Stat()
		if at, err := file.Seek(0, io.SeekCurrent); err == nil && statErr == nil && info.Mode().IsRegular() {
			whole = io.NewSectionReader(file, at, info.Size()-at)
		}
	}
	var open func() (input, error)
	open = func() (in input, err error) {
		if whole != nil {
			r, in.whole, in.reopen = io.NewSectionReader(whole, 0, whole.Size()), whole, open
		}
		if in.Reader = r; in.startsWith("\x1f\x8b") {
			unzipped, err := gzip.NewReader(in.Reader)
			if err != nil {
				return in, damagedGzip(err)
			}
			in.Reader, in.whole = gzipReader{unzipped}, nil
		}
		return in, nil
	}
	return open()
}

func (in *input) startsWith(magic string) bool {
	buffered := bufio.NewReaderSize(in.Reader, 1<<16)
	in.Reader = buffered
	start, _ := buffered.Peek(len(magic)) // A failure comes again with the next read.
	return string(start) == magic
}

type gzipReader struct{ io.Reader }

func (g gzipReader) Read(buffer []byte) (int, error) {
	n, err := g.Reader.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip file is truncated or damaged: %w", err)
}

// Mode says what a file is opened for.
type Mode int

// The modes.
const (
	Whole    Mode = iota
	Streamed      // A table's entries are not kept.
	Stacked       // An array may hold several matrices, for [LoadStack].
)

// Open reads as far as the size. A CSV file has to be read through for that.
func Open(r io.Reader, mode Mode) (*File, error) {
	in, err := newInput(r)
	if err != nil {
		return nil, err
	}
	f := &File{mode: mode}
	switch {
	case in.startsWith(npy.Magic):
		err = f.openArray(in)
	case in.startsWith("PK\x03\x04"):
		err = f.openArchive(in)
	case in.startsWith("MATLAB "):
		err = errors.New("this is a MATLAB file; save the matrix with writematrix or mmwrite")
	default:
		err = f.openText(in)
	}
	if err == nil && (f.Rows == 0 || f.Cols == 0) {
		err = fmt.Errorf("the matrix is empty: it is %d×%d", f.Rows, f.Cols)
	}
	return f, err
}

// openText tells Matrix Market from a table by the first line.
func (f *File) openText(in input) error {
	lines := textfile.NewScanner(in)
	if lines.Scan() {
		first := lines.Line.Text + lines.Line.Comment
		first = strings.ToLower(first[:min(len(first), 200)])
		if strings.HasPrefix(strings.TrimLeft(first, "% \t"), "matrixmarket") {
			return f.openMarket(lines, in, strings.Fields(first))
		}
		lines.Unscan()
	}
	return f.openTable(lines, in, f.mode == Streamed)
}

func (f *File) warn(format string, args ...any) {
	f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...))
}

// Streams reports whether the file lists every entry in turn, as [Stream] needs.
func (f *File) Streams() bool { return f.array != nil || f.text != nil }

// lines returns the length of the rows or columns that a dense file lists, and their number.
func (f *File) lines() (length, count int) {
	if f.ByRows {
		return f.Cols, f.Rows
	}
	return f.Rows, f.Cols
}

// ErrTooLarge reports a matrix that does not fit in memory.
var ErrTooLarge = errors.New("the matrix is too large")

func (f *File) checkMemory(bytes float64) error {
	if err := sysmem.Check(fmt.Sprintf("at %d×%d it", f.Rows, f.Cols), bytes); err != nil {
		return fmt.Errorf("%w: %w", ErrTooLarge, err)
	}
	return nil
}

// Load returns the whole matrix, as a [block.Sparse] if the file is sparse and else as a [block.Dense].
func Load[T num.Scalar](f *File) (kron.Operator[T], error) {
	if f.archive == nil && (f.market == nil || !f.market.coordinate) {
		dense, err := LoadDense[T](f)
		return kron.FromMatrix(dense), err
	}
	sparse, err := loadSparse[T](f)
	return kron.FromSparse(sparse), err
}

func loadSparse[T num.Scalar](f *File) (linalg.Sparse[T], error) {
	if f.archive != nil {
		return readSparseArchive[T](f)
	}
	return readCoordinates[T](f)
}

// LoadDense returns every entry of any file.
func LoadDense[T num.Scalar](f *File) (whole linalg.Matrix[T], err error) {
	if err := f.checkMemory(sysmem.Bytes[T](f.Rows, f.Cols)); err != nil {
		return whole, err
	}
	switch {
	case f.Streams():
		_, count := f.lines()
		err = stream(f, count, func(piece linalg.Matrix[T]) error { whole = piece; return nil })
		return whole, err
	case f.market != nil && !f.market.coordinate:
		return readTriangle[T](f)
	}
	sparse, err := loadSparse[T](f)
	if err != nil {
		return whole, err
	}
	return sparse.Dense()
}

// Stream shows visit the rows or the columns of a file that [File.Streams], a few at a time.
func Stream[T num.Scalar](f *File, visit func(piece linalg.Matrix[T]) error) error {
	const pieceBytes = 4 << 20
	length, count := f.lines()
	if err := f.checkMemory(sysmem.Bytes[T](length)); err != nil {
		return err
	}
	return stream(f, min(count, max(1, int(pieceBytes/sysmem.Bytes[T](length)))), visit)
}

func stream[T num.Scalar](f *File, step int, visit func(piece linalg.Matrix[T]) error) error {
	length, count := f.lines()
	buffer := sysmem.Make[T](length * step)
	for first := 0; first < count; first += step {
		values := buffer[:length*min(step, count-first)]
		if err := readValues(f, values, first*length); err != nil {
			return err
		}
		piece := block.View(length, len(values)/length, values)
		if f.ByRows {
			piece = piece.T()
		}
		if err := visit(piece); err != nil {
			return err
		}
	}
	if f.array != nil {
		return f.array.end(f)
	}
	return f.text.end()
}

// readValues fills dst with the entries from the given one on.
func readValues[T num.Scalar](f *File, dst []T, first int) error {
	if f.array != nil {
		return readArray(f, dst, first)
	}
	for i := range dst {
		value, err := f.text.next()
		if err != nil {
			return err
		}
		dst[i] = convert[T](value)
	}
	return nil
}

// checkFinite names the first entry that is not finite, among those from the given one on.
func checkFinite[T num.Scalar](f *File, values []T, first int) error {
	at := slices.IndexFunc(values, func(value T) bool { return !num.Finite(value) })
	if at < 0 {
		return nil
	}
	length, _ := f.lines()
	row, col := (first+at)%length, (first+at)/length
	if f.ByRows {
		row, col = col, row
	}
	return fmt.Errorf("entry [%d, %d] is %v; every entry must be a finite number", row, col, values[at])
}

// readAll returns an input that can be read at any place.
func (in input) readAll() (*io.SectionReader, error) {
	if in.whole != nil {
		return in.whole, nil
	}
	limit := int64(sysmem.Available() / 4)
	data, err := io.ReadAll(io.LimitReader(in, limit))
	if err == nil && int64(len(data)) == limit {
		err = errors.New("the archive is too large to take from a pipe; name the file")
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), err
}

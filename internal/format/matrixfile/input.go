package matrixfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/kronsketch/kronsketch/internal/format/textfile"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

const gzipMagic = "\x1f\x8b"

// input is the bytes of a file, decompressed, which may allow more than reading on.
type input struct {
	io.Reader
	file  *io.SectionReader // This is the file as it is stored. It is nil for a pipe.
	whole *io.SectionReader // This is file, unless that is compressed.
	lines *textfile.Scanner // A text format reads from this alone. It stands before the first line.
}

func newInput(r io.Reader) (input, error) {
	if file := regularFile(r); file != nil {
		return input{file: file}.reopen()
	}
	return input{Reader: r}.decompressed()
}

// regularFile returns what is left of a regular file, and nil for any input that can only be read on.
func regularFile(r io.Reader) *io.SectionReader {
	file, ok := r.(interface {
		fs.File
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	at, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	return io.NewSectionReader(file, at, info.Size()-at)
}

// reopen returns a new input at the start of the same file, which must not be a pipe.
func (in input) reopen() (input, error) {
	start := io.NewSectionReader(in.file, 0, in.file.Size())
	return input{Reader: start, file: in.file, whole: in.file}.decompressed()
}

// decompressed undoes gzip, if the input starts with its mark.
func (in input) decompressed() (input, error) {
	if !in.startsWith(gzipMagic) {
		return in, nil
	}
	unzipped, err := gzip.NewReader(in.Reader)
	if err != nil {
		return input{}, damagedGzip(err)
	}
	return input{Reader: gzipReader{unzipped}, file: in.file}, nil
}

// startsWith looks ahead through a buffer, and so consumes nothing.
func (in *input) startsWith(magic string) bool {
	buffered := bufio.NewReaderSize(in.Reader, 1<<16) // This is in.Reader itself from the second call on.
	in.Reader = buffered
	start, _ := buffered.Peek(len(magic)) // A failure comes again with the next read.
	return string(start) == magic
}

// startText sets in.lines, and returns the line that it will yield first, if there is one.
func (in *input) startText() textfile.Line {
	in.lines = textfile.NewScanner(*in)
	found := in.lines.Scan()
	if found {
		in.lines.Unscan()
	}
	return in.lines.Line
}

// readAll returns an input that can be read at any place.
func (in input) readAll() (*io.SectionReader, error) {
	if in.whole != nil {
		return in.whole, nil
	}
	limit := int64(sysmem.Available() / 4)
	data, err := io.ReadAll(io.LimitReader(in, limit))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) == limit {
		return nil, errors.New("the archive is too large to take from a pipe; name the file")
	}
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), nil
}

// gzipReader says of a failure that it lies in the compression.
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

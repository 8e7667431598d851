// Package npz writes and reads one-dimensional arrays in NumPy's .npz archives.
// It checks what a header promises before npyio allocates for it.
package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"codeberg.org/sbinet/npyio/npy"

	"github.com/kronsketch/kronsketch/internal/sysmem"
)

// Element is a type that an array may hold.
type Element interface{ int64 | float64 | complex128 }

// Write adds an array to an archive. It must not be empty: npyio would write it as a scalar.
func Write[E Element](archive *zip.Writer, name string, values []E) error {
	entry, err := archive.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: zip.Store})
	if err != nil {
		return err
	}
	return npy.Write(entry, values)
}

// ErrType reports an array of another type than was asked for.
var ErrType = errors.New("wrong type")

// Read returns an array of an archive, once its checksum is verified.
func Read[E Element](archive *zip.Reader, name string) ([]E, error) {
	values, err := read[E](archive, name+".npy")
	if err != nil {
		return nil, fmt.Errorf("array %q: %w", name, err)
	}
	return values, nil
}

func read[E Element](archive *zip.Reader, name string) (values []E, err error) {
	entry, err := archive.Open(name)
	if err != nil {
		return nil, errors.New("it is missing or unreadable")
	}
	info, err := entry.Stat()
	if err == nil {
		err = sysmem.Check("reading it", 3*float64(uint64(info.Size())))
	}
	if err != nil {
		return nil, err
	}
	raw, err := io.ReadAll(entry)
	if err = errors.Join(err, entry.Close()); err != nil {
		return nil, err
	}
	// After version 1 the header's length has four bytes, enough to ask for gigabytes.
	if len(raw) < 12 || (raw[6] != 1 && int64(binary.LittleEndian.Uint32(raw[8:])) > int64(len(raw))) {
		return nil, errors.New("its header is longer than the file")
	}
	defer func() {
		if recover() != nil { // npyio indexes into a header without checking it.
			values, err = nil, errors.New("its header is malformed")
		}
	}()
	source := bytes.NewReader(raw)
	reader, err := npy.NewReader(source)
	if err != nil {
		return nil, err
	}
	var zero E
	size, header := binary.Size(zero), reader.Header.Descr
	if want := fmt.Sprintf("<%c%d", fmt.Sprintf("%T", zero)[0], size); strings.Trim(header.Type, "'") != want {
		return nil, fmt.Errorf("%w: it holds %s, not %s", ErrType, header.Type, want)
	}
	if len(header.Shape) != 1 || source.Len()%size != 0 || header.Shape[0] != source.Len()/size {
		return nil, fmt.Errorf("its header promises the shape %v, and it holds %d bytes", header.Shape, source.Len())
	}
	err = reader.Read(&values)
	return values, err
}

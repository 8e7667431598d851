package workdir

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A piece is the lengths of its record and of its data, their CRC-32C, the record in gob, and the data.
// The checksum covers the piece's name too, so that no piece passes for another.
const (
	headerBytes = 8 + 8 + 4
	pieceSuffix = ".piece"
	partSuffix  = ".part"
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func (f *Folder) pathOf(name string) string { return filepath.Join(f.Path, f.prefix+name+pieceSuffix) }

// replace writes a file under another name first. Unless it is durable, a crash of the machine may damage it.
func (f *Folder) replace(path, partName string, durable bool, contents ...[]byte) error {
	part, err := os.Create(filepath.Join(f.Path, partName+partSuffix))
	if err != nil {
		return f.failure("write to", err)
	}
	if err := fillAndRename(part, path, durable, contents); err != nil {
		_ = os.Remove(part.Name()) // If this fails, the next run removes it.
		return fmt.Errorf("%w; what is stored is intact, so make room and run the same command again",
			f.failure("write to", err))
	}
	return nil
}

// fillAndRename writes an open file, closes it, and moves it to path.
func fillAndRename(part *os.File, path string, durable bool, contents [][]byte) error {
	if err := fill(part, durable, contents); err != nil {
		_ = part.Close() // The first error is the cause.
		return err
	}
	if err := part.Close(); err != nil {
		return err
	}
	return os.Rename(part.Name(), path)
}

func fill(file *os.File, durable bool, contents [][]byte) error {
	for _, content := range contents {
		if _, err := file.Write(content); err != nil {
			return err
		}
	}
	if durable {
		return file.Sync()
	}
	return nil
}

// Save stores a record, and data beside it that can be read in parts.
func Save[R any](f *Folder, name string, record R, data []byte) error {
	if f == nil {
		return nil
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(record); err != nil {
		return err
	}
	sum := crc32.Checksum([]byte(f.prefix+name), castagnoli)
	sum = crc32.Update(sum, castagnoli, encoded.Bytes())
	sum = crc32.Update(sum, castagnoli, data)
	header := binary.LittleEndian.AppendUint64(nil, uint64(encoded.Len()))
	header = binary.LittleEndian.AppendUint64(header, uint64(len(data)))
	header = binary.LittleEndian.AppendUint32(header, sum)
	return f.replace(f.pathOf(name), f.prefix+name, false, header, encoded.Bytes(), data)
}

// Load returns a piece's record and fills data, or reports that there is no sound piece with that much data.
func Load[R any](f *Folder, name string, data []byte) (record R, found bool) {
	if f == nil {
		return record, false
	}
	encoded, err := f.read(name, data)
	if errors.Is(err, fs.ErrNotExist) {
		return record, false
	}
	if err != nil {
		f.Damaged.Add(1)
		return record, false
	}
	if err := gob.NewDecoder(bytes.NewReader(encoded)).Decode(&record); err != nil {
		f.Damaged.Add(1)
		return record, false
	}
	return record, true
}

var errDamaged = errors.New("the piece is damaged")

// read checks a piece, fills data, and returns the record still encoded.
func (f *Folder) read(name string, data []byte) (encoded []byte, err error) {
	file, err := os.Open(f.pathOf(name))
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // It was only read.
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	header := make([]byte, headerBytes)
	if _, err := io.ReadFull(file, header); err != nil {
		return nil, err
	}
	recordBytes := binary.LittleEndian.Uint64(header)
	dataBytes := binary.LittleEndian.Uint64(header[8:])
	storedSum := binary.LittleEndian.Uint32(header[16:])
	length := info.Size() - headerBytes - int64(len(data))
	if length < 0 || recordBytes != uint64(length) || dataBytes != uint64(len(data)) {
		return nil, errDamaged
	}
	encoded = make([]byte, length)
	sum := crc32.Checksum([]byte(f.prefix+name), castagnoli)
	const chunkBytes = 1 << 19 // A chunk is summed while it is still in cache.
	for _, content := range [][]byte{encoded, data} {
		for chunk := range slices.Chunk(content, chunkBytes) {
			if _, err := io.ReadFull(file, chunk); err != nil {
				return nil, err
			}
			sum = crc32.Update(sum, castagnoli, chunk)
		}
	}
	if sum != storedSum {
		return nil, errDamaged
	}
	return encoded, nil
}

// ReadEnd fills dst from a piece's data, starting so many bytes before its end. It does
// not check the piece, so this run must have saved or loaded it.
func (f *Folder) ReadEnd(name string, before int64, dst []byte) error {
	if err := readEnd(f.pathOf(name), before, dst); err != nil {
		return fmt.Errorf("%w; run the same command again", f.failure("read", err))
	}
	return nil
}

func readEnd(path string, before int64, dst []byte) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	if _, err := file.Seek(-before, io.SeekEnd); err != nil {
		_ = file.Close() // The first error is the cause.
		return err
	}
	if _, err := io.ReadFull(file, dst); err != nil {
		_ = file.Close() // The first error is the cause.
		return err
	}
	return file.Close()
}

// List returns the rest of each piece's name that starts with a prefix.
func (f *Folder) List(prefix string) (endings []string) {
	if f == nil {
		return nil
	}
	for _, name := range f.names(f.prefix + prefix) {
		if name, isPiece := strings.CutSuffix(name, pieceSuffix); isPiece {
			endings = append(endings, name[len(f.prefix)+len(prefix):])
		}
	}
	return endings
}

// Remove deletes a piece. One that stays only takes room.
func (f *Folder) Remove(name string) { _ = os.Remove(f.pathOf(name)) }

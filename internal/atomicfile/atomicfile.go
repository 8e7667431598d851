// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// Check returns an error if Write is bound to fail, so that no work is wasted.
func Check(name string) error {
	temporary, _, err := createBeside(name)
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// File is a name, and what writes its content.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Write replaces the named file, or the file that it links to.
func Write(name string, data []byte) error {
	return WriteAll(context.Background(), File{name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}})
}

// WriteAll replaces files that belong together. None is replaced until all are written.
func WriteAll(ctx context.Context, files ...File) (err error) {
	var written [][2]string
	defer func() {
		for _, names := range written {
			err = errors.Join(err, os.Remove(names[0]))
		}
	}()
	for _, file := range files {
		temporary, target, err := createBeside(file.Name)
		if err != nil {
			return err
		}
		written = append(written, [2]string{temporary.Name(), target})
		buffered := bufio.NewWriterSize(cancellable{ctx, temporary}, 1<<16)
		if err := cmp.Or(file.Write(buffered), buffered.Flush(), temporary.Sync(), temporary.Close(), ctx.Err()); err != nil {
			if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
				err = pathErr.Err
			}
			return fmt.Errorf("cannot write %s: %w", file.Name, err)
		}
	}
	for ; len(written) > 0; written = written[1:] {
		if err := os.Rename(written[0][0], written[0][1]); err != nil {
			return fmt.Errorf("cannot write %s: %w", written[0][1], err)
		}
	}
	return nil
}

type cancellable struct {
	ctx  context.Context
	file io.Writer
}

func (c cancellable) Write(data []byte) (written int, err error) {
	for chunk := range slices.Chunk(data, 1<<24) {
		if err := c.ctx.Err(); err != nil {
			return written, err
		}
		n, err := c.file.Write(chunk)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

func createBeside(name string) (temporary *os.File, target string, err error) {
	target, mode := name, fs.FileMode(0o666)
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		target = resolved
	}
	if info, err := os.Stat(target); err == nil {
		if mode = info.Mode(); !mode.IsRegular() {
			return nil, "", fmt.Errorf("cannot write %s: it is not a regular file", name)
		}
	}
	temporary, err = os.OpenFile(filepath.Join(filepath.Dir(target), ".kronsketch-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, "", fmt.Errorf("cannot write %s: %w", name, pathErr.Err)
	}
	return temporary, target, err
}

// Package atomicfile writes files that appear whole or not at all.
//
// A file that is replaced keeps its mode and, where the system allows, its owner. A new one
// gets its mode from the umask. A read-only file is never replaced. A symbolic link is
// followed and stays a link. A pipe, a character device or an open descriptor such as
// /dev/stdout cannot be replaced, so it is written in place.
package atomicfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

// File is a name, and what writes its content.
type File struct {
	Name  string
	Write func(io.Writer) error
}

// Check returns an error if [WriteAll] is bound to fail, so that no work is wasted.
func Check(name string) error {
	to, err := locate(name)
	if err != nil {
		return blame(name, err)
	}
	if to.inPlace {
		return nil
	}
	var d draft
	defer d.discard()
	temporary, err := d.create(to)
	if err != nil {
		return blame(name, err)
	}
	return blame(name, temporary.Close())
}

// CheckInto is [Check] for [WriteInto], whose folder need not exist yet.
func CheckInto(folder, name string) error {
	if missing := missingFolders(folder); len(missing) > 0 {
		return Check(missing[0])
	}
	return Check(name)
}

// Holding returns the file with the given content.
func Holding(name string, data []byte) File {
	return File{name, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

// WriteAll replaces files that belong together. None is replaced until all are written.
func WriteAll(ctx context.Context, files ...File) error { return WriteInto(ctx, ".", files...) }

// WriteInto is [WriteAll] after creating a folder, which is taken away again if the files cannot be written.
func WriteInto(ctx context.Context, folder string, files ...File) error {
	var d draft
	defer d.discard()
	for _, missing := range missingFolders(folder) {
		if err := d.mkdir(missing); err != nil {
			return blame(missing, err)
		}
	}
	for _, file := range files {
		if err := write(ctx, &d, file); err != nil {
			return blame(file.Name, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return d.commit()
}

func write(ctx context.Context, d *draft, file File) error {
	to, err := locate(file.Name)
	if err != nil {
		return err
	}
	if to.inPlace {
		return writeInPlace(ctx, to, file)
	}
	temporary, err := d.create(to)
	if err != nil {
		return err
	}
	if err := fill(ctx, temporary, file); err != nil {
		_ = temporary.Close() // The first error is the cause.
		return err
	}
	return errors.Join(to.passOn(temporary), temporary.Sync(), temporary.Close())
}

func writeInPlace(ctx context.Context, to target, file File) error {
	// Opened again, a standard stream would have a position of its own, and later output would overwrite this.
	if stream := standardStream(to.old); stream != nil {
		return fill(ctx, stream, file)
	}
	stream, err := os.OpenFile(to.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	return errors.Join(fill(ctx, stream, file), stream.Close())
}

func fill(ctx context.Context, w io.Writer, file File) error {
	buffered := bufio.NewWriterSize(cancellable{ctx, w}, 1<<16)
	if err := file.Write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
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
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

// missingFolders returns those folders on the way to one that do not exist, the outermost first.
func missingFolders(folder string) (missing []string) {
	for folder = filepath.Clean(folder); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Stat(folder); !errors.Is(err, fs.ErrNotExist) {
			break
		}
		missing = append(missing, folder)
	}
	slices.Reverse(missing)
	return missing
}

// blame puts the user's name for a file in the place of a temporary one.
func blame(name string, err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", name, err)
}

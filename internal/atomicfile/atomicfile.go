// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Check returns an error if Write is bound to fail, so that no work is wasted.
func Check(name string) error {
	temporary, _, err := createBeside(name)
	if err != nil {
		return err
	}
	return errors.Join(temporary.Close(), os.Remove(temporary.Name()))
}

// Write replaces the named file, or the file that it links to.
func Write(name string, data []byte) error {
	temporary, target, err := createBeside(name)
	if err != nil {
		return err
	}
	_, err = temporary.Write(data)
	if err = errors.Join(err, temporary.Sync(), temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), target)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", name, errors.Join(err, os.Remove(temporary.Name())))
	}
	return nil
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

package matrices

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

// MatrixFile describes a .npy file of two dimensions.
func MatrixFile[T linalg.Scalar](name string, m linalg.Matrix[T]) atomicfile.File {
	return atomicfile.File{Name: name, Write: func(w io.Writer) error { return npy.WriteMatrix(w, m) }}
}

// VectorFile describes a .npy file of one dimension.
func VectorFile[T linalg.Scalar](name string, values []T) atomicfile.File {
	return atomicfile.File{Name: name, Write: func(w io.Writer) error { return npy.Write(w, values) }}
}

// IsArrayName reports whether a name ends as that of a NumPy array does.
func IsArrayName(name string) bool { return strings.HasSuffix(strings.ToLower(name), ".npy") }

// CheckOutput refuses an --out that could not be written, or that would mislead by its name.
func CheckOutput(name string) error {
	if !IsArrayName(name) {
		return cli.Usagef("--out writes a NumPy array; end the name %q in .npy", name)
	}
	if err := atomicfile.Check(name); err != nil {
		return cli.Usagef("--out: %w", err)
	}
	return nil
}

// CheckFolder refuses an --out in which some files could not be written, or would replace inputs. It creates nothing.
func CheckFolder(folder string, files []atomicfile.File, inputs []string) error {
	if folder == "" {
		return nil
	}
	for _, file := range files {
		path := filepath.Join(folder, file.Name)
		if err := atomicfile.CheckInto(folder, path); err != nil {
			return cli.Usagef("--out: %w", err)
		}
		if err := cli.CheckNotInput(path, inputs...); err != nil {
			return err
		}
	}
	return nil
}

// StaleFiles warns of files in a folder that match a command's results but are not among this job's, or returns "".
func StaleFiles(folder string, anyResult *regexp.Regexp, own []atomicfile.File) string {
	entries, _ := os.ReadDir(folder) // A new folder has none.
	var stale []string
	for _, entry := range entries {
		isOwn := slices.ContainsFunc(own, func(file atomicfile.File) bool { return file.Name == entry.Name() })
		if anyResult.MatchString(entry.Name()) && !isOwn {
			stale = append(stale, entry.Name())
		}
	}
	if stale == nil {
		return ""
	}
	return fmt.Sprintf("%s also holds %s, from another run", folder, strings.Join(stale, ", "))
}

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
)

// target is where a name leads.
type target struct {
	path    string
	old     fs.FileInfo // It is nil if nothing is there yet.
	inPlace bool        // It is a pipe, a device or an open descriptor.
}

// locate follows a name's links, and refuses what must not be written.
func locate(name string) (target, error) {
	old, err := os.Stat(name)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return target{}, err
	}
	path, isDescriptor, err := followLinks(name)
	if err != nil {
		return target{}, err
	}
	to := target{path: path, old: old}
	switch {
	case old == nil:
		return to, nil
	case old.Mode().Perm()&0o200 == 0: // The system would let root, or the folder's owner, replace it.
		return to, errors.New("it is read-only")
	case old.IsDir():
		return to, errors.New("it is not a regular file")
	case isDescriptor || old.Mode()&(fs.ModeNamedPipe|fs.ModeCharDevice) != 0:
		to.inPlace = true
		return to, nil
	case !old.Mode().IsRegular():
		return to, errors.New("it is not a regular file")
	case standardStream(old) != nil:
		return to, errors.New("standard output or error goes there too, and would be lost")
	}
	// A rename asks only for the right to change the folder, so ask for the right to change the file.
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return to, err
	}
	return to, file.Close()
}

var descriptorFolder = regexp.MustCompile(`^/(dev|proc/\d+(/task/\d+)?)/fd$`)

// followLinks returns the path at the end of a name's links, whether or not a file is there.
// It stops at an open descriptor, whose file the shell has opened and may be appending to.
func followLinks(name string) (path string, isDescriptor bool, err error) {
	const mostLinks = 255
	for range mostLinks {
		// Split does not clean the path, which would misread ".." after a link.
		folder, base := filepath.Split(name)
		folder, err := filepath.EvalSymlinks(folder + ".")
		if err != nil {
			return "", false, err
		}
		path = filepath.Join(folder, base)
		if descriptorFolder.MatchString(folder) {
			return path, true, nil
		}
		if !isLink(path) {
			return path, false, nil
		}
		name, err = os.Readlink(path)
		if err != nil {
			return "", false, err
		}
		if !filepath.IsAbs(name) {
			name = folder + string(filepath.Separator) + name
		}
	}
	return "", false, errors.New("too many levels of symbolic links")
}

func isLink(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && info.Mode()&fs.ModeSymlink != 0
}

// standardStream returns standard output or error if it goes to the given file, and else nil.
func standardStream(file fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		info, err := stream.Stat()
		if err == nil && os.SameFile(file, info) {
			return stream
		}
	}
	return nil
}

// passOn gives a file the owner and mode of the one that it will replace.
func (t target) passOn(file *os.File) error {
	if t.old == nil {
		return nil
	}
	copyOwner(file, t.old) // This comes first, since it clears the set-ID bits.
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.Mode() == t.old.Mode() { // A file system without modes may refuse any change.
		return nil
	}
	return file.Chmod(t.old.Mode())
}

// Package workdir keeps a job's finished work in a folder, so that a later run can go on from it.
//
// The work is in pieces, each a file with a checksum that appears whole or not at all. One that is
// missing or damaged counts as not done. No file is touched unless its name shows it to be a piece of the same job.
package workdir

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// Digest returns a short name for some text.
func Digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:20] }

// Folder is one rank's view of a work folder. Its methods are safe for concurrent use on different pieces.
// A nil one stands for none: [Save] then keeps nothing, and [Load] and [Folder.List] find nothing.
type Folder struct {
	Path    string
	Damaged atomic.Int64 // It counts the pieces that failed their check.
	// Unlocked is set if the file system has no locks, so that nothing keeps a second process out.
	Unlocked bool

	identity Identity
	prefix   string // The names of this rank's files start with it.
	lock     *os.File
}

// Inspect returns a folder that need not exist yet, unless it holds another job's work. It changes nothing.
func Inspect(path string, identity Identity, rank int) (*Folder, error) {
	f := &Folder{Path: path, identity: identity}
	f.prefix = fmt.Sprintf("%sr%d-", f.jobPrefix(), rank)
	_, err := f.checkManifest()
	return f, err
}

// jobPrefix returns how the names of every rank's files start, in any format.
func (f *Folder) jobPrefix() string {
	const digits = 12
	job := fmt.Sprintf("1 %s %d %d", f.identity.Hamiltonian, f.identity.Seed, f.identity.Ranks)
	return "kronsketch-" + Digest(job)[:digits] + "-"
}

// Open creates the folder if need be, and keeps other processes out until Close.
func (f *Folder) Open() error {
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return f.failure("create", err)
	}
	// The lock's name does not depend on the job, so that two jobs cannot both claim an empty folder.
	lockName := filepath.Join(f.Path, "kronsketch-"+strings.TrimPrefix(f.prefix, f.jobPrefix())+"lock")
	lock, err := os.OpenFile(lockName, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return f.failure("write to", err)
	}
	f.lock = lock
	if err := f.claim(); err != nil {
		f.Close()
		return err
	}
	return nil
}

// claim takes the lock, clears away half-written files, and leaves a sound manifest.
func (f *Folder) claim() error {
	taken, err := tryLock(f.lock)
	f.Unlocked = err != nil
	if taken {
		return fmt.Errorf("the work folder %s is in use by another process; wait for it, or name another folder",
			f.Path)
	}
	sound, err := f.checkManifest()
	if err != nil {
		return err
	}
	for _, name := range f.names(f.prefix) {
		if strings.HasSuffix(name, partSuffix) {
			_ = os.Remove(filepath.Join(f.Path, name)) // It only takes room.
		}
	}
	if sound {
		return nil
	}
	return f.writeManifest()
}

// Close lets other processes in.
func (f *Folder) Close() { _ = f.lock.Close() } // Nothing was written to it.

// names returns the names of the regular files that start with a prefix.
func (f *Folder) names(prefix string) (names []string) {
	entries, _ := os.ReadDir(f.Path) // A folder that cannot be read holds no work.
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) && entry.Type().IsRegular() {
			names = append(names, entry.Name())
		}
	}
	return names
}

// failure names the folder in an error, in the place of a file inside it.
func (f *Folder) failure(verb string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot %s the work folder %s: %w", verb, f.Path, err)
}

// Room returns the bytes that this rank's pieces of a series take, and those that the disk has free.
func (f *Folder) Room(series string) (taken, free float64) {
	for _, name := range f.names(f.prefix + series) {
		if info, err := os.Stat(filepath.Join(f.Path, name)); err == nil {
			taken += float64(info.Size())
		}
	}
	return taken, freeSpaceNear(f.Path)
}

// freeSpaceNear asks the nearest folder on a path that exists. If none answers, there is no known limit.
func freeSpaceNear(path string) float64 {
	for path = filepath.Clean(path); ; path = filepath.Dir(path) {
		if free, err := freeSpace(path); err == nil {
			return free
		}
		if path == filepath.Dir(path) {
			return math.MaxInt64
		}
	}
}

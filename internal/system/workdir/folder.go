// Package workdir keeps a job's finished work in a folder, so that a later run can go on from it.
//
// The work is in pieces, each a file with a checksum that appears whole or not at all. One that is
// missing or damaged counts as not done. No file is touched unless its name shows it to be a piece of the same job.
package workdir

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
)

const (
	formatVersion = 1
	manifestName  = "kronsketch-work.json"
)

// Identity is what all work in a folder has in common.
type Identity struct {
	Hamiltonian string `json:"hamiltonian"` // A digest.
	Seed        uint64 `json:"seed"`
	Ranks       int    `json:"ranks"`
}

type manifest struct {
	Version int `json:"kronsketch_work_version"`
	Identity
}

// Digest returns a short name for some text.
func Digest(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:20] }

// Folder is one rank's view of a work folder. Its methods are safe for concurrent use on different pieces.
type Folder struct {
	Path    string
	Damaged atomic.Int64 // The pieces that failed their check.
	// Unlocked is set if the file system has no locks, so that nothing keeps a second process out.
	Unlocked bool

	identity Identity
	prefix   string // Of this rank's files.
	lock     *os.File
}

// Inspect returns a folder that need not exist yet, unless it holds another job's work. It changes nothing.
func Inspect(path string, identity Identity, rank int) (*Folder, error) {
	f := &Folder{Path: path, identity: identity}
	f.prefix = fmt.Sprintf("%sr%d-", f.jobPrefix(), rank)
	_, err := f.checkManifest()
	return f, err
}

func (f *Folder) jobPrefix() string {
	return "kronsketch-" + Digest(fmt.Sprintf("%d %s %d %d", formatVersion, f.identity.Hamiltonian, f.identity.Seed, f.identity.Ranks))[:12] + "-"
}

// checkManifest reports whether the manifest is in order, or returns an error if it may not be rewritten.
func (f *Folder) checkManifest() (sound bool, err error) {
	text, err := os.ReadFile(filepath.Join(f.Path, manifestName))
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	if err != nil {
		return false, f.failure("read", err)
	}
	const remedy = "name another folder, or empty this one"
	var m manifest
	switch malformed := json.Unmarshal(text, &m); {
	case m.Version > formatVersion:
		return false, fmt.Errorf("the work folder %s has format version %d, and this program reads version %d; use a newer kronsketch", f.Path, m.Version, formatVersion)
	case malformed == nil && m == manifest{formatVersion, f.identity}:
		return true, nil
	case slices.ContainsFunc(f.names(f.jobPrefix()), func(name string) bool { return strings.HasSuffix(name, pieceSuffix) }):
		return false, nil // The pieces show that it is the manifest which is damaged.
	case malformed != nil || m.Version < 1:
		return false, fmt.Errorf("the work folder %s has a %s that is damaged or not ours; %s", f.Path, manifestName, remedy)
	case m.Hamiltonian != f.identity.Hamiltonian:
		return false, fmt.Errorf("the work folder %s holds the work of another Hamiltonian; %s", f.Path, remedy)
	case m.Seed != f.identity.Seed:
		return false, fmt.Errorf("the work folder %s holds the work of seed %d, not %d; use that seed, %s", f.Path, m.Seed, f.identity.Seed, remedy)
	}
	return false, fmt.Errorf("the work folder %s holds the work of %d ranks, not %d; use as many, %s", f.Path, m.Ranks, f.identity.Ranks, remedy)
}

// Open creates the folder if need be, and keeps other processes out until Close.
func (f *Folder) Open() (err error) {
	if err := os.MkdirAll(f.Path, 0o777); err != nil {
		return f.failure("create", err)
	}
	// The lock's name does not depend on the job, so that two jobs cannot both claim an empty folder.
	lockName := filepath.Join(f.Path, "kronsketch-"+strings.TrimPrefix(f.prefix, f.jobPrefix())+"lock")
	if f.lock, err = os.OpenFile(lockName, os.O_RDWR|os.O_CREATE, 0o666); err != nil {
		return f.failure("write to", err)
	}
	defer func() {
		if err != nil {
			f.Close()
		}
	}()
	taken, err := tryLock(f.lock)
	if f.Unlocked = err != nil; taken {
		return fmt.Errorf("the work folder %s is in use by another process; wait for it, or name another folder", f.Path)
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
	text, err := json.Marshal(manifest{formatVersion, f.identity})
	if err != nil {
		return err
	}
	return f.replace(filepath.Join(f.Path, manifestName), f.prefix+"manifest", true, append(text, '\n'))
}

// Close lets other processes in.
func (f *Folder) Close() { _ = f.lock.Close() } // Nothing was written to it.

func (f *Folder) names(prefix string) (names []string) {
	entries, _ := os.ReadDir(f.Path) // A folder that cannot be read holds no work.
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) && entry.Type().IsRegular() {
			names = append(names, entry.Name())
		}
	}
	return names
}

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
	for path := filepath.Clean(f.Path); ; path = filepath.Dir(path) {
		if free, err := freeSpace(path); err == nil {
			return taken, free
		} else if path == filepath.Dir(path) {
			return taken, math.MaxInt64
		}
	}
}

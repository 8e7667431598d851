package workdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	formatVersion = 2
	manifestName  = "kronsketch-work.json"
)

// Identity is what all work in a folder has in common.
type Identity struct {
	Hamiltonian string `json:"hamiltonian"` // It is a digest.
	Seed        uint64 `json:"seed"`
	Ranks       int    `json:"ranks"`
}

// manifest is the file that says whose work a folder holds.
type manifest struct {
	Version int `json:"kronsketch_work_version"`
	Identity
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
	var m manifest
	malformed := json.Unmarshal(text, &m) != nil
	switch {
	case m.Version > formatVersion:
		return false, fmt.Errorf(
			"the work folder %s has format version %d, and this program reads version %d; use a newer kronsketch",
			f.Path, m.Version, formatVersion)
	case !malformed && m.Version >= 1 && m.Identity == f.identity:
		return true, nil
	case f.hasPieces():
		return false, nil // The pieces show that it is the manifest which is damaged.
	}
	return false, fmt.Errorf("the work folder %s %s name another folder, or empty this one",
		f.Path, f.conflict(m, malformed))
}

// conflict says how a manifest differs from the job's, as the middle of a message.
func (f *Folder) conflict(m manifest, malformed bool) string {
	switch {
	case malformed || m.Version < 1:
		return fmt.Sprintf("has a %s that is damaged or not ours;", manifestName)
	case m.Hamiltonian != f.identity.Hamiltonian:
		return "holds the work of another Hamiltonian;"
	case m.Seed != f.identity.Seed:
		return fmt.Sprintf("holds the work of seed %d, not %d; use that seed,", m.Seed, f.identity.Seed)
	}
	return fmt.Sprintf("holds the work of %d ranks, not %d; use as many,", m.Ranks, f.identity.Ranks)
}

// hasPieces reports whether any rank has stored work of this job.
func (f *Folder) hasPieces() bool {
	isPiece := func(name string) bool { return strings.HasSuffix(name, pieceSuffix) }
	return slices.ContainsFunc(f.names(f.jobPrefix()), isPiece)
}

func (f *Folder) writeManifest() error {
	text, err := json.Marshal(manifest{formatVersion, f.identity})
	if err != nil {
		return err
	}
	return f.replace(filepath.Join(f.Path, manifestName), f.prefix+"manifest", true, append(text, '\n'))
}

package workdir

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
)

// This file holds all that is known of earlier formats. Their pieces have today's records, and a folder keeps
// its format until it is finished.

// Conventions say how a job must be set up to find its pieces. The zero value is that of a new folder.
type Conventions struct {
	// MoleculeSites is the most orbitals for which a molecule is known by its terms, and not by its integrals.
	MoleculeSites int
	// UnfoldedLevels says that the lowest levels are sought in every sector of the totals, with no other symmetry.
	UnfoldedLevels bool
}

// ConventionsOf returns those of a folder, which may hold a folder for each field. The path may be empty.
func ConventionsOf(path string) Conventions {
	if path == "" {
		return Conventions{}
	}
	folder := os.DirFS(path)
	nested, _ := fs.Glob(folder, "*field-*/"+manifestName) // The pattern is well formed.
	for _, name := range append(nested, manifestName) {
		text, _ := fs.ReadFile(folder, name) // A manifest that cannot be read has no version.
		var m manifest
		err := json.Unmarshal(text, &m)
		if err == nil && m.Version == 1 {
			return Conventions{MoleculeSites: 17, UnfoldedLevels: true}
		}
	}
	return Conventions{}
}

// superseded lists the kinds of piece whose method has been found wrong. The backend now stores under another name.
var superseded = []struct{ backend, prefix, fault string }{
	{"dmrg", "dmrg-", "miss a level"},
}

// Superseded returns a notice for each kind of piece that the folder holds, and that a backend computes again.
func (f *Folder) Superseded(backend string) (notices []string) {
	for _, kind := range superseded {
		if kind.backend == backend && f.List(kind.prefix) != nil {
			notices = append(notices, fmt.Sprintf("the work folder holds pieces of an earlier method that could %s, "+
				"so that work is done again; you may delete the files *-%s*%s", kind.fault, kind.prefix, pieceSuffix))
		}
	}
	return notices
}

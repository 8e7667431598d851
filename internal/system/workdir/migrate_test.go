package workdir_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

func TestAFolderKeepsTheConventionsOfItsFormat(t *testing.T) {
	identity := workdir.Identity{Hamiltonian: "h", Ranks: 1}
	const first = `{"kronsketch_work_version": 1, "hamiltonian": "h", "seed": 0, "ranks": 1}`
	for _, inner := range []string{".", "field-0.5", "kronsketch-field-2"} {
		top := filepath.Join(t.TempDir(), "a [folder]")
		path := filepath.Join(top, inner)
		check.Must(open(path, identity)).Close()
		if got := workdir.ConventionsOf(top); got != (workdir.Conventions{}) {
			t.Errorf("a new folder has %+v", got)
		}
		check.OK(t, os.WriteFile(filepath.Join(path, "kronsketch-work.json"), []byte(first), 0o600))
		check.Must(open(path, identity)).Close()
		if got := workdir.ConventionsOf(top); !got.UnfoldedLevels || got.MoleculeSites != 17 {
			t.Errorf("one of format 1 in %q has %+v once it has been opened", inner, got)
		}
	}
}

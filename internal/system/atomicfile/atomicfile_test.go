package atomicfile_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

func TestWriteReplacesAndLeavesNothingElse(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "out")
	for _, text := range []string{"the first", "second"} {
		check.OK(t, atomicfile.Check(name))
		check.OK(t, atomicfile.Write(name, []byte(text)))
		if got, entries := check.Must(os.ReadFile(name)), check.Must(os.ReadDir(folder)); string(got) != text || len(entries) != 1 {
			t.Errorf("the file holds %q among %v", got, entries)
		}
	}
}

func TestAFolderIsNotReplaced(t *testing.T) {
	check.Fails(t, atomicfile.Check(t.TempDir()), "not a regular file")
}

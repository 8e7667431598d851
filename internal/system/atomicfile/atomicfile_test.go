package atomicfile_test

import (
	"context"
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

func write(name string, data []byte) error {
	return atomicfile.WriteAll(context.Background(), atomicfile.Holding(name, data))
}

func TestWriteReplacesAndLeavesNothingElse(t *testing.T) {
	folder := t.TempDir()
	name := filepath.Join(folder, "out")
	for _, text := range []string{"the first", "second"} {
		check.OK(t, atomicfile.Check(name))
		check.OK(t, write(name, []byte(text)))
		if got, entries := check.Must(os.ReadFile(name)), check.Must(os.ReadDir(folder)); string(got) != text || len(entries) != 1 {
			t.Errorf("the file holds %q among %v", got, entries)
		}
	}
}

func TestAFolderIsNotReplaced(t *testing.T) {
	check.Fails(t, atomicfile.Check(t.TempDir()), "not a regular file")
}

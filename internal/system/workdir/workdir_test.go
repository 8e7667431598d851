package workdir_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

var job = workdir.Identity{Hamiltonian: "h", Seed: 1, Ranks: 1}

func open(path string, identity workdir.Identity) (*workdir.Folder, error) {
	f, err := workdir.Inspect(path, identity, 0)
	if err == nil {
		err = f.Open()
	}
	return f, err
}

func Example() {
	path := check.Must(os.MkdirTemp("", "work"))
	f := check.Must(open(path, job))
	err, data := workdir.Save(f, "answer", 42, []byte("data")), make([]byte, 4)
	record, found := workdir.Load[int](f, "answer", data)
	f.Close()
	fmt.Println(err, record, found, string(data), os.RemoveAll(path))
	// Output: <nil> 42 true data <nil>
}

func TestEveryDamageIsNoticed(t *testing.T) {
	f := check.Must(open(t.TempDir(), job))
	defer f.Close()
	check.OK(t, workdir.Save(f, "a", "record", []byte("data")))
	name := check.Must(filepath.Glob(filepath.Join(f.Path, "*-a.piece")))[0]
	good := check.Must(os.ReadFile(name))
	for at := range good {
		flipped := slices.Clone(good)
		flipped[at] ^= 0x10
		for _, damaged := range [][]byte{good[:at], flipped, append(slices.Clone(good), good[:at+1]...)} {
			check.OK(t, os.WriteFile(name, damaged, 0o600))
			if _, found := workdir.Load[string](f, "a", make([]byte, 4)); found {
				t.Fatalf("%q passes for %q", damaged, good)
			}
		}
	}
	check.OK(t, os.WriteFile(strings.Replace(name, "-a.piece", "-b.piece", 1), good, 0o600))
	if _, found := workdir.Load[string](f, "b", make([]byte, 4)); found || f.Damaged.Load() != int64(3*len(good)+1) {
		t.Errorf("a renamed piece passes, or the count of %d is off", f.Damaged.Load())
	}
}

func TestOtherJobsAreKeptOut(t *testing.T) {
	f := check.Must(open(t.TempDir(), job))
	_, err := open(f.Path, job)
	check.Fails(t, err, "in use")
	check.OK(t, workdir.Save(f, "a", 1, nil))
	f.Close()
	for phrase, other := range map[string]workdir.Identity{
		"another Hamiltonian": {Hamiltonian: "g", Seed: 1, Ranks: 1}, "seed 1, not 2": {Hamiltonian: "h", Seed: 2, Ranks: 1}, "1 ranks, not 4": {Hamiltonian: "h", Seed: 1, Ranks: 4},
	} {
		_, err := open(f.Path, other)
		check.Fails(t, err, phrase)
	}
	manifest := filepath.Join(f.Path, "kronsketch-work.json")
	good := string(check.Must(os.ReadFile(manifest)))
	check.OK(t, os.WriteFile(manifest, []byte(`{"kronsketch_work_version": 3, "seed": "spelled otherwise"}`), 0o600))
	_, err = open(f.Path, job)
	check.Fails(t, err, "newer kronsketch")
	check.OK(t, os.WriteFile(manifest, []byte(good[:20]), 0o600))
	_, err = open(f.Path, workdir.Identity{})
	check.Fails(t, err, "damaged or not ours")
	if check.Must(open(f.Path, job)).Close(); string(check.Must(os.ReadFile(manifest))) != good {
		t.Error("the manifest was not mended")
	}
}

func TestOpeningRemovesOnlyThisJobsUnfinishedPieces(t *testing.T) {
	f := check.Must(open(t.TempDir(), job))
	check.OK(t, workdir.Save(f, "a", 1, nil))
	f.Close()
	piece := check.Must(filepath.Glob(filepath.Join(f.Path, "*-a.piece")))[0]
	own, foreign := strings.Replace(piece, "-a.piece", "-b.part", 1), filepath.Join(f.Path, "notes.part")
	check.OK(t, os.WriteFile(own, nil, 0o600))
	check.OK(t, os.WriteFile(foreign, nil, 0o600))
	check.Must(open(f.Path, job)).Close()
	for name, stays := range map[string]bool{piece: true, foreign: true, own: false} {
		if _, err := os.Stat(name); (err == nil) != stays {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A resumed run needs no new room for the pieces that it already has.
func TestRoomCountsThePiecesOfOneSeries(t *testing.T) {
	f := check.Must(open(t.TempDir(), job))
	defer f.Close()
	for _, name := range []string{"image-0", "image-1", "estimate"} {
		check.OK(t, workdir.Save(f, name, 1, make([]byte, 10000)))
	}
	taken, free := f.Room("image-")
	check.Between(t, "the bytes taken", taken, 20000, 21000)
	check.Between(t, "the bytes free", free, 1, 1<<62)
}

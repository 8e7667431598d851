package atomicfile_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

func create(t *testing.T, name string, mode fs.FileMode) {
	t.Helper()
	check.OK(t, os.WriteFile(name, []byte("old"), 0o600))
	check.OK(t, os.Chmod(name, mode))
}

func expect(t *testing.T, name, text string, mode fs.FileMode) {
	t.Helper()
	gotText, gotMode := string(check.Must(os.ReadFile(name))), check.Must(os.Lstat(name)).Mode()
	if gotText != text || gotMode != mode {
		t.Errorf("%s holds %q with the mode %v, want %q with %v", name, gotText, gotMode, text, mode)
	}
}

func TestOnlyNewFilesFollowTheUmask(t *testing.T) {
	t.Chdir(t.TempDir())
	defer syscall.Umask(syscall.Umask(0o027))
	for _, mode := range []fs.FileMode{0o600, 0o664, 0o777, 0o755 | fs.ModeSetuid} {
		create(t, "out", mode)
		check.OK(t, write("out", []byte("new")))
		expect(t, "out", "new", mode)
	}
	check.OK(t, write("fresh", []byte("new")))
	expect(t, "fresh", "new", 0o640)
}

func TestOwnerIsKept(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a file away")
	}
	t.Chdir(t.TempDir())
	create(t, "out", 0o644)
	check.OK(t, os.Chown("out", 1234, 4321))
	check.OK(t, write("out", []byte("new")))
	if stat := check.Must(os.Stat("out")).Sys().(*syscall.Stat_t); stat.Uid != 1234 || stat.Gid != 4321 {
		t.Errorf("the owner is %d:%d", stat.Uid, stat.Gid)
	}
}

func TestReadOnlyFileStopsTheWholeSet(t *testing.T) {
	t.Chdir(t.TempDir())
	create(t, "first", 0o644)
	create(t, "locked", 0o444)
	check.OK(t, os.Symlink("locked", "link"))
	for _, name := range []string{"locked", "link"} {
		written := atomicfile.WriteAll(t.Context(), atomicfile.Holding("first", nil), atomicfile.Holding(name, nil))
		for _, err := range []error{atomicfile.Check(name), written} {
			if err == nil || !strings.Contains(err.Error(), name+": it is read-only") {
				t.Errorf("%s gave %v", name, err)
			}
		}
	}
	expect(t, "first", "old", 0o644)
	expect(t, "locked", "old", 0o444)
	if entries := check.Must(os.ReadDir(".")); len(entries) != 3 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestLinksStayLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	check.OK(t, os.MkdirAll("a/b", 0o777))
	for link, to := range map[string]string{"b": "a/b", "a/b/up": "../file", "link": "b/up", "loop": "loop"} {
		check.OK(t, os.Symlink(to, link))
	}
	for _, text := range []string{"the link dangles", "now it does not"} {
		check.OK(t, write("link", []byte(text)))
		if got := string(check.Must(os.ReadFile("a/file"))); got != text || check.Must(os.Readlink("link")) != "b/up" {
			t.Errorf("the file holds %q, want %q", got, text)
		}
	}
	if err := write("loop", nil); !errors.Is(err, syscall.ELOOP) {
		t.Errorf("a loop gave %v", err)
	}
}

func TestPipeIsWrittenInPlace(t *testing.T) {
	t.Chdir(t.TempDir())
	check.OK(t, syscall.Mkfifo("pipe", 0o600))
	check.OK(t, atomicfile.Check("pipe")) // It would hang if it opened the pipe, which has no reader yet.
	reader := check.Must(os.OpenFile("pipe", os.O_RDONLY|syscall.O_NONBLOCK, 0))
	check.OK(t, write("pipe", []byte("new")))
	if got := string(check.Must(io.ReadAll(reader))); got != "new" {
		t.Errorf("the pipe gave %q", got)
	}
	check.OK(t, reader.Close())
}

func TestDescriptorKeepsItsFile(t *testing.T) {
	t.Chdir(t.TempDir())
	create(t, "log", 0o644)
	log := check.Must(os.OpenFile("log", os.O_WRONLY|os.O_APPEND, 0))
	check.OK(t, write(fmt.Sprint("/dev/fd/", log.Fd()), []byte(" new")))
	check.Must(log.WriteString(" later"))
	check.OK(t, log.Close())
	expect(t, "log", "old new later", 0o644)
}

func TestCancelledWriteLeavesNoFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	err := atomicfile.WriteInto(ctx, "a/b", atomicfile.Holding("a/b/first", nil), atomicfile.File{
		Name:  "a/b/second",
		Write: func(io.Writer) error { cancel(); return nil },
	})
	if entries := check.Must(os.ReadDir(".")); !errors.Is(err, context.Canceled) || len(entries) > 0 {
		t.Errorf("it gave %v and left %v", err, entries)
	}
}

package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

// enterFolderOfInputs changes to a new folder with a matrix A.csv and a Hamiltonian H.txt.
func enterFolderOfInputs(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	check.OK(t, os.WriteFile("A.csv", []byte("2,1,0.5\n1,3,1\n0.5,1,4\n"), 0o644))
	check.OK(t, os.WriteFile("H.txt", []byte("0.5 Z0 Z1\n2 X0\n"), 0o644))
}

func TestEveryOutputFlagRespectsModes(t *testing.T) {
	enterFolderOfInputs(t)
	check.OK(t, os.Mkdir("factors", 0o777))
	for file, line := range map[string]string{
		"p.svg":         "partition H.txt --plot p.svg",
		"l.svg":         "lowrank A.csv --rank 1 --plot l.svg",
		"factors/V.npy": "lowrank A.csv --rank 1 --out factors",
		"X.npy":         "lstsq A.csv A.csv --out X.npy",
		"fit.npy":       "recover --family diagonal --matrix A.csv --out fit.npy",
		"fit.txt":       "recover --family pauli:H.txt --hamiltonian H.txt --out fit.txt",
		"plan.npz":      "recover --family diagonal --size 3 --write-queries plan.npz",
		"c.svg":         "compare lowrank A.csv --probes 1 --trials 1 --plot c.svg",
	} {
		if code, _, stderr := invoke(t.Context(), "", strings.Fields(line)...); code != cli.ExitDone {
			t.Fatalf("%s: %s", line, stderr)
		}
		for mode, want := range map[os.FileMode]int{0o444: cli.ExitBadInput, 0o666: cli.ExitDone} {
			check.OK(t, os.Chmod(file, mode))
			before := check.Must(os.Stat(file))
			code, stdout, stderr := invoke(t.Context(), "", strings.Fields(line)...)
			after := check.Must(os.Stat(file))
			isRefused := stdout == "" && strings.Contains(stderr, "read-only") && os.SameFile(before, after)
			if code != want || after.Mode() != mode || isRefused != (want == cli.ExitBadInput) {
				t.Errorf("%s on %v gave the code %d, the mode %v and %q", line, mode, code, after.Mode(), stderr)
			}
		}
	}
}

func TestOutToStandardOutputKeepsWhatIsThere(t *testing.T) {
	enterFolderOfInputs(t)
	const line = "kronsketch recover --family pauli:H.txt --hamiltonian H.txt --format csv --out "
	check.OK(t, exec.Command("sh", "-c", "(echo before; "+line+"/dev/stdout) > log").Run())
	log := string(check.Must(os.ReadFile("log")))
	fit, table, found := strings.Cut(log, "label,coefficient")
	if !found || !strings.HasPrefix(fit, "before\n") || !strings.Contains(fit, "Z0 Z1") || table == "" {
		t.Errorf("the log is %q", log)
	}
	said, _ := exec.Command("sh", "-c", line+"log >> log").CombinedOutput() // The message shows the failure.
	if !bytes.Contains(said, []byte("standard output")) || string(check.Must(os.ReadFile("log"))) != log {
		t.Errorf("replacing standard output's file gave %q", said)
	}
}

func TestInterruptWhileWritingLeavesNothing(t *testing.T) {
	t.Parallel() // Each job waits half a second for its write to end.
	for _, limit := range []string{"", "ulimit -d 4000000; "} {
		folder := t.TempDir()
		// The plot waits for a reader, while the factors before it are still temporary files.
		check.OK(t, syscall.Mkfifo(filepath.Join(folder, "plot.svg"), 0o600))
		job := exec.Command("sh", "-c", limit+"exec kronsketch lowrank - --rank 1 --out new/out --plot plot.svg")
		job.Dir = folder
		job.Stdin = strings.NewReader("2,0.5\n0.5,3\n")
		check.OK(t, job.Start())
		temporaries := filepath.Join(folder, "new", "out", ".kronsketch-*")
		deadline := time.Now().Add(time.Minute)
		for len(check.Must(filepath.Glob(temporaries))) < 3 && time.Now().Before(deadline) {
			time.Sleep(10 * time.Millisecond)
		}
		check.OK(t, job.Process.Signal(os.Interrupt))
		err := job.Wait()
		if left := check.Must(os.ReadDir(folder)); job.ProcessState.ExitCode() != cli.ExitInterrupted || len(left) != 1 {
			t.Errorf("%q: it ended with %v and left %v", limit, err, left)
		}
	}
}

func TestPlotWarningsReachTheDocument(t *testing.T) {
	enterFolderOfInputs(t)
	got := partitionOf(t, "", "H.txt", "--observable", "⟨磁⟩=Z0", "--plot", "p.pdf").Warnings
	if len(got) != 1 || !strings.Contains(got[0], `"磁"`) {
		t.Errorf("the warnings are %q", got)
	}
}

func TestDefusedColumnNamesStayDistinct(t *testing.T) {
	_, stdout, _ := invoke(t.Context(), "Z0", "partition", "-", "--format", "csv",
		"--observable", "a;@SUM(1+1);b=Z0", "--observable", "a;'@SUM(1+1);b=X0")
	header := check.Must(csv.NewReader(strings.NewReader(stdout)).Read())
	for _, want := range []string{"a;'@SUM(1+1);b", "a;'@SUM(1+1);b_error", "observable_a;'@SUM(1+1);b"} {
		if !slices.Contains(header, want) {
			t.Errorf("%q lacks %q", header, want)
		}
	}
}

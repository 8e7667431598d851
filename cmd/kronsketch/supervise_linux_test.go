package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/check"
)

func TestMemoryLimitsOfTheShell(t *testing.T) {
	enterFolderOfInputs(t)
	header := "%%MatrixMarket matrix coordinate real general\n"
	check.OK(t, os.WriteFile("huge.mtx", []byte(header+"4000000 4000000 1\n1 1 1\n"), 0o644))
	manyResults := "partition H.txt --beta 1:2:100000"
	for i := range 100 {
		manyResults += fmt.Sprintf(" --observable o%d=Z0", i)
	}
	longChain := "partition --model tfim --backend mpo --boundary open --sites " + check.Size("30000", "99999")
	for _, limit := range []string{"-v 2500000", "-d 1000000"} {
		for line, want := range map[string]int{
			"partition H.txt": cli.ExitDone,
			"partition --model tfim --sites 23 --backend vector": cli.ExitBadInput,
			longChain:                            cli.ExitBadInput,
			manyResults:                          cli.ExitBadInput,
			"trace huge.mtx":                     cli.ExitBadInput,
			"lowrank huge.mtx --rank 50":         cli.ExitBadInput,
			"compare speed huge.mtx --probes 50": cli.ExitBadInput,
			"recover --family toeplitz --size 8000 --write-queries p.npz": cli.ExitBadInput,
		} {
			job := exec.Command("sh", "-c", fmt.Sprintf("ulimit %s; exec kronsketch %s", limit, line))
			said, _ := job.CombinedOutput() // The exit code is checked below.
			isForeseen := bytes.Contains(said, []byte("would take")) && bytes.Contains(said, []byte("ulimit "+limit[:2]))
			if code := job.ProcessState.ExitCode(); code != want || isForeseen != (want == cli.ExitBadInput) {
				t.Errorf("under ulimit %s, %s gave the code %d and %.300q", limit, line, code, said)
			}
		}
	}
}

func TestUnforeseenNeedIsRefusedToo(t *testing.T) {
	// The bonds of this lattice outgrow the limit only as the job runs.
	const lattice = "kronsketch partition --model heisenberg --lattice square --size 4x10 --boundary open " +
		"--backend mpo --beta 2 --threads 2"
	for _, line := range check.Size([]string{"hoarder"}, []string{"hoarder", lattice}) {
		job := exec.Command("sh", "-c", "ulimit -d 180000; exec "+line)
		said, _ := job.CombinedOutput() // The exit code is checked below.
		isPlain := bytes.Contains(said, []byte("ulimit -d")) && bytes.Count(said, []byte("\n")) == 1
		if code := job.ProcessState.ExitCode(); code != cli.ExitBadInput || !isPlain {
			t.Errorf("%s gave the code %d and %.300q", line, code, said)
		}
	}
}

func TestJobsThatFitRunUnderALimit(t *testing.T) {
	// The first job lowers its bond from 112 to 63.
	for line, warning := range map[string]string{
		"--sites 40 --boundary open --beta 0.3":              "max bond 63",
		"--sites 15 --backend vector --beta 0.01 --tol 1e-9": "memory holds only",
	} {
		job := exec.Command("sh", "-c", "ulimit -d 250000; exec kronsketch partition --model tfim --threads 2 "+line)
		if said, err := job.CombinedOutput(); err != nil || !bytes.Contains(said, []byte(warning)) {
			t.Errorf("%s gave %v and %.300q", line, err, said)
		}
	}
}

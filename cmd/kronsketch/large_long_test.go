//go:build long && linux

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/internal/check"
)

func build(t *testing.T, args ...string) string {
	binary := filepath.Join(t.TempDir(), "kronsketch")
	if out, err := exec.Command("go", append(args[:1:1], append([]string{"-o", binary}, args[1:]...)...)...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return binary
}

// process is a finished command.
type process struct {
	partition.Document
	code    int
	said    string
	took    time.Duration
	peakMiB float64
}

// execute runs a command line, and sends it a signal after a time if that is positive.
func execute(t *testing.T, line string, signal os.Signal, after time.Duration) (p process) {
	t.Helper()
	// A child starts with its parent's peak memory as its own, so that is set back first.
	debug.FreeOSMemory()
	check.OK(t, os.WriteFile("/proc/self/clear_refs", []byte("5"), 0))
	words := strings.Fields(line)
	command, start := exec.Command(words[0], words[1:]...), time.Now()
	var out, said strings.Builder
	command.Stdout, command.Stderr = &out, &said
	command.Env = append(os.Environ(), "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1")
	check.OK(t, command.Start())
	if after > 0 {
		defer time.AfterFunc(after, func() { _ = command.Process.Signal(signal) }).Stop()
	}
	if err := command.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	p = process{code: command.ProcessState.ExitCode(), said: said.String(), took: time.Since(start)}
	p.peakMiB = float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if p.code == 0 && strings.HasSuffix(line, "json") {
		check.OK(t, json.Unmarshal([]byte(out.String()), &p.Document))
	}
	return p
}

func finish(t *testing.T, line string) process {
	t.Helper()
	p := execute(t, line+" --format json", nil, 0)
	if p.code != 0 {
		t.Fatalf("%s: exit %d: %s", line, p.code, p.said)
	}
	return p
}

// matches returns the largest difference.
func (p process) matches(t *testing.T, want process) (worst float64) {
	t.Helper()
	for i, w := range want.Results {
		g := p.Results[i]
		for _, pair := range [][2]float64{{g.LogZ, w.LogZ}, {g.LogZError, w.LogZError}, {g.Energy, w.Energy}, {g.HeatCapacity, w.HeatCapacity}, {g.Entropy, w.Entropy}} {
			check.Near(t, "a quantity", pair[0], pair[1], 1e-9)
			worst = max(worst, pair[0]-pair[1], pair[1]-pair[0])
		}
	}
	return worst
}

func TestKilledRunsResume(t *testing.T) {
	binary, rng := build(t, "build", "."), check.Rand(1)
	for _, flags := range []string{
		"--sites 17 --beta 0.5,1,4 --backend vector", "--sites 17 --beta 0.5,2 --backend vector --memory 56MiB",
		"--sites 17 --beta 0.5,1,4 --backend lanczos", "--sites 60 --boundary open --beta 1,2,5", "--sites 14 --boundary open --field 3 --beta 1,2 --backend mps --probes 12",
	} {
		job := binary + " partition --model tfim " + flags + " --workdir "
		want, folder, worst := finish(t, job+t.TempDir()), t.TempDir(), 0.0
		// Each run goes on from the one before, and each that gets to the end is compared.
		for kills := 0; kills < 20; {
			p := execute(t, job+folder+" --format json", os.Kill, time.Duration(1+rng.Int64N(int64(want.took)*2/3)))
			switch {
			case p.code > 0:
				t.Fatalf("%s: exit %d: %s", flags, p.code, p.said)
			case p.code < 0:
				kills++
			default:
				worst, folder = max(worst, p.matches(t, want)), t.TempDir()
			}
		}
		t.Logf("%s: within %.1e after 20 kills", flags, max(worst, finish(t, job+folder).matches(t, want)))
	}
}

func TestKilledRunKeepsItsWork(t *testing.T) {
	job := build(t, "build", ".") + " partition --model tfim --sites 18 --beta 4 --backend vector --workdir "
	want := finish(t, job+t.TempDir())
	for signal, code := range map[os.Signal]int{os.Kill: -1, os.Interrupt: cli.ExitInterrupted, syscall.SIGTERM: cli.ExitInterrupted} {
		folder := t.TempDir()
		stopped, resumed := execute(t, job+folder, signal, want.took*6/10), finish(t, job+folder)
		share := float64(resumed.Matvecs) / float64(want.Matvecs)
		t.Logf("%v at 60%%: stopped %v later, and resumed with %.0f%% of the matvecs", signal, (stopped.took - want.took*6/10).Round(time.Millisecond), 100*share)
		if resumed.matches(t, want); (stopped.code != code && stopped.code != 0) || share > 0.85 {
			t.Errorf("exit %d: %s", stopped.code, stopped.said)
		}
	}
}

// A limit on the size of files fails a write just as a full disk does.
func TestKilledByAFullDisk(t *testing.T) {
	job, folder := build(t, "build", ".")+" partition --model tfim --sites 15 --backend vector --workdir ", t.TempDir()
	finish(t, job+folder+" --probes 32")
	before := len(check.Must(os.ReadDir(folder)))
	p := execute(t, "prlimit --fsize=100000 "+job+folder, nil, 0)
	if p.code != cli.ExitFailed || !strings.Contains(p.said, "make room") || len(check.Must(os.ReadDir(folder))) != before {
		t.Errorf("exit %d: %s", p.code, p.said)
	}
	finish(t, job+folder).matches(t, finish(t, job+t.TempDir()))
}

func TestSpilledRunStaysWithinItsMemory(t *testing.T) {
	job := build(t, "build", ".") + " partition --backend vector --model tfim --sites 20 --beta 1"
	spilled := finish(t, job+" --memory 200MiB --workdir "+t.TempDir())
	t.Logf("peak %.0f MiB; within %.1e", spilled.peakMiB, spilled.matches(t, finish(t, job)))
	if spilled.peakMiB > 250 {
		t.Fail()
	}
}

func TestMPI(t *testing.T) {
	plain, split, mpirun := build(t, "build", "."), build(t, "build", "-tags", "mpi", "."), "mpirun --oversubscribe --timeout 300 -np "
	if p := execute(t, mpirun+"2 "+build(t, "test", "-c", "-tags", "mpi", "./internal/mpi"), nil, 0); p.code != 0 {
		t.Errorf("the binding's own test failed: %s", p.said)
	}
	var twisted string
	for i := range 14 {
		twisted += fmt.Sprintf("X%d X%d + 0.4 X%[1]d Y%[2]d + Z%[1]d Z%[2]d + 0.3 Y%[1]d\n", i, (i+1)%14)
	}
	for _, job := range []string{"--model heisenberg --sites 18 --beta 1,3 --probes 32 --backend vector", write(t, twisted) + " --beta 0.5,2 --backend vector", "--model tfim --sites 8", "--model heisenberg --sites 18 --beta 1,10"} {
		want := finish(t, plain+" partition "+job)
		for _, size := range []string{"1", "2", "4"} {
			t.Logf("%s ranks: within %.1e", size, finish(t, mpirun+size+" "+split+" partition "+job).matches(t, want))
		}
	}
	// Each rank's memory falls in proportion, beside the program's own.
	job := " " + split + " partition --model tfim --sites 21 --beta 0.01 --probes 32 --backend vector"
	one, four, program := finish(t, mpirun+"1"+job), finish(t, mpirun+"4"+job), finish(t, mpirun+"4 "+split+" partition --model tfim --sites 12 --probes 32 --backend vector")
	t.Logf("peak %.0f MiB on one rank, and %.0f MiB on each of four, of which %.0f MiB are the program's", one.peakMiB, four.peakMiB, program.peakMiB)
	check.Near(t, "the share of memory", (four.peakMiB-program.peakMiB)/(one.peakMiB-program.peakMiB), 0.25, 0.06)

	job = " partition --model tfim --sites 18 --beta 2 --probes 32 --backend vector --workdir "
	want, folder := finish(t, mpirun+"2 "+split+job+t.TempDir()), t.TempDir()
	execute(t, mpirun+"2 "+split+job+folder, syscall.SIGTERM, want.took/3)
	finish(t, mpirun+"2 "+split+job+folder).matches(t, want)
	for line, phrase := range map[string]string{
		"3 " + split + job + t.TempDir(): "power of two", "4 " + split + job + folder: "2 ranks, not 4", "2 " + plain + job + folder: "built without MPI",
		"2 " + split + " partition -": "name a file",
		"1 " + split + " partition " + write(t, twisted) + " : -np 1 " + split + " partition missing.txt": "rank 1: kronsketch: cannot read missing.txt",
	} {
		if p := execute(t, mpirun+line, nil, 0); p.code != cli.ExitBadInput || !strings.Contains(p.said, phrase) {
			t.Errorf("%s: exit %d: %s", line, p.code, p.said)
		}
	}
}

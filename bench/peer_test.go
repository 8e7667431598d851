package bench

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/kernel"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/linalg"
)

// pythonCommand uses $PYTHON, or else the system's Python, which has Debian's SciPy.
// OpenBLAS gets the instruction set that our own kernels use.
func pythonCommand(args ...string) *exec.Cmd {
	command := exec.Command(cmp.Or(os.Getenv("PYTHON"), "/usr/bin/python3"), args...)
	command.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OPENBLAS_") })
	if core, ok := map[kernel.Level]string{kernel.AVX2: "Haswell", kernel.AVX512: "SkylakeX"}[kernel.Best]; ok {
		command.Env = append(command.Env, "OPENBLAS_CORETYPE="+core)
	}
	return command
}

func python(b *testing.B, args ...string) string { return run(b, pythonCommand(args...)) }

// peer is a running peer.py.
type peer struct {
	jobs    io.Writer
	answers *bufio.Reader
}

func startPeer(b *testing.B) peer {
	command := pythonCommand("peer.py")
	command.Stderr = os.Stderr
	jobs, answers := check.Must(command.StdinPipe()), check.Must(command.StdoutPipe())
	check.OK(b, command.Start())
	b.Cleanup(func() { check.OK(b, cmp.Or(jobs.Close(), command.Wait())) })
	return peer{jobs, bufio.NewReader(answers)}
}

// race times a job here and in the peer by turns, so that both meet the same load on the machine.
// It returns the median seconds of each. The peer's result must equal the one that witness gives.
func (p peer) race(b *testing.B, kind string, paths []string, work func(), witness func() float64) (ours, theirs float64) {
	job := struct {
		Kind    string   `json:"kind"`
		Paths   []string `json:"paths"`
		Threads int      `json:"threads"`
	}{kind, paths, parallel.Threads()}
	var seconds [2][]float64
	for range 5 {
		var peerSeconds, result float64
		check.OK(b, json.NewEncoder(p.jobs).Encode(job))
		_, err := fmt.Fscanln(p.answers, &peerSeconds, &result)
		check.OK(b, err)
		time.Sleep(150 * time.Millisecond) // OpenBLAS's threads spin for a while after a call.
		seconds[0], seconds[1] = append(seconds[0], steadySeconds(work)), append(seconds[1], peerSeconds)
		check.Near(b, "the result over the peer's", witness()/result, 1, 1e-9)
	}
	return median(seconds[0]), median(seconds[1])
}

func saveMatrix[T linalg.Scalar](b *testing.B, m linalg.Matrix[T]) string {
	path := filepath.Join(b.TempDir(), "matrix.npy")
	file := check.Must(os.Create(path))
	check.OK(b, cmp.Or(npy.WriteMatrix(file, m), file.Close()))
	return path
}

package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
)

// tensorly runs a job in the Python that KRONSKETCH_TENSORLY names.
func tensorly(b *testing.B, args ...string) string {
	python := os.Getenv("KRONSKETCH_TENSORLY")
	if python == "" {
		b.Skip("KRONSKETCH_TENSORLY is not set")
	}
	command := exec.Command(python, append([]string{"tensorly_jobs.py"}, args...)...)
	command.Env = pythonCommand().Env
	return run(b, command)
}

// decomposition measures the whole process. Its memory is beyond that of a run on a tiny array, over the tensor's size.
func decomposition(b *testing.B, binary, file, flags string) (seconds, memory, relativeError float64) {
	flags += " --format json --out " + b.TempDir() + " "
	_, program := timeAndMemory(b, 1, binary, "decompose --rank 1 --method tt "+saveMatrix(b, linalg.Identity[float64](2)))
	seconds, peak := timeAndMemory(b, 5, binary, "decompose "+flags+file)
	var document struct {
		RelativeError float64 `json:"relative_error"`
	}
	check.OK(b, json.Unmarshal(check.Must(exec.Command(binary, strings.Fields("decompose "+flags+file)...).Output()), &document))
	return seconds, (peak - program) * 1e6 / float64(check.Must(os.Stat(file)).Size()), document.RelativeError
}

func eachDecomposition(b *testing.B, measure func(b *testing.B, binary, file, method string)) {
	binary := buildCommand(b)
	for _, name := range []string{"pines", "collinear"} {
		file := filepath.Join(b.TempDir(), name+".npy")
		tensorly(b, "write", name, file)
		for _, method := range []string{"cp", "tucker", "tt"} {
			b.Run(name+"/"+method, func(b *testing.B) { measure(b, binary, file, method) })
		}
	}
}

func BenchmarkDecomposeAgainstTensorLy(b *testing.B) {
	eachDecomposition(b, func(b *testing.B, binary, file, method string) {
		ours, memory, ourError := decomposition(b, binary, file, "--rank 20 --method "+method)
		var theirs, theirError float64
		check.Must(fmt.Sscan(tensorly(b, method, file, "20"), &theirs, &theirError))
		report(b, map[string]float64{
			"s": ours, "tensorly-s": theirs, "speedup": theirs / ours, "error": ourError, "tensorly-error": theirError,
			"memory/tensor": memory,
		})
	})
}

func BenchmarkDecomposeWithGaussianSketches(b *testing.B) {
	eachDecomposition(b, func(b *testing.B, binary, file, method string) {
		for _, power := range []string{"1", "0"} {
			flags := "--rank 20 --power " + power + " --method " + method
			seconds, memory, relativeError := decomposition(b, binary, file, flags)
			dense, denseMemory, denseError := decomposition(b, binary, file, flags+" --sketch gaussian")
			report(b, map[string]float64{
				"time-q" + power: dense / seconds, "memory-q" + power: denseMemory / memory,
				"error-q" + power: denseError / relativeError,
			})
		}
	})
}

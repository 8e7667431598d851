package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// buildCommand builds without cgo, as the archives are.
func buildCommand(b *testing.B) string {
	binary := filepath.Join(b.TempDir(), "kronsketch")
	build := exec.Command("go", "build", "-o", binary, "../cmd/kronsketch")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	run(b, build)
	return binary
}

func run(b *testing.B, command *exec.Cmd) string {
	command.Stderr = os.Stderr
	out, err := command.Output()
	check.OK(b, err)
	return strings.TrimSpace(string(out))
}

func BenchmarkPartitionAgainstSciPy(b *testing.B) {
	job := strings.Fields("--sites 16 --field 10 --beta 1 --probes 80")
	binary := buildCommand(b)
	var seconds, byLanczos []float64
	race := func() {
		for range 9 {
			seconds = append(seconds, medianSeconds(1, func() {
				run(b, exec.Command(binary, append([]string{"partition", "--model", "tfim", "--backend", "vector"}, job...)...))
			}))
			// This is the same answer to 1e-11, and not the same work.
			byLanczos = append(byLanczos, medianSeconds(1, func() {
				run(b, exec.Command(binary, strings.Fields("partition --model tfim --sites 16 --field 10 --beta 1")...))
			}))
		}
	}
	race() // Before and after SciPy's minute, since the machine's load drifts.
	theirs := check.Must(strconv.ParseFloat(python(b, append([]string{"scipy_expm.py"}, job...)...), 64))
	race()
	ours := median(seconds)
	report(b, map[string]float64{"s": ours, "scipy-s": theirs, "speedup": theirs / ours, "lanczos-s": median(byLanczos), "lanczos-speedup": theirs / median(byLanczos)})
}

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

func buildCommand(b *testing.B) string {
	binary := filepath.Join(b.TempDir(), "kronsketch")
	run(b, exec.Command("go", "build", "-o", binary, "../cmd/kronsketch"))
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
	ours := medianSeconds(9, func() { run(b, exec.Command(binary, append([]string{"partition", "--model", "tfim"}, job...)...)) })
	theirs := check.Must(strconv.ParseFloat(python(b, append([]string{"scipy_expm.py"}, job...)...), 64))
	report(b, map[string]float64{"s": ours, "scipy-s": theirs, "speedup": theirs / ours})
}

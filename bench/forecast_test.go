package bench

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// Each job takes from half a minute to a few minutes on two cores.
func BenchmarkDryRun(b *testing.B) {
	binary := buildCommand(b)
	for _, job := range []struct{ name, flags string }{
		{"exact", "tfim --sites 13 --backend exact"},
		{"lanczos", "heisenberg --lattice kagome --size 4x2 --temperature log:0.05:5:40 --observable susceptibility"},
		{"vector", "heisenberg --sites 21 --beta 1,2,4 --backend vector"},
		{"mps", "tfim --sites 90 --boundary open --field 3 --beta 2:7:6 --backend mps"},
		{"mpo-squaring", "tfim --sites 3000 --boundary open --beta 10"},
		{"mpo-chain", "heisenberg --sites 400 --boundary open --temperature log:0.04:2:12"},
		{"mpo-electrons", "hubbard --sites 40 --beta 0.02 --backend mpo"},
		{"mpo-cylinder", "heisenberg --lattice square --size 8x4 --boundary cylinder --beta 2,4"},
	} {
		b.Run(job.name, func(b *testing.B) {
			line := "partition --format json --model " + job.flags
			var output string
			forecasting := medianSeconds(1, func() { output = run(b, exec.Command(binary, strings.Fields(line+" --dry-run")...)) })
			var forecast struct{ Seconds float64 }
			check.OK(b, json.Unmarshal([]byte(output), &forecast))
			seconds := medianSeconds(1, func() { run(b, exec.Command(binary, strings.Fields(line)...)) })
			report(b, map[string]float64{"s": seconds, "dry-run-s": forecasting, "forecast-over-time": forecast.Seconds / seconds})
		})
	}
}

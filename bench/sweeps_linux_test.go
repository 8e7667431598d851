package bench

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

// estimate holds the fields that ground and partition share.
type estimate struct {
	Energy            float64 `json:"energy"`
	EnergyError       float64 `json:"energy_error"`
	HeatCapacity      float64 `json:"heat_capacity"`
	HeatCapacityError float64 `json:"heat_capacity_error"`
}

// timeJob returns the median seconds of the whole process, and its results.
func timeJob(b *testing.B, repeats int, binary, job string) (float64, []estimate) {
	var output string
	seconds := medianSeconds(repeats, func() { output = run(b, exec.Command(binary, strings.Fields(job+" --format json")...)) })
	var document struct{ Levels, Results []estimate }
	check.OK(b, json.Unmarshal([]byte(output), &document))
	return seconds, slices.Concat(document.Levels, document.Results)
}

func named(b *testing.B, variable, what string) string {
	if os.Getenv(variable) == "" {
		b.Skipf("set %s to %s", variable, what)
	}
	return os.Getenv(variable)
}

// tenpy returns the seconds of the better of one thread and two, and the energy.
func tenpy(b *testing.B, job string) (seconds, energy float64) {
	seconds = math.Inf(1)
	for _, threads := range []string{"1", "2"} {
		command := exec.Command(named(b, "KRONSKETCH_TENPY", "a Python with a compiled TeNPy"), strings.Fields("tenpy_jobs.py "+job)...)
		command.Env = slices.Concat(pythonCommand().Env, []string{"OMP_NUM_THREADS=" + threads, "OPENBLAS_NUM_THREADS=" + threads})
		var own float64
		_, err := fmt.Sscan(run(b, command), &own, &energy)
		check.OK(b, err)
		seconds = min(seconds, own)
	}
	return seconds, energy
}

// TeNPy gets about the smallest bond with which it reaches the accuracy.
func BenchmarkGroundAgainstTeNPy(b *testing.B) {
	binary := buildCommand(b)
	for _, job := range []struct {
		name, ours, theirs string
		energy, tolerance  float64
	}{
		{"chain", "--sites 100 --boundary open", "0.5 100 1 88", -44.127739893, 1e-7},
		{"spin-1", "--sites 100 --boundary open --spin 1", "1 100 1 64", -138.9400861, 1e-6},
		{"cylinder", "--lattice square --size 8x4 --boundary cylinder", "0.5 8 4 120", -21.1941885, 1e-4},
	} {
		b.Run(job.name, func(b *testing.B) {
			theirs, energy := tenpy(b, fmt.Sprint("ground ", job.theirs, " ", job.tolerance))
			flags := fmt.Sprint("ground --model heisenberg ", job.ours, " --tol ", job.tolerance)
			ours, levels := timeJob(b, 5, binary, flags+" --sz 0")
			searching, _ := timeJob(b, 3, binary, flags)
			check.Near(b, "TeNPy's energy", energy, job.energy, job.tolerance)
			check.Near(b, "our energy", levels[0].Energy, job.energy, job.tolerance)
			check.AtMost(b, "its error", levels[0].EnergyError, job.tolerance)
			report(b, map[string]float64{
				"s": ours, "all-sectors-s": searching, "tenpy-s": theirs, "speedup": theirs / ours,
				"error": levels[0].Energy - job.energy, "tenpy-error": energy - job.energy,
			})
		})
	}
}

func BenchmarkCoolingAgainstTeNPy(b *testing.B) {
	theirs, energy := tenpy(b, "thermal 100 10 128 0.05")
	ours, points := timeJob(b, 3, buildCommand(b), "partition --model heisenberg --sites 100 --boundary open --beta 10 --tol 2e-3")
	check.AtMost(b, "our relative error", -points[0].EnergyError/points[0].Energy, 5e-6)
	report(b, map[string]float64{
		"s": ours, "tenpy-s": theirs, "speedup": theirs / ours,
		"reported-error": -points[0].EnergyError / points[0].Energy, "tenpy-difference": math.Abs(energy/points[0].Energy - 1),
	})
}

// Both builds run with their default options.
func BenchmarkCoolingAgainstTheFirstRelease(b *testing.B) {
	release, binary := named(b, "KRONSKETCH_RELEASE", "the binary of the first release"), buildCommand(b)
	for _, job := range []struct{ name, flags, theirs, ours string }{
		{"chain", "heisenberg --sites 100 --boundary open", "20", "20"},
		{"ladder", "heisenberg --lattice ladder --size 32x2 --boundary open", "4", "4"},
		{"cylinder", "heisenberg --lattice square --size 8x4 --boundary cylinder --backend mpo", "2", "2,4"},
		{"ising-hot", "tfim --sites 100 --boundary open", "1", "1"},
		{"ising", "tfim --sites 100 --boundary open", "10", "10"},
		{"ising-1000", "tfim --sites 1000 --boundary open", "10", "10"},
		{"ising-ring", "tfim --sites 100", "10", "10"},
	} {
		b.Run(job.name, func(b *testing.B) {
			flags, repeats := "partition --model "+job.flags+" --beta ", 1
			if strings.Contains(job.flags, "tfim --sites 100 --boundary") {
				repeats = 5
			}
			theirs, _ := timeJob(b, repeats, release, flags+job.theirs)
			ours, points := timeJob(b, repeats, binary, flags+job.ours)
			last := points[len(points)-1]
			report(b, map[string]float64{
				"s": ours, "release-s": theirs, "speedup": theirs / ours,
				"energy-error": -last.EnergyError / last.Energy, "heat-capacity-error": last.HeatCapacityError / last.HeatCapacity,
			})
		})
	}
}

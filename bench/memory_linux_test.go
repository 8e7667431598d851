package bench

import (
	"os/exec"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// The budget is 1.5 times the probes' own size, plus 200 MB.
func BenchmarkPeakMemory(b *testing.B) {
	binary := buildCommand(b)
	for _, job := range []struct {
		name          string
		sites, probes int
		flags         string
	}{
		{"16-sites", 16, 80, ""},
		{"20-sites", 20, 64, ""},
		{"20-sites-32-threads", 20, 64, "--threads 32"},
		{"20-sites-dense", 20, 64, "--sketch gaussian --observable magnetization"},
		{"22-sites", 22, 64, ""},
		{"24-sites", 24, 16, ""},
	} {
		b.Run(job.name, func(b *testing.B) {
			args := "partition --model tfim --beta 1 --sites " + strconv.Itoa(job.sites) + " --probes " + strconv.Itoa(job.probes) + " " + job.flags
			command := exec.Command(binary, strings.Fields(args)...)
			seconds := medianSeconds(1, func() { run(b, command) })
			peak := float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * 1024 / 1e6
			probes := float64(8*job.probes<<job.sites) / 1e6
			report(b, map[string]float64{"s": seconds, "peak-MB": peak, "probes-MB": probes, "of-budget": peak / (1.5*probes + 200)})
		})
	}
}

package bench

import (
	"os"
	"os/exec"
	"runtime/debug"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
)

func timeAndMemory(b *testing.B, repeats int, binary, args string) (seconds, megabytes float64) {
	// A child's peak starts from that of its parent, so reset ours.
	debug.FreeOSMemory()
	check.OK(b, os.WriteFile("/proc/self/clear_refs", []byte("5"), 0))
	seconds = medianSeconds(repeats, func() {
		command := exec.Command(binary, strings.Fields(args)...)
		run(b, command)
		megabytes = max(megabytes, float64(command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)*1024/1e6)
	})
	return seconds, megabytes
}

func BenchmarkThermalMPOScaling(b *testing.B) {
	const job = "partition --model tfim --boundary open --beta 10 --sites "
	binary := buildCommand(b)
	short, _ := timeAndMemory(b, 5, binary, job+"100")
	long, peak := timeAndMemory(b, 3, binary, job+"1000")
	report(b, map[string]float64{"100-sites-s": short, "1000-sites-s": long, "ratio": long / short, "peak-MB": peak})
}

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
			args := "partition --model tfim --backend vector --beta 1 --sites " + strconv.Itoa(job.sites) + " --probes " + strconv.Itoa(job.probes) + " " + job.flags
			seconds, peak := timeAndMemory(b, 1, binary, args)
			probes := float64(8*job.probes<<job.sites) / 1e6
			report(b, map[string]float64{"s": seconds, "peak-MB": peak, "probes-MB": probes, "of-budget": peak / (1.5*probes + 200)})
		})
	}
}

package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

func BenchmarkSpilling(b *testing.B) {
	const job = "partition --model tfim --sites 20 --beta 1 --backend vector"
	binary := buildCommand(b)
	plain, _ := timeAndMemory(b, 1, binary, job)
	spilled, peak := timeAndMemory(b, 1, binary, job+" --memory 200MiB --workdir "+b.TempDir())
	report(b, map[string]float64{"s": plain, "spilled-s": spilled, "ratio": spilled / plain, "peak-MiB": peak * 1e6 / (1 << 20)})
}

// The peak under mpirun is that of the largest rank.
func BenchmarkTwoRanksAgainstTwoThreads(b *testing.B) {
	plain, split := buildCommand(b), filepath.Join(b.TempDir(), "kronsketch-mpi")
	run(b, exec.Command("go", "build", "-tags", "mpi", "-o", split, "../cmd/kronsketch"))
	if os.Getuid() == 0 {
		b.Setenv("OMPI_ALLOW_RUN_AS_ROOT", "1")
		b.Setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
	}
	for _, model := range []string{"tfim", "heisenberg"} {
		b.Run(model, func(b *testing.B) {
			job := " partition --sites 22 --beta 1 --backend vector --model " + model
			threads, whole := timeAndMemory(b, 1, plain, job+" --threads 2")
			ranks, half := timeAndMemory(b, 1, "mpirun", "-np 2 "+split+job+" --threads 1")
			report(b, map[string]float64{"threads-s": threads, "ranks-s": ranks, "ratio": ranks / threads, "peak-MB": whole, "rank-peak-MB": half})
		})
	}
}

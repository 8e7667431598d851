package bench

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/hamiltonian"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/krylov"
	"github.com/kronsketch/kronsketch/internal/model/sites"
	"github.com/kronsketch/kronsketch/internal/model/traceless"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
)

const (
	kagomeCurve = "partition --model heisenberg --lattice kagome --temperature log:0.05:5:40 --observable susceptibility --size "
	hphiKagome  = "model = Spin\nlattice = kagome\nW = 4\nL = 2\nJ = 1\n2Sz = 0\n"
)

// hphiStep returns the seconds that one step of HPhi's thermal pure state method takes on all cores.
// It is the difference of two runs, so that HPhi's set-up does not count.
func hphiStep(b *testing.B, model string) float64 {
	binary := os.Getenv("KRONSKETCH_HPHI")
	if binary == "" {
		b.Skip("set KRONSKETCH_HPHI to HPhi's binary")
	}
	seconds := func(steps int) float64 {
		folder := b.TempDir()
		input := fmt.Sprintf("%smethod = TPQ\nNumAve = 1\nExpecInterval = 1000\nLanczos_max = %d\n", model, steps)
		check.OK(b, os.WriteFile(filepath.Join(folder, "job.in"), []byte(input), 0o666))
		command := exec.Command(binary, "-s", "job.in")
		command.Dir, command.Env = folder, append(os.Environ(), fmt.Sprint("OMP_NUM_THREADS=", parallel.Threads()))
		return medianSeconds(1, func() { run(b, command) })
	}
	return (seconds(25) - seconds(10)) / 15
}

// sectorSeconds returns the time for each vector of the product alone, and of a whole step of block Lanczos.
func sectorSeconds(b *testing.B, h hamiltonian.Model, totals []sites.Total) (product, step float64) {
	const width = 8
	sum := check.Must(traceless.FromModel(h, totals))
	operator := check.Must(sum.BlockOperator(width))
	shape := krylov.ShapeOf(int(sum.Space.States()), width)
	memory := sysmem.Make[float64](2 * shape.Len())
	copy(memory[shape.Len():], check.Vector[float64](check.Rand(1), shape.Len()))
	first, rest := krylov.NewBlock(shape, memory)
	second, _ := krylov.NewBlock(shape, rest)
	passes := krylov.Passes[float64]{Workers: parallel.Threads()}
	recurrence := check.Must(krylov.Start(b.Context(), passes, operator, [2]krylov.Block[float64]{first, second}, width))
	step = medianSeconds(15, func() { check.OK(b, recurrence.Step(b.Context())) })
	product = medianSeconds(15, func() {
		parallel.Chunks(len(operator.Real.Cuts())-1, 4, func(from, to int) {
			for part := from; part < to; part++ {
				operator.Real.AddProduct(rest, memory, 1, part, false)
			}
		})
	})
	return product / width, step / width
}

func BenchmarkSectorProductAgainstHPhi(b *testing.B) {
	exchange := hamiltonian.Exchange{Coupling: 1, Anisotropy: 1}
	kagome := check.Must(hamiltonian.Grid(hamiltonian.Kagome, 4, 2, hamiltonian.Periodic))
	square := check.Must(hamiltonian.Grid(hamiltonian.Square, 4, 3, hamiltonian.Periodic))
	ring := check.Must(hamiltonian.Chain(14, hamiltonian.Periodic))
	noSz := []sites.Total{{Charge: sites.TwiceSz}}
	for _, job := range []struct {
		name, hphi string
		h          hamiltonian.Model
		totals     []sites.Total
	}{
		{"kagome", hphiKagome, check.Must(hamiltonian.NewMagnet(kagome, hamiltonian.Magnet{Exchange: exchange})), noSz},
		{
			"hubbard", "model = Hubbard\nlattice = square\nW = 4\nL = 3\nt = 1\nU = 4\nnelec = 12\n2Sz = 0\n",
			check.Must(hamiltonian.NewHubbard(square, hamiltonian.Hubbard{Hopping: 1, Interaction: 4})),
			append(noSz, sites.Total{Charge: sites.Particles, Value: 12}),
		},
		{
			"spin-1", "model = Spin\nlattice = chain\nL = 14\n2S = 2\nJ = 1\n2Sz = 0\n",
			check.Must(hamiltonian.NewMagnet(ring, hamiltonian.Magnet{Spins: []float64{1}, Exchange: exchange})), noSz,
		},
	} {
		b.Run(job.name, func(b *testing.B) {
			theirs := hphiStep(b, job.hphi)
			product, step := sectorSeconds(b, job.h, job.totals)
			report(b, map[string]float64{
				"product-ms": 1e3 * product, "step-ms": 1e3 * step, "hphi-ms": 1e3 * theirs,
				"product-speedup": theirs / product, "step-speedup": theirs / step,
			})
		})
	}
}

// curve runs a job, and returns its time and the median error of its heat capacities.
func curve(b *testing.B, repeats int, binary, args string) (seconds, heatCapacityError float64) {
	var out string
	seconds = medianSeconds(repeats, func() { out = run(b, exec.Command(binary, strings.Fields(args+" --format json")...)) })
	var document struct {
		Results []struct {
			Error float64 `json:"heat_capacity_error"`
		}
	}
	check.OK(b, json.Unmarshal([]byte(out), &document))
	var errors []float64
	for _, result := range document.Results {
		errors = append(errors, result.Error)
	}
	return seconds, median(errors)
}

func BenchmarkLanczosAgainstVectors(b *testing.B) {
	binary := buildCommand(b)
	ours, ourError := curve(b, 5, binary, kagomeCurve+"3x2")
	theirs, theirError := curve(b, 1, binary, kagomeCurve+"3x2 --backend vector")
	report(b, map[string]float64{"s": ours, "vector-s": theirs, "speedup": theirs / ours, "error": ourError, "vector-error": theirError})
}

func BenchmarkKagomeCurvesAgainstHPhi(b *testing.B) {
	step, binary := hphiStep(b, hphiKagome), buildCommand(b)
	small, smallPeak := timeAndMemory(b, 1, binary, kagomeCurve+"4x2")
	large, largePeak := timeAndMemory(b, 1, binary, kagomeCurve+"3x3")
	report(b, map[string]float64{
		"24-sites-s": small, "24-sites-MB": smallPeak, "hphi-steps": small / step,
		"27-sites-s": large, "27-sites-MB": largePeak, "27-over-24": large / small,
	})
}

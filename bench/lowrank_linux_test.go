package bench

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
)

func numpyFile(b *testing.B, rows, cols int) string {
	name := filepath.Join(b.TempDir(), "A.npy")
	python(b, "-c", fmt.Sprintf("import numpy; numpy.save(%q, numpy.random.default_rng(1).random((%d, %d)))", name, rows, cols))
	return name
}

func BenchmarkLowRankAgainstNumPy(b *testing.B) {
	binary, name, out := buildCommand(b), numpyFile(b, denseSize, denseSize), b.TempDir()
	ours, _ := timeAndMemory(b, 5, binary, "lowrank --rank 200 --power 0 --out "+out+" "+name)
	theirs := medianSeconds(5, func() { python(b, "numpy_rsvd.py", name, "200", out) })
	report(b, map[string]float64{"s": ours, "numpy-s": theirs, "speedup": theirs / ours})
}

func BenchmarkStreamingMemory(b *testing.B) {
	binary := buildCommand(b)
	for _, n := range []int{10000, 20000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			name := numpyFile(b, n, n)
			seconds, peak := timeAndMemory(b, 1, binary, "lowrank --rank 50 --stream --center "+name)
			file := float64(check.Must(os.Stat(name)).Size()) / 1e6
			report(b, map[string]float64{"s": seconds, "peak-MB": peak, "file-MB": file, "file/peak": file / peak})
		})
	}
}

func BenchmarkLargeSparseMatrix(b *testing.B) {
	const n, perRow = 500000, 10
	name, rng := filepath.Join(b.TempDir(), "A.mtx"), check.Rand(1)
	check.OK(b, atomicfile.WriteAll(b.Context(), atomicfile.File{Name: name, Write: func(w io.Writer) error {
		_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", n, n, n*perRow)
		for p := 0; p < n*perRow && err == nil; p++ {
			_, err = fmt.Fprintln(w, p/perRow+1, rng.IntN(n)+1, rng.NormFloat64()/float64(1+p/perRow))
		}
		return err
	}}))
	seconds, peak := timeAndMemory(b, 1, buildCommand(b), "lowrank --rank 50 "+name)
	report(b, map[string]float64{"s": seconds, "peak-MB": peak})
}

package main

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/decompose"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/mps"
	"github.com/kronsketch/kronsketch/tensor"
)

func arrayBytes(t *testing.T, data []float64, shape ...int) string {
	var file bytes.Buffer
	check.OK(t, npy.Write(&file, data, shape...))
	return file.String()
}

func readArray(t *testing.T, path ...string) (data []float64, shape []int) {
	file := bytes.NewReader(check.Must(os.ReadFile(filepath.Join(path...))))
	header := check.Must(npy.ReadHeader(file))
	data = make([]float64, header.Len())
	check.OK(t, npy.Read(file, header, data))
	return data, header.Shape
}

// The files are multiplied out by the formulas of TensorLy's three forms.
func TestADecompositionsFilesGiveItsTensor(t *testing.T) {
	const rows, cols, depth = 30, 4, 25
	data := make([]float64, rows*cols*depth)
	for at := range data {
		i, j, k := float64(at/(cols*depth)), float64(at/depth%cols), float64(at%depth)
		data[at] = math.Cos(i)*(j+1)*math.Sqrt(k) + i/30*math.Exp(-j)*math.Sin(k)
	}
	inC := arrayBytes(t, data, rows, cols, depth)
	inFortran := strings.Replace(arrayBytes(t, check.Must(tensor.FromColumnMajor([]int{depth, cols, rows}, data)).RowMajor(), rows, cols, depth), "False", "True ", 1)
	folder := t.TempDir()
	for i, file := range []string{write(t, inC), write(t, inFortran), "-"} {
		for _, method := range []string{"cp", "tucker", "tt"} {
			out := filepath.Join(folder, fmt.Sprint(method, i))
			d := documentOf[decompose.Document](t, inC, "decompose", file, "--method", method, "--rank", "2", "--out", out, "--plot", out+".svg")
			if len(d.Warnings) > 0 || d.RelativeError > 1e-12 || slices.Max(d.Ranks) != 2 {
				t.Errorf("%s gives %+v", method, d)
			}
			a, _ := readArray(t, out, "factor_0.npy")
			b, shape := readArray(t, out, "factor_1.npy")
			c, _ := readArray(t, out, "factor_2.npy")
			var own []float64
			if name := map[string]string{"cp": "weights.npy", "tucker": "core.npy"}[method]; name != "" {
				own, _ = readArray(t, out, name)
			}
			for at, want := range data {
				i, j, k := at/(cols*depth), at/depth%cols, at%depth
				var got float64
				for n := range 8 {
					p, q, r := n/4, n/2%2, n%2
					switch {
					case method == "tucker":
						got += own[n] * a[2*i+p] * b[2*j+q] * c[2*k+r]
					case method == "cp" && p == q && q == r:
						got += own[p] * a[2*i+p] * b[2*j+p] * c[2*k+p]
					case method == "tt" && q == 0:
						got += a[2*i+p] * b[(p*shape[1]+j)*2+r] * c[r*depth+k]
					}
				}
				check.Near(t, method+": an entry", got, want, 1e-10)
			}
		}
	}
	train := check.Must(check.Must(mps.LoadState[float64](filepath.Join(folder, "tt1", "train.npz"))).Amplitudes())
	check.Close(t, "the train as a state", linalg.FromVector(train), linalg.FromVector(data), 1e-12)
	again := documentOf[decompose.Document](t, inC, "decompose", "-", "--method", "tt", "--rank", "1,2,2,1", "--out", filepath.Join(folder, "cp0"))
	if !strings.Contains(fmt.Sprint(again.Warnings), "also holds weights.npy") {
		t.Errorf("an earlier run's file gets the warnings %q", again.Warnings)
	}
}

func TestBadTensorsAreRefused(t *testing.T) {
	good := arrayBytes(t, []float64{1, 2, 3, 4}, 2, 2)
	huge := arrayBytes(t, nil, 99999999, 99999)
	for _, c := range [][3]string{
		{arrayBytes(t, []float64{1, math.NaN()}, 2, 1), "--method cp --rank 1", "[1 0] is NaN"},
		{arrayBytes(t, nil, 2, 0, 3), "--method tt --rank 1", "mode 1 of the shape [2 0 3] is empty"},
		{huge, "--method tt --rank 1", "of memory"},
		{good[:len(good)-3], "--method tt --rank 1", "truncated"},
		{"1,2\n3,4", "--method tt --rank 1", "numpy.save"},
		{good, "--rank 1", "tt, tucker or cp"},
		{good, "--method tucker", "--rank or a --tol"},
		{good, "--method cp --tol 0.1", "no --tol"},
		{good, "--method tucker --rank 1,1,1", "each of the 2 modes"},
		{good, "--method tt --rank 0", "at least 1"},
		{good, "--method tt --tol 2", "below 1"},
	} {
		refuses(t, c[0], "decompose - "+c[1], c[2])
	}
	folder := t.TempDir()
	core := filepath.Join(folder, "core.npy")
	check.OK(t, os.WriteFile(core, []byte(good), 0o600))
	refuses(t, "", "decompose "+core+" --method tucker --rank 1 --out "+folder, "would replace the input")
}

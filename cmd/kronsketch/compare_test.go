package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/version"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/random/stream"
	"github.com/kronsketch/kronsketch/linalg"
)

func comparisonOf(t *testing.T, input, args string, files ...string) compare.Document {
	t.Helper()
	return documentOf[compare.Document](t, input, slices.Concat([]string{"compare"}, strings.Fields(args), files)...)
}

func bandOf(t *testing.T, d compare.Document, quantity, method string, probes int) compare.Band {
	t.Helper()
	at := slices.IndexFunc(d.Results, func(b compare.Band) bool { return b.Quantity == quantity && b.Method == method && b.Probes == probes })
	if at < 0 {
		t.Fatalf("there is no %s of %s with %d probes", quantity, method, probes)
	}
	return d.Results[at]
}

// One trial must miss by as much as the partition command does with the same probes, against diagonalisation.
func TestCompareTraceShowsThePartitionCommandsErrors(t *testing.T) {
	const input = "3 + X0 Y1 + 0.7 Z1 Z2 + X2 + 0.3 Y3 Z0 - X4 X3 + Z5 X4"
	seed := fmt.Sprint(stream.New(1, stream.Trials, 0, 0).Uint64())
	for _, model := range []string{
		"-", "--model tfim --sites 7 --field -3 --coupling 0.6", "--model tfim --sites 7 --boundary open", "--model tfim --sites 7 --coupling -1",
		"--model tfim --sites 6 --qubits 7", "--model heisenberg --sites 7",
	} {
		compared := 0
		for _, b := range comparisonOf(t, input, "trace --trials 1 --probes 12,24 --beta 2,0.5 "+model).Results {
			job := strings.Fields(fmt.Sprint(model, " --beta ", *b.Beta))
			truth := partitionOf(t, input, append(job, "--backend", "exact")...)
			got := partitionOf(t, input, append(job, "--estimator", b.Method, "--probes", fmt.Sprint(b.Probes), "--audit", "0", "--seed", seed)...)
			if !strings.Contains(strings.Join(got.Warnings, ""), "stands in") {
				check.Near(t, model+" "+b.Method, b.Median, math.Abs(math.Expm1(got.Results[0].LogZ-truth.Results[0].LogZ)), 1e-9+1e-6*b.Median)
				compared++
			}
		}
		if compared < 12 {
			t.Errorf("%s: only %d of the 16 results were compared", model, compared)
		}
	}
}

func TestCompareTraceTakesAGivenAnswer(t *testing.T) {
	// Eight free spins, so cold that the probes span all that matters. The given Z is twice the true one.
	logZ := 8*math.Log(2*math.Cosh(20)) + math.Ln2
	d := comparisonOf(t, "X0+X1+X2+X3+X4+X5+X6+X7", fmt.Sprint("trace - --beta 20 --trials 3 --probes 8 --log-z ", logZ))
	check.Near(t, "the error", bandOf(t, d, "relative_error", "xnystrace", 8).Median, 0.5, 1e-10)
}

func TestCompareTraceLosesNoDigitsToAConstant(t *testing.T) {
	d := comparisonOf(t, "1e18 + X0 X1 + Z1 Z2 + X3 + Z4 Z5 + X5", "trace - --beta 10.1 --trials 3 --probes 40")
	check.Near(t, "the error", bandOf(t, d, "relative_error", "xnystrace", 40).Median, 0, 1e-12)
}

func TestAPlotNeverReplacesAnInput(t *testing.T) {
	name := filepath.Join(t.TempDir(), "input.svg")
	check.OK(t, os.WriteFile(name, []byte("0,1\n1,2\n"), 0o600))
	for _, args := range [][]string{
		{"compare", "lowrank", name}, {"lowrank", "--rank=1", name}, {"compare", "trace", "--model=tfim", "--bonds", name},
		{"partition", "--model=tfim", "--sites=2", "--observable", "a=@" + name},
	} {
		if code, _, message := invoke(t.Context(), "", append(args, "--plot", name)...); code != cli.ExitBadInput || !strings.Contains(message, "would replace") {
			t.Errorf("%q: exit %d, %q", args, code, message)
		}
	}
}

// The medians are those that Camaño, Epperly, Meyer and Tropp published.
func TestCompareInjectivity(t *testing.T) {
	d := comparisonOf(t, "", "injectivity --probes 100,250 --trials "+check.Size("1", "5"))
	for method, want := range map[string][2]float64{"gaussian": {0.57, 6.1e-4}, "complex-spherical": {0.38, 8.8e-4}, "real-rademacher": {0, 0.95}} {
		check.Near(t, method, bandOf(t, d, "least_singular_value", method, 250).Median, want[0], 0.15*want[0])
		check.Near(t, method, bandOf(t, d, "relative_error", method, 100).Median, want[1], 0.15*want[1])
	}
	small := func() compare.Document {
		return comparisonOf(t, "", "injectivity --sites 5 --rank 3 --subspace kronecker --trials 4")
	}
	if one, many := check.OnThreads(1, small), check.OnThreads(3, small); len(one.Results) != 2*8*5 || !reflect.DeepEqual(one, many) {
		t.Errorf("1 thread gives %+v\n3 threads give %+v", one, many)
	}
}

func TestCompareLowRank(t *testing.T) {
	check.Fields(t, testCompareLowRank[float64], testCompareLowRank[complex128])
}

// With 20 equal singular values, every subspace of 5 dimensions in the range misses √(15/20), and 30 probes miss nothing.
func testCompareLowRank[T linalg.Scalar](t *testing.T) {
	a := save(t, check.WithSpectrum[T](check.Rand(1), 61, 47, slices.Repeat([]float64{3}, 20), false))
	d := comparisonOf(t, "", "lowrank --trials 3 --probes 5,30", a)
	for _, method := range []string{"gaussian", "khatri-rao", "sparse-stack", "sparse-rtt"} {
		check.Near(t, method, bandOf(t, d, "relative_error", method, 5).Median, math.Sqrt(0.75), 1e-10)
		check.Near(t, method, bandOf(t, d, "error_ratio", method, 5).High, 1, 1e-10)
		check.Near(t, method, bandOf(t, d, "error_ratio", method, 30).Median, 1, 0)
	}
	if len(d.Results) != 2*10*2 || len(d.Warnings) != 1 || !strings.Contains(d.Warnings[0], "30 probes") {
		t.Errorf("%d results, and the warnings %q", len(d.Results), d.Warnings)
	}
}

func TestCompareSpeedDrawsEverySketch(t *testing.T) {
	picture := filepath.Join(t.TempDir(), "speed.svg")
	d := comparisonOf(t, "", "speed --size 33 --trials 3 --plot", picture)
	drawing := string(check.Must(os.ReadFile(picture)))
	if len(d.Results) != 10*2 {
		t.Errorf("there are %d results", len(d.Results))
	}
	for _, b := range d.Results {
		if !(0 < b.Low && b.Low <= b.Median && b.Median <= b.High) || !strings.Contains(drawing, ">"+b.Method+"<") {
			t.Errorf("%+v is out of order, or is not drawn", b)
		}
	}
}

func TestCompareRefusesBadInput(t *testing.T) {
	for args, phrase := range map[string]string{
		"":                             "no comparison",
		"--plot x.png":                 "name trace",
		"trace --trials 0":             "--trials",
		"trace --probes 4":             "at least 6",
		"trace --probes 10.5":          "whole numbers",
		"trace --probes 1:1000:500":    "limit of 100",
		"trace --beta 0":               "above 0",
		"trace --beta 1,1":             "twice",
		"trace --beta 1e12":            "limit",
		"trace --log-z 1,x,2,3":        "with commas",
		"trace --beta 1 --log-z -1000": "cannot be right",
		"trace --model tfim --sites 5 --beta 1000 --log-z 9 --trials 1": "far below",
		"trace --log-z 1":                          "each of the 3",
		"trace --sketch sparse-stack":              "share their probes",
		"trace --sites 8":                          "no Hamiltonian",
		"trace --model tfim --sites 3":             "give --probes",
		"trace --model tfim --sites 4 --probes 16": "nothing to estimate",
		"trace --model tfim --sites 5000":          "memory",
		"trace --model heisenberg --sites 18":      "--log-z",
		"trace --plot x.gif":                       ".png",
		"injectivity x":                            "no file",
		"injectivity --sites 99":                   "1 to 24",
		"injectivity --rank 1024":                  "1 to 1023",
		"injectivity --probes 1024":                "fewer probes",
		"injectivity --subspace fourier":           "hadamard or kronecker",
		"lowrank":                                  "one matrix file",
		"lowrank - --probes 2":                     "no sketch",
		"lowrank - --base cubic":                   "cubic",
		"speed --size 1":                           "--size",
		"speed --size 9000000":                     "memory",
		"speed - --size 5":                         "one or the other",
	} {
		code, stdout, stderr := invoke(t.Context(), "1,2\n3,4\n", append([]string{"compare"}, strings.Fields(args)...)...)
		if code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, phrase) {
			t.Errorf("%q: exit %d, output %q, message %q; want %q", args, code, stdout, stderr, phrase)
		}
	}
}

func TestVersion(t *testing.T) {
	if d := documentOf[version.Document](t, "", "version"); d.Version == "" || d.Go != runtime.Version() || d.MPI {
		t.Errorf("%+v", d)
	}
	if _, stdout, _ := invoke(t.Context(), "", "--version"); !strings.HasPrefix(stdout, "kronsketch ") {
		t.Errorf("--version prints %q", stdout)
	}
}

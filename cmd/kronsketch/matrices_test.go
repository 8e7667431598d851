package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lowrank"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lstsq"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/trace"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/format/matrixfile"
	"github.com/kronsketch/kronsketch/internal/random/sketches"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

func documentOf[D any](t *testing.T, input string, args ...string) (document D) {
	t.Helper()
	code, stdout, stderr := invoke(t.Context(), input, append(args, "--format", "json")...)
	if code != cli.ExitDone {
		t.Fatalf("%q: exit %d: %s", args, code, stderr)
	}
	check.OK(t, json.Unmarshal([]byte(stdout), &document))
	return document
}

func save[T linalg.Scalar](t *testing.T, m linalg.Matrix[T]) string {
	name := filepath.Join(t.TempDir(), "A.npy")
	check.OK(t, atomicfile.WriteAll(t.Context(), matrices.MatrixFile(name, m)))
	return name
}

func load[T linalg.Scalar](t *testing.T, path ...string) linalg.Matrix[T] {
	file := check.Must(os.Open(filepath.Join(path...)))
	defer func() { check.OK(t, file.Close()) }()
	return check.Must(matrixfile.LoadDense[T](check.Must(matrixfile.Open(file, matrixfile.Whole))))
}

func TestLowRankWritesItsFactors(t *testing.T) {
	check.Fields(t, testLowRankFactors[float64], testLowRankFactors[complex128])
}

func testLowRankFactors[T linalg.Scalar](t *testing.T) {
	values := []float64{3, 2, 1e-3}
	for _, method := range [][]string{{"rsvd"}, {"rsvd", "--power", "1", "--transform", "wht"}, {"nystrom"}, {"gen-nystrom"}, {"gen-nystrom-svd"}, {"gen-nystrom", "--stream"}} {
		a := check.WithSpectrum[T](check.Rand(1), 57, 43, values, false)
		if method[0] == "nystrom" {
			a = check.WithSpectrum[T](check.Rand(1), 57, 57, values, true)
		}
		out := filepath.Join(t.TempDir(), "new", "folder")
		d := documentOf[lowrank.Document](t, "", append([]string{"lowrank", save(t, a), "--rank", "4", "--out", out, "--method"}, method...)...)
		check.Close(t, "singular values", linalg.FromVector(d.SingularValues), linalg.FromVector(append(values, 0)), 1e-13)
		if check.Near(t, "the error", d.RelativeError, 0, 1e-12); method[0] == "gen-nystrom" {
			check.Close(t, "F·G*", check.Mul(load[T](t, out, "F.npy"), load[T](t, out, "G.npy").H()), a, 1e-13)
			continue
		}
		scaled := check.Mul(load[T](t, out, "U.npy"), check.Diagonal[T](load[float64](t, out, "S.npy").Col(0)))
		check.Close(t, "U·S·V*", check.Mul(scaled, load[T](t, out, "V.npy").H()), a, 1e-13)
	}
}

func TestMatricesThatHaveTrippedOtherTools(t *testing.T) {
	const header = "%%MatrixMarket matrix coordinate real general\n100 100 "
	for content, want := range map[string]float64{header + "3\n1 1 3\n2 2 2\n3 3 1\n": 6, header + "0\n": 0} {
		for _, estimator := range []string{"xtrace", "hutch++", "xnystrace", "nystrom++", "na-hutch++"} {
			d := documentOf[trace.Document](t, content, "trace", "-", "--probes", "20", "--estimator", estimator)
			if check.Near(t, estimator, d.Trace, want, 1e-11); d.Probes > 20 || d.Error > 1e-9 {
				t.Errorf("%+v", d)
			}
		}
		d := documentOf[lowrank.Document](t, content, "lowrank", "-", "--rank", "3", "--plot", filepath.Join(t.TempDir(), "s.svg"))
		check.Near(t, "σ₁ and the error", d.SingularValues[0]+d.RelativeError, want/2, 1e-14)
	}
	d := documentOf[lowrank.Document](t, "1,-1j,0,0\n1j,1,0,0\n0,0,0,0\n0,0,0,0\n", "lowrank", "-", "--rank", "1", "--power", "2", "--oversample", "1")
	check.Near(t, "σ₁ of uu*", d.SingularValues[0], 2, 1e-14)
}

func TestTraceOfAComplexMatrix(t *testing.T) {
	a := check.Matrix[complex128](check.Rand(1), 99, 99)
	for _, sketch := range sketches.Names() {
		d := documentOf[trace.Document](t, "", "trace", save(t, a), "--probes", "60", "--sketch", sketch)
		if check.Near(t, sketch, complex(d.Trace, d.TraceImag), a.Trace(), 3*d.Error); !d.Reliable || d.Probes != 60 || len(d.Warnings) > 0 {
			t.Errorf("%+v", d)
		}
		// With no decay to exploit, the error is about ‖A‖ over the root of the number of tested probes.
		check.AtMost(t, sketch+": the error", d.Error, a.Norm()/2)
	}
	if d := documentOf[trace.Document](t, "", "trace", save(t, a), "--sketch", "sparse-stack", "--audit", "0"); d.Reliable || len(d.Warnings) != 1 {
		t.Errorf("without an audit: %+v", d)
	}
}

func TestLeastSquaresCommand(t *testing.T) {
	a, b := check.Matrix[float64](check.Rand(1), 1500, 30), check.Matrix[float64](check.Rand(2), 1500, 2)
	residual := func(x linalg.Matrix[complex128]) float64 {
		r := check.Mul(load[complex128](t, save(t, a)), x)
		check.OK(t, r.AddScaled(-1, load[complex128](t, save(t, b))))
		return r.Norm()
	}
	least, out := residual(load[complex128](t, save(t, check.Must(linalg.LeastSquares(a, b)).X))), filepath.Join(t.TempDir(), "X.npy")
	for flags, excess := range map[string]float64{"": 1e-13, "--refine=false": 0.04, "--sketch gaussian": 1e-13, "--sketch-size 5000 --refine=false": 1e-13, "--base steinhaus --refine=false": 0.06} {
		d := documentOf[lstsq.Document](t, "", append([]string{"lstsq", save(t, a), save(t, b), "--out", out}, strings.Fields(flags)...)...)
		check.Near(t, flags+": the residual of X.npy", residual(load[complex128](t, out)), d.Residual, 1e-11)
		check.Near(t, flags+": the relative residual", d.RelativeResidual, d.Residual/b.Norm(), 1e-14)
		if check.Near(t, flags+": the residual", d.Residual/least, 1, excess); d.Optimal != (excess < 1e-9) {
			t.Errorf("%+v", d)
		}
	}
}

func TestDoubtfulMatrixResultsCarryAWarning(t *testing.T) {
	flat := save(t, linalg.Identity[float64](60))
	deficient := save(t, check.WithSpectrum[float64](check.Rand(1), 60, 3, []float64{2, 1}, false))
	for line, phrase := range map[string]string{
		"lowrank " + flat + " --rank 3":   "misses much of the matrix",
		"lstsq " + deficient + " " + flat: "3 columns have rank 2, so X is the solution of least norm",
		"trace " + flat + " --probes 8":   "too few",
	} {
		code, _, stderr := invoke(t.Context(), "", strings.Fields(line)...)
		if code != cli.ExitDone || !strings.Contains(stderr, phrase) {
			t.Errorf("%s: exit %d, %q; want %q", line, code, stderr, phrase)
		}
	}
}

func TestBadMatrixInputLeavesNoOutput(t *testing.T) {
	folder := t.TempDir()
	good, wide := save(t, linalg.Identity[float64](30)), save(t, linalg.New[float64](30, 40))
	indefinite := save(t, check.WithSpectrum[float64](check.Rand(1), 30, 30, []float64{1, -1}, true))
	holed := save(t, check.Build(30, 30, func(i, _ int) float64 { return math.Log(float64(29 - i)) }))
	out, x := " --out "+filepath.Join(folder, "out")+" --plot "+filepath.Join(folder, "s.png"), " --out "+filepath.Join(folder, "X.npy")
	for line, phrase := range map[string]string{
		"lowrank " + good + out:                                                  "--rank",
		"lowrank " + good + out + " --rank 31":                                   "the most is 30",
		"lowrank " + holed + out + " --rank 3":                                   "[29, 0] is -Inf",
		"lowrank " + holed + out + " --rank 3 --stream":                          "[29, 0] is -Inf",
		"lowrank " + indefinite + out + " --rank 3 --method nystrom":             "use --method rsvd",
		"lowrank " + good + out + " --rank 3 --stream --method rsvd":             "--stream takes",
		"lowrank " + good + out + " --rank 3 --stream --power 1":                 "no --power",
		"lowrank " + good + out + " --rank 3 --center rows":                      "--center=rows",
		"lowrank " + good + out + " --rank 3 --sketch gaussian --base steinhaus": "base",
		"lowrank " + good + " --rank 3 --out " + good:                            "not a directory",
		"lowrank nothing.npy --rank 3":                                           "cannot read nothing.npy",
		"lowrank " + folder + " --rank 3":                                        "cannot read",
		"trace " + wide:                                                          "square",
		"trace " + indefinite + " --estimator xnystrace":                         "use --estimator xtrace",
		"trace " + good + " --probes 3":                                          "3 products pay for 1",
		"trace " + good + " --estimator best":                                    "unknown estimator",
		"lstsq " + good + x:                                                      "two matrix files",
		"lstsq " + good + " " + holed + x:                                        "finite",
		"lstsq " + good + " " + wide + " --out " + wide:                          "replace the input",
		"lstsq " + good + " " + wide + " --out X.csv":                            ".npy",
		"lstsq " + good + " " + save(t, linalg.New[float64](3, 1)) + x:           "same number of rows",
	} {
		if code, stdout, stderr := invoke(t.Context(), "", strings.Fields(line)...); code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, phrase) {
			t.Errorf("%s: exit %d, %q, %q", line, code, stdout, stderr)
		}
	}
	if left := check.Must(os.ReadDir(folder)); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestOtherToolsMatricesMatchTheirReferences(t *testing.T) {
	folder := dataFolder(t)
	for _, job := range readReference(filepath.Join(folder, "reference", "matrices.tsv")) {
		name, row := filepath.Join(folder, "data", "matrices", job.name), job.rows[0]
		check.Near(t, job.name+": norm", load[complex128](t, name).Norm()/row["frobenius_norm"], 1, 1e-11)
		// The leading singular values of olm1000 are a tight cluster.
		rank := min(600, load[complex128](t, name).Rows())
		top := documentOf[lowrank.Document](t, "", "lowrank", name, "--rank", fmt.Sprint(rank), "--power", "2").SingularValues[0]
		check.Near(t, job.name+": σ₁", top/row["largest_singular_value"], 1, 1e-10)
		gaussian, large := row["rank_200_error_gaussian_rsvd"]
		for flags, most := range map[string]float64{"--sketch sparse-stack": 1.25, "--sketch sparse-rtt": 1.25, "--base complex-spherical": 2} {
			var ratios []float64
			for seed := 1; seed <= 9 && large; seed++ {
				args := append(strings.Fields(fmt.Sprintf("lowrank --rank 200 --oversample 0 --seed %d %s", seed, flags)), name)
				ratios = append(ratios, documentOf[lowrank.Document](t, "", args...).RelativeError/gaussian)
			}
			if slices.Sort(ratios); large {
				t.Logf("%s %s: %.2f times the Gaussian error, and at most %.2f", job.name, flags, ratios[4], ratios[8])
				if ratios[8] > most || ratios[0]*gaussian < row["rank_200_error_best"] {
					t.Fail()
				}
			}
		}
	}
}

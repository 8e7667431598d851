package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover"
	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/recovery"
)

func write(t *testing.T, content string) string {
	name := filepath.Join(t.TempDir(), "file.txt")
	check.OK(t, os.WriteFile(name, []byte(content), 0o600))
	return name
}

func TestRecoverSimulatesEveryFamily(t *testing.T) {
	shift := check.Build(5, 7, func(i, j int) complex128 { return map[int]complex128{0: 2, 1: 1i}[j-i] })
	target, out := save(t, shift), filepath.Join(t.TempDir(), "fit.npy")
	for family, parameters := range map[string]int{
		"toeplitz": 11, "banded:1": 14, "banded:0,1": 10, "pattern:" + target: 10, "basis:" + target + "," + save(t, check.Matrix[float64](check.Rand(1), 5, 7)): 2,
	} {
		d := documentOf[recover.Document](t, "", "recover", "--family", family, "--matrix", target, "--out", out)
		if check.Close(t, family, load[complex128](t, out), shift, 1e-12); d.Queries != 4*parameters || len(d.Coefficients) != parameters || *d.RelativeError > 1e-12 {
			t.Errorf("%s: %+v", family, d)
		}
	}
	if d := documentOf[recover.Document](t, "", "recover", "--family", "hankel", "--matrix", target, "--queries", "11"); d.RelativeError != nil || d.Errors[0] != nil || d.Reliable {
		t.Errorf("with no queries to spare: %+v", d)
	}
}

func TestRecoverInTwoSteps(t *testing.T) {
	folder := t.TempDir()
	name, out, target := filepath.Join(folder, "plan.npz"), filepath.Join(folder, "fit.npy"), check.Diagonal[float64]([]float64{1, -2, 3, 0.5})
	for _, queries := range []string{"30", "40"} { // The second extends the first.
		documentOf[recover.QuerySummary](t, "", "recover", "--family", "banded:1", "--size", "4", "--seed", "7", "--queries", queries, "--write-queries", name)
	}
	plan, sheet := check.Must(recovery.LoadPlan[float64](name)), "\ufeffQuery;Answer\r\n"
	for i := range plan.Len() {
		q := check.Must(plan.Query(i))
		sheet += strings.Replace(fmt.Sprintf("%d;%v\r\n", i+1, check.Mul(linalg.FromVector(q.Y[0]).T(), check.Mul(target, linalg.FromVector(q.X[0]))).Trace()), ".", ",", 1)
	}
	for flags, parameters := range map[string]int{"": 10, "--family diagonal": 4} {
		d := documentOf[recover.Document](t, sheet, append([]string{"recover", "--plan", name, "--answers", "-", "--out", out}, strings.Fields(flags)...)...)
		if check.Close(t, "the fit", load[float64](t, out), target, 1e-12); d.Seed != 7 || d.Parameters != parameters || len(d.Warnings) > 0 {
			t.Errorf("%+v", d)
		}
	}
	before, solve := check.Must(os.ReadFile(name)), "--plan "+name+" --answers "
	for line, phrase := range map[string]string{
		solve + write(t, "1.5\n2.5\n"):                                    "2 answers, and the plan has 40",
		solve + write(t, "1.5\nnan\n"):                                    "line 2",
		solve + write(t, sheet) + " --seed 2":                             "--seed",
		"--plan " + out + " --answers " + write(t, sheet):                 "not a .npz",
		"--family banded:1 --size 4 --write-queries " + name:              "would be lost",
		"--family toeplitz --matrix " + out + " --queries 6":              "fewer than the 7",
		"--family toeplitz --matrix " + out + " --size 5":                 "--size says 5×5",
		"--family toeplitz --matrix " + out + " --out " + out:             "replace the input",
		"--family basis:" + out + "," + out + " --matrix " + out:          "dependent",
		"--family pauli:" + write(t, "X0\nZ1\n2 X0") + " --matrix " + out: "X0 is listed twice",
		"--family banded --matrix " + out:                                 "width",
		"--family cauchy --matrix " + out:                                 "unknown --family",
		"--family hankel --write-queries " + name:                         "--size",
		"--family hankel --size 99999999 --write-queries " + name:         "memory",
		"--family hankel": "give one of",
	} {
		if code, stdout, stderr := invoke(t.Context(), "", strings.Fields("recover "+line)...); code != cli.ExitBadInput || stdout != "" || !strings.Contains(stderr, phrase) {
			t.Errorf("%s: exit %d, %q, %q", line, code, stdout, stderr)
		}
	}
	if string(before) != string(check.Must(os.ReadFile(name))) {
		t.Error("the plan has changed")
	}
}

func TestLearnedHamiltonianGoesToPartition(t *testing.T) {
	out := filepath.Join(t.TempDir(), "fit.txt")
	d := documentOf[recover.Document](t, "Z1\n0 Y0 Y1\nX0 X1\nI\n", "recover", "--family", "pauli:-", "--size", "3", "--hamiltonian", write(t, "2 X0 X1 - 5"), "--out", out)
	check.Close(t, "the coefficients", linalg.FromVector(d.Coefficients), linalg.FromVector([]float64{0, 0, 2, -5}), 1e-13)
	check.Near(t, "ln Z", partitionOf(t, "", out).Results[0].LogZ, 5+math.Log(8*math.Cosh(2)), 1e-12)
}

func TestComplexPlanTakesRealAnswers(t *testing.T) {
	name := filepath.Join(t.TempDir(), "plan.npz")
	documentOf[recover.QuerySummary](t, "I\nZ0\nY0\n", "recover", "--family", "pauli:-", "--queries", "13", "--write-queries", name)
	d := documentOf[recover.Document](t, strings.Repeat("2.5\n", 13), "recover", "--plan", name, "--answers", "-")
	check.Close(t, "the coefficients", linalg.FromVector(d.Coefficients), linalg.FromVector([]float64{2.5, 0, 0}), 1e-14)
}
